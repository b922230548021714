"""Completing one term as a smooth kernel convolved with a field that is compact in space.

The spectrum is h(|ℓ|) û_ℓ. The kernel h is a power of the fitted radial spectrum, and u is Gaussian with an
unknown variance at each point, its envelope. Each round finds the likeliest u by conjugate gradients, and takes
the blurred u² as the next envelope. u lives on a grid finer than the lattice's own, so the spectrum need not
wrap around and a point source may lie anywhere.
"""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.methods.adaptive.lattice_descent import Descent
from mcviewer.solver.methods.adaptive.radial_power import POWER_FLOOR
from mcviewer.solver.methods.adaptive.terms import Term
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import half, unfold

OVERSAMPLING = 4 / 3
ROUNDS = 16
# The envelope's floor starts at this share of u's mean power, and shrinks by the factor each round.
FIRST_FLOOR = 0.1
ANNEALING = 0.42
# Each mode may also depart from h û, with this share of the floor as its variance.
NUGGET = 0.5
# Smaller weights change nothing, and their products are subnormal numbers, on which Intel's processors are very slow.
LEAST_WEIGHT = 1e-16
# The steps of conjugate gradients in a round, and in a rough one, which only sketches the next envelope.
STEPS, ROUGH_STEPS = 20, 12


@dataclass(frozen=True)
class Prior:
    """h² is the fitted power to the exponent `sharpening`. `blur` is the envelope's width, in units of side/n.

    The first envelope is cos(πx/side) along each axis to the power `taper`: a source lies inside its cube.
    """

    sharpening: float
    blur: float
    taper: float


def grid_size(order: int) -> int:
    return round((2 * order + 1) * OVERSAMPLING)


class Fit:
    """One prior on one term, with u on a grid of `size` points along each axis."""

    def __init__(self, term: Term, power: np.ndarray, variance: float, prior: Prior) -> None:
        order = self.order = lattice.order_of(term.values)
        size = self.size = grid_size(order)
        # h is scaled so that u's mean power, over the modes that stand out of the noise, is 1.
        noise = variance * term.noise
        shape = (power / power.max()) ** prior.sharpening
        signal_share = power / (power + np.where(term.observed, noise, noise.max()) + POWER_FLOOR)
        level = np.mean((power / shape * signal_share)[term.observed]) * power.size / size**3
        self._kernel = np.sqrt(half(shape) * level)
        self._noise = half(noise) / self._kernel**2
        self._take(term)

        distance = (np.arange(size)[:, None] - np.arange(size) + size / 2) % size - size / 2
        window = np.exp(-0.5 * np.minimum((distance / size * (2 * order + 1) / prior.blur) ** 2, 40))
        self._window = (window / window.sum(axis=1, keepdims=True)).astype(np.float32)
        self._field = np.zeros((1, size, size, size), np.float32)
        self._modes = np.zeros((1, *self._kernel.shape), np.complex64)
        self._floor, self._taper = FIRST_FLOOR, prior.taper
        self.rounds = 0
        self.rough_rounds = 0

    def _take(self, term: Term) -> None:
        self._observed = half(term.observed)
        self._data = half(term.values) / self._kernel

    def go_back(self, term: Term, rounds: int) -> None:
        """Keep u, and go on with the samples of `term` as if so many rounds were done."""
        self._take(term)
        self.rounds, self.rough_rounds = max(rounds, 1), 0
        self._floor = FIRST_FLOOR * ANNEALING ** (self.rounds - 1)

    def advance(self, descent: Descent) -> None:
        field, size = self._field, self.size
        if self.rounds:
            self._floor *= ANNEALING
            window = self._window
            blurred = window @ (window @ np.square(field).reshape(size, -1)).reshape(size, size, size) @ window
            precision = 1 / (blurred + np.float32(self._floor))
        else:
            profile = np.abs(np.cos(np.pi * np.arange(size) / size)) ** self._taper + 0.01
            profile /= profile.mean()
            precision = (1 / (profile[:, None, None] * profile[:, None] * profile)).astype(np.float32)
        self.rounds += 1
        weights = self._observed / (self._noise + POWER_FLOOR / self._kernel**2 + NUGGET * self._floor)
        weights[weights < LEAST_WEIGHT] = 0
        weighted_data, weights = (weights * self._data).astype(np.complex64), weights.astype(np.float32)
        steps = ROUGH_STEPS if self.rounds <= self.rough_rounds else STEPS
        descent.lower(field[0], precision, weights, weighted_data - weights * self._modes, steps)
        descent.transform.to_spectrum(field, self._modes)

    def estimate(self) -> np.ndarray:
        """The cube (n, n, n), in the term's unit. Clean samples come back as they are."""
        modes = self._modes[0].astype(complex)
        nugget = NUGGET * self._floor
        modes += self._observed * nugget / (nugget + self._noise) * (self._data - modes)
        return unfold(modes * self._kernel)
