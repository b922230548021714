"""The field that is likeliest, given some modes of the lattice and a variance at each point: conjugate gradients.

A large field is cut into slabs that threads can share. The cuts depend on the order alone, so the result does too.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.hartley import HartleyFilter
from mcviewer.solver.operators.transform import Transform
from mcviewer.solver.thread_pool import ThreadPool

TOLERANCE = 3e-3
# From this order on, the Hartley transform's fewer products make up for its sums.
FIRST_HARTLEY_ORDER = 12
# From these orders on, two slabs and then four are worth their overhead.
FIRST_HALVED_ORDER, FIRST_LARGE_ORDER = 18, 36


class _FourierFilter:
    """Has the stages of a `HartleyFilter`, for a field in one piece."""

    def __init__(self, transform: Transform) -> None:
        self._transform = transform
        self._modes = np.empty(transform.spectrum_shape, np.complex64)
        self._weights = np.empty(transform.spectrum_shape, np.float32)
        self.bands = [slice(None)]

    def set_weights(self, weights: np.ndarray) -> None:
        self._weights[0] = weights[..., lattice.order_of(weights) :]

    def take(self, field: np.ndarray, slab: slice) -> None:
        self._transform.to_spectrum(field[None], self._modes)

    def weigh(self, band: slice) -> None:
        self._modes *= self._weights

    def give(self, out: np.ndarray, slab: slice) -> None:
        self._transform.to_space(self._modes, out[None])


class Descent:
    """The transforms and scratch arrays, which fits that take turns can share. With a `pool`, its threads help."""

    def __init__(self, order: int, size: int) -> None:
        count = 4 if order >= FIRST_LARGE_ORDER else 2 if order >= FIRST_HALVED_ORDER else 1
        self._slabs = [slice(*ends) for ends in pairwise(size * np.arange(count + 1) // count)]
        self.transform = Transform(1, order, size, np.float32)
        self._filter = (
            HartleyFilter(order, size, count) if order >= FIRST_HARTLEY_ORDER else _FourierFilter(self.transform)
        )
        fields = np.empty((6, size, size, size), np.float32)
        self.stiffness, self._inverse, self._residual, self._direction, self._image, self._scratch = fields
        self.pool: ThreadPool | None = None

    def _sum(self, work: Callable[[slice], float | None], parts: Sequence[slice]) -> float:
        """Do the work on every part, and add up what it returns in a fixed order."""
        if self.pool is None:
            return sum(work(part) or 0.0 for part in parts)
        values = [0.0] * len(parts)

        def note(place: int, thread: int) -> None:
            values[place] = work(parts[place]) or 0.0

        self.pool.run(note, range(len(parts)))
        return sum(values)

    def lower(self, field: np.ndarray, weights: np.ndarray, weighted_misfit: np.ndarray, steps: int) -> None:
        """Lower Σ weights |û − data|² + Σ stiffness u², starting from u = `field`.

        `weights` and `weighted_misfit`, which is weights × (data − û), are half spectra.
        """
        self._filter.set_weights(np.concatenate([lattice.mirror(weights)[..., :-1], weights], axis=-1))
        self.transform.to_space(weighted_misfit, self._residual[None])
        # Under a random mask the data term is close to a multiple of the identity.
        energy = self._sum(partial(self._start, field, 2 * weights.sum() / field.size), self._slabs)
        # Each direction keeps a share of the one before.
        goal, kept = max(TOLERANCE**2 * energy, 1e-20), 0.0
        for _ in range(steps):
            if energy <= goal:
                return
            self._sum(partial(self._turn, kept), self._slabs)
            self._sum(self._filter.weigh, self._filter.bands)
            length = energy / self._sum(self._curvature, self._slabs)
            previous, energy = energy, self._sum(partial(self._move, field, length), self._slabs)
            kept = energy / previous

    def _start(self, field: np.ndarray, diagonal: float, slab: slice) -> float:
        np.reciprocal(self.stiffness[slab] + diagonal, out=self._inverse[slab])
        self._residual[slab] -= self.stiffness[slab] * field[slab]
        self._direction[slab] = 0
        return self._energy(slab)

    def _energy(self, slab: slice) -> float:
        """It leaves the preconditioned residual in the scratch array."""
        residual = self._residual[slab]
        return float(np.vdot(residual, np.multiply(residual, self._inverse[slab], out=self._scratch[slab])))

    def _turn(self, kept: float, slab: slice) -> None:
        direction = self._direction[slab]
        direction *= kept
        direction += self._scratch[slab]
        self._filter.take(self._direction, slab)

    def _curvature(self, slab: slice) -> float:
        self._filter.give(self._image, slab)
        direction, image = self._direction[slab], self._image[slab]
        image += np.multiply(self.stiffness[slab], direction, out=self._scratch[slab])
        return float(np.vdot(direction, image))

    def _move(self, field: np.ndarray, length: float, slab: slice) -> float:
        moved, residual, scratch = field[slab], self._residual[slab], self._scratch[slab]
        moved += np.multiply(self._direction[slab], length, out=scratch)
        residual -= np.multiply(self._image[slab], length, out=scratch)
        return self._energy(slab)
