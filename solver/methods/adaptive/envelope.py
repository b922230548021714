"""Completing one term as a smooth kernel convolved with a field that is compact in space.

The spectrum is h(|k|) û(k). The kernel h is a power of the fitted radial spectrum, and u is Gaussian with an
unknown variance at each point, its envelope. Each round finds the likeliest u by conjugate gradients, and takes
the blurred u², over a shrinking floor, as the next envelope. But for the blur, this is the regularised reweighting of
R. Chartrand and W. Yin, "Iteratively Reweighted Algorithms for Compressive Sensing" (2008). Held-out samples say at
which round it stops.
"""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.estimation.radial_power import POWER_FLOOR, RadialPower
from mcviewer.solver.methods.adaptive.least_squares import Sampling
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.conjugate_gradients import LinearMap, conjugate_gradients
from mcviewer.solver.operators.transform import along_axes
from mcviewer.solver.thread_pool import ThreadPool

# The envelope's floor starts at this share of u's mean power.
FIRST_FLOOR = 0.1
# The samples in one cell of k may together depart from h û, with this share of the floor as the variance. So they
# count as one, and the system stays well conditioned.
NUGGET = 0.5
# A rough round only sketches the next envelope, in this many steps.
ROUGH_STEPS = 12


@dataclass(frozen=True)
class Prior:
    """h² is the fitted power to the exponent `sharpening`. `blur` is the envelope's width, in units of side/n.

    The first envelope is cos(πx/side) along each axis to the power `taper`: a source lies inside its cube.
    """

    sharpening: float
    blur: float
    taper: float


@dataclass(frozen=True)
class Schedule:
    """The floor shrinks to `last_floor` in so many `rounds`. Each is solved to a `tolerance`, in at most `steps`."""

    rounds: int
    last_floor: float
    tolerance: float
    steps: int


class Fit:
    """One prior on one term."""

    def __init__(self, sampling: Sampling, power: RadialPower, prior: Prior, schedule: Schedule) -> None:
        self._power, self._prior, self._schedule = power, prior, schedule
        term, size, modes = sampling.term, sampling.size, 2 * sampling.order + 1
        expected = power.at(term.radii)
        # h is scaled so that u's mean power, over the samples that stand out of the noise, is 1.
        signal_share = expected / (expected + power.variance * term.noise + POWER_FLOOR)
        level = np.average(expected ** (1 - prior.sharpening) * signal_share, weights=1 / term.crowding)
        self._level = float(level) * (modes / size) ** 3
        window = np.exp(-0.5 * np.minimum((sampling.distances() / size * modes / prior.blur) ** 2, 40))
        self._window = (window / window.sum(axis=1).max()).astype(np.float32)
        self._fields = np.zeros((term.values.shape[1], size, size, size), np.float32)
        self.resume(sampling, 0)

    def resume(self, sampling: Sampling, rounds: int) -> None:
        """Keep u, and go on with these samples as if so many rounds were done."""
        self.sampling, self.rounds, self.rough_rounds = sampling, rounds, 0
        term, kernel = sampling.term, self._kernel(sampling.term.radii)
        self.data = sampling.data_term(term.values / kernel[:, None])
        self._noise, self._rounding = self._power.variance * term.noise / kernel**2, POWER_FLOOR / kernel**2

    def _kernel(self, radii: np.ndarray) -> np.ndarray:
        return np.sqrt(self._power.at(radii) ** self._prior.sharpening * self._level)

    def _floor(self, done: int) -> float:
        return float(FIRST_FLOOR * (self._schedule.last_floor / FIRST_FLOOR) ** (done / (self._schedule.rounds - 1)))

    def _first_envelope(self) -> np.ndarray:
        profile = np.abs(np.cos(np.pi * self.sampling.offsets / self.sampling.size)) ** self._prior.taper + 0.01
        profile = (profile / profile.mean()).astype(np.float32)
        return profile[:, None, None] * profile[:, None] * profile

    def _solve(self, floor: float) -> None:
        data, fields, scratch = self.data, self._fields, np.empty_like(self._fields)
        precision = 1 / (along_axes(self._window, fields[0] ** 2) + floor if self.rounds else self._first_envelope())
        inverse = 1 / (precision + data.diagonal)

        def matrix(u: np.ndarray) -> np.ndarray:
            image = data.hessian(u)
            image += np.multiply(precision, u, out=scratch)
            return image

        residual = data.residual(fields) - precision * fields
        fields += self._step(matrix, residual, lambda u: np.multiply(inverse, u, out=scratch))

    def _step(self, matrix: LinearMap, residual: np.ndarray, jacobi: LinearMap) -> np.ndarray:
        steps, tolerance = (
            ROUGH_STEPS if self.rounds < self.rough_rounds else self._schedule.steps,
            self._schedule.tolerance,
        )
        return conjugate_gradients(matrix, residual, precondition=jacobi, tolerance=tolerance, most_steps=steps).x

    def advance(self, pool: ThreadPool) -> None:
        floor, self.data.pool = self._floor(self.rounds), pool
        self.data.weigh(1 / (self._noise + (self._rounding + NUGGET * floor) * self.sampling.term.crowding))
        self._solve(floor)
        self.rounds += 1

    def predict(self, other: Sampling) -> np.ndarray:
        """The values (M, C) of other samples of the term."""
        return other.apply(self._fields) * self._kernel(other.term.radii)[:, None]

    def estimate(self) -> np.ndarray:
        """The cubes (C, n, n, n), in the term's unit."""
        nugget = NUGGET * self._floor(max(self.rounds - 1, 0))
        modes = self.data.spectrum(self._fields, nugget / (nugget + self._noise))
        return modes * self._kernel(lattice.radii(self.sampling.order))
