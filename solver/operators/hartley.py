"""Filtering a real field by weights on the lattice, in real arithmetic alone.

Weights that are equal at ℓ and −ℓ act on the Hartley transform, whose kernel is cos + sin, as they do on Fourier's.
That takes three fifths of the products, and a few more sums.
"""

import numpy as np


class HartleyFilter:
    """For float32 fields (size, size, size), in three stages. The parts of each stage can run on several threads.

    `take` and `give` work on slabs of the field's first axis. `weigh` works on one of several bands of |ℓ1|.
    """

    def __init__(self, order: int, size: int, bands: int) -> None:
        n, modes = 2 * order + 1, np.arange(-order, order + 1)
        angles = 2 * np.pi / size * np.outer(np.arange(size), modes)
        self._waves = ((np.cos(angles) + np.sin(angles)) / np.sqrt(size)).astype(np.float32)
        self._adjoint = self._waves.T.copy()
        # Along the first axis the modes lie band by band, so that each band, reversed, is its own mirror image.
        band_of = np.abs(modes) * bands // (order + 1)
        self._order = np.argsort(band_of, kind="stable")
        ends = np.cumsum(np.bincount(band_of))
        self.bands = [slice(start, end) for start, end in zip([0, *ends[:-1]], ends, strict=True)]
        self._first_waves = np.ascontiguousarray(self._waves[:, self._order])
        self._first_adjoint = self._first_waves.T.copy()
        self._lines = np.empty((size, size, n), np.float32)
        self._planes = np.empty((size, n, n), np.float32)
        self._quarter_weights, self._separable, self._true, self._mirrored = np.empty((4, n, n, n), np.float32)

    def set_weights(self, weights: np.ndarray) -> None:
        """`weights` (n, n, n) are equal at ℓ and −ℓ."""
        np.divide(weights[self._order], 4, out=self._quarter_weights)

    def take(self, field: np.ndarray, slab: slice) -> None:
        size, n = self._waves.shape
        np.matmul(field[slab].reshape(-1, size), self._waves, out=self._lines[slab].reshape(-1, n))
        np.matmul(self._adjoint, self._lines[slab], out=self._planes[slab])

    def weigh(self, band: slice) -> None:
        size, n = self._waves.shape
        separable, true, mirrored = self._separable[band], self._true[band], self._mirrored[band]
        np.matmul(self._first_adjoint[band], self._planes.reshape(size, -1), out=separable.reshape(-1, n * n))
        _mix(separable, mirrored, true)
        true *= self._quarter_weights[band]
        _mix(true, mirrored, separable)

    def give(self, out: np.ndarray, slab: slice) -> None:
        size, n = self._waves.shape
        np.matmul(self._first_waves[slab], self._separable.reshape(n, -1), out=self._planes[slab].reshape(-1, n * n))
        np.matmul(self._waves, self._planes[slab], out=self._lines[slab])
        np.matmul(self._lines[slab].reshape(-1, n), self._adjoint, out=out[slab].reshape(-1, size))


def _mix(modes: np.ndarray, scratch: np.ndarray, out: np.ndarray) -> None:
    """Twice the map between the product of three transforms, one along each axis, and the true one, either way."""
    np.subtract(modes, modes[::-1, ::-1], out=scratch)
    np.add(modes[::-1], modes[:, ::-1], out=out)
    out += scratch[:, :, ::-1]
