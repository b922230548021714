"""Filtering a real field by weights on the lattice, in real arithmetic alone.

Weights that are equal at ℓ and −ℓ act on the Hartley transform, whose kernel is cos + sin, as they do on Fourier's.
That takes three fifths of the products, and a few more sums.
"""

import numpy as np


class HartleyFilter:
    """For float32 fields (size, size, size). Nothing is allocated after construction."""

    def __init__(self, order: int, size: int) -> None:
        n = 2 * order + 1
        angles = 2 * np.pi / size * np.outer(np.arange(size), np.arange(-order, order + 1))
        self._waves = ((np.cos(angles) + np.sin(angles)) / np.sqrt(size)).astype(np.float32)
        self._adjoint = self._waves.T.copy()
        self._lines = np.empty((size, size, n), np.float32)
        self._planes = np.empty((size, n, n), np.float32)
        self._separable, self._true, self._mirrored = np.empty((3, n, n, n), np.float32)

    def _mix(self, modes: np.ndarray, out: np.ndarray) -> None:
        """Twice the map between the product of three transforms, one along each axis, and the true one, either way."""
        np.subtract(modes, modes[::-1, ::-1], out=self._mirrored)
        np.add(modes[::-1], modes[:, ::-1], out=out)
        out += self._mirrored[:, :, ::-1]

    def apply(self, field: np.ndarray, quarter_weights: np.ndarray, out: np.ndarray) -> None:
        """`quarter_weights` (n, n, n) are the weights over four."""
        size, n = self._waves.shape
        lines, planes = self._lines.reshape(-1, n), self._planes.reshape(size, -1)
        np.matmul(field.reshape(-1, size), self._waves, out=lines)
        np.matmul(self._adjoint, self._lines, out=self._planes)
        np.matmul(self._adjoint, planes, out=self._separable.reshape(n, -1))
        self._mix(self._separable, self._true)
        self._true *= quarter_weights
        self._mix(self._true, self._separable)
        np.matmul(self._waves, self._separable.reshape(n, -1), out=planes)
        np.matmul(self._waves, self._planes, out=self._lines)
        np.matmul(lines, self._adjoint, out=out.reshape(-1, size))
