"""The data step off the lattice: the spectrum nearest to a proposal that also fits the weighted samples.

It minimises ‖X − Z‖² + Σ w |AX − Ĵ|² over the samples and their mirror images. On the lattice A picks modes, and this
is the blend α Ĵ + (1 − α) Z with α = w / (1 + w).

The spectrum of a real current is held as the one real cube Re + Im, on which all the operators here act alike.
"""

from functools import partial

import numpy as np

from mcviewer.solver.methods.hankel.completion import Completion
from mcviewer.solver.methods.hankel.sample_weights import WeightedSamples, weigh
from mcviewer.solver.methods.hankel.sinc_normal import SincNormal
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.operators.hartley import pack, unpack
from mcviewer.solver.operators.transform import half, unfold
from mcviewer.solver.problems.off_lattice import OffLatticeObservation, SincOperator

# The most steps of conjugate gradients for the start, and for each iteration, which goes on from the last one's answer.
FIRST_STEPS, STEPS = 40, 3
TOLERANCE = 1e-6


class DataStep:
    """Cubes are packed, in the model's frame and in units of `scale`. `gamma` draws them to the model."""

    def __init__(self, samples: WeightedSamples, model: LatticeModel, gamma: float, dtype: np.dtype) -> None:
        self._gamma, self._mixed = gamma, model.kind == "mixed"
        self._direction = np.tensordot(model.frame()[1:], model.curl_direction, 1).astype(dtype)
        self._normal = SincNormal(samples.points, samples.weights.T, model.order, dtype)
        self._preconditioner = 1 / (1 + self._normal.diagonal)
        spread = SincOperator(samples.points, 2 * np.pi, model.order).spread(samples.weights * samples.values)
        data = pack(2 * lattice.symmetrize(spread))
        rough = float(np.abs(data * self._preconditioner).max()) or 1.0
        self._data = (data / rough).astype(dtype)
        nothing = np.zeros_like(self._data)
        start, _ = self.solve(nothing, nothing, FIRST_STEPS)
        peak = float(np.abs(unpack(start)).max()) or 1.0
        self._data /= peak
        self.scale, self.start = rough * peak, start / peak

    def relax(self, cubes: np.ndarray) -> np.ndarray:
        """R = (1 − γ) I + γ P, with P the projector on the model."""
        if self._gamma == 0:
            return cubes
        projected = np.zeros_like(cubes)
        if self._mixed:
            projected[0] = cubes[0]
        projected[1:] = self._direction * (self._direction * cubes[1:]).sum(axis=0)
        return projected if self._gamma == 1 else (1 - self._gamma) * cubes + self._gamma * projected

    def _apply(self, change: np.ndarray) -> np.ndarray:
        return change + self.relax(self._normal.apply(self.relax(change)))

    def solve(self, proposal: np.ndarray, change: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """X = R (Z + δ), and δ. The search for δ starts from `change`."""
        residual = self.relax(self._data - self._normal.apply(self.relax(proposal + change))) - change
        jacobi = partial(np.multiply, self._preconditioner)
        step = conjugate_gradients(self._apply, residual, precondition=jacobi, tolerance=TOLERANCE, most_steps=steps)
        return self.relax(proposal + change + step.x), change + step.x


class OffLatticeCompletion(Completion):
    def __init__(self, observation: OffLatticeObservation, parameters: Parameters) -> None:
        self._model, alpha = observation.model, parameters.alpha
        self._step = DataStep(weigh(observation, alpha), self._model, parameters.gamma, np.dtype(parameters.precision))
        super().__init__(unpack(self._step.start), self._step.scale * self._model.frame(), parameters, True, False)
        self.projects, self.details = parameters.gamma > 0, {} if alpha is None else {"alpha": alpha}

    def _fix(self, proposal: np.ndarray, out: np.ndarray, number: int) -> None:
        if number == 1:
            self._change = np.zeros_like(self._step.start)
        fixed, self._change = self._step.solve(pack(unfold(proposal)).astype(self._change.dtype), self._change, STEPS)
        out[...] = half(unpack(fixed))

    def _result(self, spectrum: np.ndarray) -> np.ndarray:
        return self._model.project(spectrum) if self._parameters.gamma == 1 else spectrum
