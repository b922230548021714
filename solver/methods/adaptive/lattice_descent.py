"""The field that is likeliest, given some modes of the lattice and a variance at each point: conjugate gradients.

A large field is cut into slabs that threads can share. The cuts depend on the order alone, so the result does too.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.operators.hartley import HartleyFilter
from mcviewer.solver.operators.transform import Transform
from mcviewer.solver.thread_pool import ThreadPool

TOLERANCE = 3e-3
# From this order on, the Hartley transform's fewer products make up for its sums: at 64 it saves a third.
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
        self._image, self._scratch = np.empty((2, size, size, size), np.float32)
        self.pool: ThreadPool | None = None

    def _share(self, work: Callable[[slice], object], parts: Sequence[slice]) -> None:
        if self.pool is None:
            for part in parts:
                work(part)
        else:
            self.pool.run(lambda part, thread: work(part), parts)

    def lower(
        self, field: np.ndarray, precision: np.ndarray, weights: np.ndarray, weighted_misfit: np.ndarray, steps: int
    ) -> None:
        """Lower Σ weights |û − data|² + Σ precision u², starting from u = `field`.

        `weights` and `weighted_misfit`, which is weights × (data − û), are half spectra.
        """
        image, scratch = self._image, self._scratch

        def give(direction: np.ndarray, slab: slice) -> None:
            self._filter.give(image, slab)
            image[slab] += np.multiply(precision[slab], direction[slab], out=scratch[slab])

        def matrix(direction: np.ndarray) -> np.ndarray:
            self._share(partial(self._filter.take, direction), self._slabs)
            self._share(self._filter.weigh, self._filter.bands)
            self._share(partial(give, direction), self._slabs)
            return image

        self._filter.set_weights(np.concatenate([lattice.mirror(weights)[..., :-1], weights], axis=-1))
        residual = self.transform.to_space(weighted_misfit, image[None])[0] - precision * field
        # Under a random mask the data term is close to a multiple of the identity.
        jacobi = partial(np.multiply, 1 / (precision + 2 * weights.sum() / field.size), out=scratch)
        field += conjugate_gradients(matrix, residual, precondition=jacobi, tolerance=TOLERANCE, most_steps=steps).x
