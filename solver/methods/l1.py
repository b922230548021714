"""l1: the cubes f and g of least ℓ1 norm in the orthonormal 3D DCT that equal the data on the mask."""

from collections.abc import Iterator

import numpy as np
from scipy.fft import dct

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import along_axes
from mcviewer.solver.problems.on_lattice import Observation

RHO = 20.0
MAX_ITERATIONS = 800
TOLERANCE = 1e-6
REPORT_EVERY = 20
EARLY_REPORTS = 1, 2, 3, 5, 7, 10, 14


class _Pursuit:
    """Basis pursuit by ADMM for one cube: section 6.2 of S. Boyd et al. (2011).

    Real and imaginary parts are stacked, since the DCT is real.
    """

    def __init__(self, cube: np.ndarray, observed: np.ndarray, floor: float) -> None:
        self._scale = float(np.abs(cube).max()) or 1.0
        self._data = np.stack([cube.real, cube.imag]) / self._scale
        self._free = (~observed).astype(float)
        self._dct = dct(np.eye(len(cube)), norm="ortho", axis=0)
        self._estimate = self._data
        self._sparse = along_axes(self._dct, self._data)
        self._dual = np.zeros_like(self._data)
        self.converged = bool(np.abs(cube).max() <= floor)

    def step(self) -> None:
        self._estimate = along_axes(self._dct.T, self._sparse - self._dual) * self._free + self._data
        coefficients = along_axes(self._dct, self._estimate)
        shifted = coefficients + self._dual
        size = np.sqrt(np.einsum("p...,p...->...", shifted, shifted))
        self._dual = shifted * (1 / np.maximum(RHO * size, 1))
        previous, self._sparse = self._sparse, shifted - self._dual
        change = max(lattice.norm(coefficients - self._sparse), lattice.norm(self._sparse - previous))
        self.converged = change <= TOLERANCE * lattice.norm(coefficients)

    def cube(self) -> np.ndarray:
        return self._scale * (self._estimate[0] + 1j * self._estimate[1])


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    model = observation.model
    # A term that is only rounding error of the other is not worth completing.
    floor = 1e-14 * float(np.abs(observation.spectrum).max())
    f = _Pursuit(observation.f * (model.kind == "mixed"), observation.observed, floor)
    g = _Pursuit(observation.g, observation.observed & (model.curl_gain > 0), floor / model.curl_gain.max())
    for number in range(1, MAX_ITERATIONS + 1):
        for pursuit in f, g:
            if not pursuit.converged:
                pursuit.step()
        done = f.converged and g.converged
        if done or number % REPORT_EVERY == 0 or number in EARLY_REPORTS:
            yield Iterate(number, MAX_ITERATIONS, lambda: model.compose(f.cube(), g.cube()))
        if done:
            return


def memory(order: int, parameters: Parameters) -> int:
    return 32 * 16 * (2 * order + 1) ** 3
