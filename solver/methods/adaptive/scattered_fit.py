"""One term under one prior, from samples off the lattice. The model is that of `envelope`: h(|k|) û(k)."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.methods.adaptive.envelope import Prior
from mcviewer.solver.methods.adaptive.least_squares import DataTerm, Sampling
from mcviewer.solver.methods.adaptive.radial_power import POWER_FLOOR, RadialPower
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.conjugate_gradients import LinearMap, conjugate_gradients

CG_TOLERANCE = 1e-2


@dataclass(frozen=True)
class Schedule:
    """In each of the `rounds`, of so many CG `steps`, the envelope's floor goes a like part from `first` to `last`.

    A sample may depart from h û with the share `nugget` of the floor as its variance, or more where samples crowd.
    """

    rounds: int
    steps: int
    first: float
    last: float
    nugget: float

    def floor(self, done: int) -> float:
        return float(self.first * (self.last / self.first) ** (done / (self.rounds - 1)))


class ScatteredFit:
    def __init__(
        self, sampling: Sampling, power: RadialPower, variance: float, prior: Prior, schedule: Schedule
    ) -> None:
        self._sampling, self._power, self._prior, self._schedule = sampling, power, prior, schedule
        term, grid, modes = sampling.term, sampling.grid, 2 * sampling.order + 1
        noise, expected = variance * term.noise, power.at(term.radii)
        # h is scaled so that u's mean power, over the samples that stand out of the noise, is 1.
        self._peak = float(expected.max())
        signal_share = expected / (expected + noise + POWER_FLOOR)
        level = np.average(expected / self._shape(term.radii) * signal_share, weights=1 / term.crowding)
        self._level = float(level) * (modes / grid.size) ** 3
        kernel = self._kernel(term.radii)
        self._data = DataTerm(sampling, term.values / kernel[:, None])
        self._noise = (noise + POWER_FLOOR * term.crowding) / kernel**2
        self._lattice_kernel = self._kernel(lattice.radii(sampling.order))

        distance = (grid.offsets[:, None] - grid.offsets) / grid.size * modes
        window = np.exp(-0.5 * np.minimum((distance / prior.blur) ** 2, 40))
        self._window = (window / window.sum(axis=1).max()).astype(np.float32)
        self._fields = np.zeros((term.values.shape[1], *(grid.size,) * 3), np.float32)
        self.rounds = 0

    def _shape(self, radii: np.ndarray) -> np.ndarray:
        return (self._power.at(radii) / self._peak) ** self._prior.sharpening

    def _kernel(self, radii: np.ndarray) -> np.ndarray:
        return np.sqrt(self._shape(radii) * self._level)

    def _blur(self, cube: np.ndarray) -> np.ndarray:
        window = self._window
        return window @ (window @ cube.reshape(len(cube), -1)).reshape(cube.shape) @ window

    def _first_envelope(self) -> np.ndarray:
        grid = self._sampling.grid
        profile = np.cos(np.pi * grid.offsets / grid.size) ** self._prior.taper + 0.01
        profile = (profile / profile.mean()).astype(np.float32)
        return profile[:, None, None] * profile[:, None] * profile

    def _solve(self, floor: float) -> None:
        data = self._data
        precision = 1 / (self._blur(self._fields[0] ** 2) + floor if self.rounds else self._first_envelope())
        inverse = 1 / (precision + data.diagonal)
        self._descend(self._fields, lambda u: data.hessian(u) + precision * u, data.right_side, lambda u: inverse * u)

    def _descend(self, fields: np.ndarray, matrix: LinearMap, right: np.ndarray, precondition: LinearMap) -> None:
        steps = self._schedule.steps
        fields[...] = conjugate_gradients(
            matrix, right, start=fields, precondition=precondition, tolerance=CG_TOLERANCE, most_steps=steps
        ).x

    def advance(self) -> None:
        schedule = self._schedule
        floor = schedule.floor(self.rounds)
        # Samples in one cell share their departure. So they count as one, and the system stays well conditioned.
        self._data.weigh(1 / (self._noise + schedule.nugget * floor * self._sampling.term.crowding))
        self._solve(floor)
        self.rounds += 1

    def predict(self, other: Sampling) -> np.ndarray:
        """The values (M, C) of other samples of the term."""
        return other.term.seen(other.sums.apply(self._fields) * self._kernel(other.term.radii)[:, None])

    def estimate(self) -> np.ndarray:
        """The cubes (C, n, n, n), in the term's unit."""
        return self._sampling.grid.spectrum(self._fields, self._sampling.order) * self._lattice_kernel
