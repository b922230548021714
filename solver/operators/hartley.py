"""The Hartley transform, whose kernel is cos − sin: a real field's spectrum, held as the one real cube Re + Im.

Weights that are equal at ℓ and −ℓ act on it as they do on Fourier's, with three fifths of the products.
"""

from itertools import pairwise

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.thread_pool import ThreadPool

# From these orders on, two parts and then four are worth their overhead.
FIRST_HALVED_ORDER, FIRST_LARGE_ORDER = 18, 36


def pack(spectrum: np.ndarray) -> np.ndarray:
    return spectrum.real + spectrum.imag


def unpack(cubes: np.ndarray, mirrored: np.ndarray | None = None) -> np.ndarray:
    """For some modes only, give their values at −ℓ too."""
    mirrored = lattice.mirror(cubes) if mirrored is None else mirrored
    return (cubes + mirrored) / 2 + 0.5j * (cubes - mirrored)


class Hartley:
    """Between float32 fields (size, size, size), at the points j/size, and packed spectra (n, n, n).

    Threads can share slabs of the field and bands of |ℓ1|. The cuts depend on the order alone, so the result does too.
    """

    def __init__(self, order: int, size: int) -> None:
        n, modes = 2 * order + 1, np.arange(-order, order + 1)
        parts = 4 if order >= FIRST_LARGE_ORDER else 2 if order >= FIRST_HALVED_ORDER else 1
        angles = 2 * np.pi / size * np.outer(np.arange(size), modes)
        self._waves = ((np.cos(angles) - np.sin(angles)) / np.sqrt(size)).astype(np.float32)
        self._adjoint = self._waves.T.copy()
        # Along the first axis the modes lie band by band, so that each band, reversed, is its own mirror image.
        band_of = np.abs(modes) * parts // (order + 1)
        self._order = np.argsort(band_of, kind="stable")
        self._bands = [slice(*ends) for ends in pairwise([0, *np.cumsum(np.bincount(band_of))])]
        self._slabs = [slice(*ends) for ends in pairwise(size * np.arange(parts + 1) // parts)]
        self._first_waves = np.ascontiguousarray(self._waves[:, self._order])
        self._first_adjoint = self._first_waves.T.copy()
        self._lines, self._planes, self._field = (
            np.empty((size, *s), np.float32) for s in ((size, n), (n, n), (size, size))
        )
        self._quarter_weights, self._separable, self._true, self._mirrored = np.empty((4, n, n, n), np.float32)

    def set_weights(self, weights: np.ndarray) -> None:
        """`weights` (n, n, n) are equal at ℓ and −ℓ."""
        np.divide(weights[self._order], 4, out=self._quarter_weights)

    def filter(self, field: np.ndarray, pool: ThreadPool) -> np.ndarray:
        """The field with its modes weighted, in a scratch array."""
        pool.run(lambda slab, _: self._take(field, slab), self._slabs)
        pool.run(lambda band, _: self._weigh(band), self._bands)
        pool.run(lambda slab, _: self._give(slab), self._slabs)
        return self._field

    def to_spectrum(self, field: np.ndarray) -> np.ndarray:
        self._take(field, slice(None))
        for band in self._bands:
            self._finish(band)
        return self._true[np.argsort(self._order)] / 2

    def to_space(self, modes: np.ndarray) -> np.ndarray:
        """In a scratch array."""
        for band in self._bands:
            _mix(modes[self._order[band]] / 2, self._mirrored[band], self._separable[band])
        self._give(slice(None))
        return self._field

    def _take(self, field: np.ndarray, slab: slice) -> None:
        size, n = self._waves.shape
        np.matmul(field[slab].reshape(-1, size), self._waves, out=self._lines[slab].reshape(-1, n))
        np.matmul(self._adjoint, self._lines[slab], out=self._planes[slab])

    def _finish(self, band: slice) -> None:
        size, n = self._waves.shape
        np.matmul(
            self._first_adjoint[band], self._planes.reshape(size, -1), out=self._separable[band].reshape(-1, n * n)
        )
        _mix(self._separable[band], self._mirrored[band], self._true[band])

    def _weigh(self, band: slice) -> None:
        self._finish(band)
        self._true[band] *= self._quarter_weights[band]
        _mix(self._true[band], self._mirrored[band], self._separable[band])

    def _give(self, slab: slice) -> None:
        size, n = self._waves.shape
        np.matmul(self._first_waves[slab], self._separable.reshape(n, -1), out=self._planes[slab].reshape(-1, n * n))
        np.matmul(self._waves, self._planes[slab], out=self._lines[slab])
        np.matmul(self._lines[slab].reshape(-1, n), self._adjoint, out=self._field[slab].reshape(-1, size))


def _mix(modes: np.ndarray, scratch: np.ndarray, out: np.ndarray) -> None:
    """Twice the map between the product of three transforms, one along each axis, and the true one, either way."""
    np.subtract(modes, modes[::-1, ::-1], out=scratch)
    np.add(modes[::-1], modes[:, ::-1], out=out)
    out += scratch[:, :, ::-1]
