"""The data step on the lattice, where each sample gives one mode."""

import numpy as np

from mcviewer.solver.methods.hankel.completion import Completion
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import Observation

ROUNDING = 1e-13


class LatticeCompletion(Completion):
    """Each iterate is drawn to the model by gamma and made real, and then drawn to the data on the mask by alpha.

    With no alpha the data are only put back. A part of the current that they lack, along p or across it, is left out.
    """

    def __init__(self, observation: Observation, parameters: Parameters) -> None:
        self._model, self._gamma, self.projects = observation.model, parameters.gamma, parameters.alpha is not None
        alpha, self.details = parameters.alpha or 1.0, {"alpha": parameters.alpha} if self.projects else {}
        self._shares, self._given = alpha * observation.observed, self._relax(observation.spectrum)
        scale, frame = float(np.abs(self._given).max()) or 1.0, self._model.frame()
        data = np.tensordot(frame, self._given / scale, 1)
        self._across = bool(np.abs(data[1:]).max() > ROUNDING)
        self._along = bool(np.abs(data[0]).max() > ROUNDING) or not self._across
        channels = np.flatnonzero([self._along, self._across, self._across])
        data = data[channels]
        real = self.projects or np.abs(data - lattice.mirror(data).conj()).max() < ROUNDING
        # An even or an odd source stays so in exact arithmetic. But the iteration amplifies whatever breaks that
        # symmetry, rounding error included, by up to 1e5; so where the data have it, it is imposed.
        self._absent = next((part for part in ("real", "imag") if np.abs(getattr(data, part)).max() < ROUNDING), None)
        super().__init__(data, scale * frame[channels], parameters, real, real and self._absent is not None)
        self._data = self._working(alpha * data)
        self._keep = self._working(1 - self._shares)
        self._direction = self._working(np.tensordot(frame[1:], self._model.curl_direction, 1))
        self._scratch = np.empty_like(self._direction)

    def _fix(self, proposal: np.ndarray, out: np.ndarray, number: int) -> None:
        """`_result` in the working frame, where a half spectrum is symmetric by construction."""
        gamma = self._gamma
        np.multiply(proposal, 1 - gamma, out=out)
        if gamma > 0 and self._along and self._model.kind == "mixed":
            out[0] = proposal[0]
        if gamma > 0 and self._across:
            first, second = np.multiply(self._direction, proposal[-2:], out=self._scratch)
            first += second
            first *= gamma
            out[-1] += np.multiply(first, self._direction[1], out=second)
            out[-2] += np.multiply(first, self._direction[0], out=second)
        out *= self._keep
        out += self._data
        if self._absent is not None:
            getattr(out, self._absent)[...] = 0

    def _result(self, spectrum: np.ndarray) -> np.ndarray:
        return self._shares * self._given + (1 - self._shares) * self._relax(spectrum)

    def _relax(self, spectrum: np.ndarray) -> np.ndarray:
        if self._gamma > 0:
            spectrum = (1 - self._gamma) * spectrum + self._gamma * self._model.project(spectrum)
        return lattice.symmetrize(spectrum) if self.projects else spectrum
