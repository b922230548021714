"""Real fields on a grid that fills the cube, and their Fourier sums at any k.

Positions in k are in the lattice's steps, k × side / 2π. Fields are float32 (C, size, size, size).
"""

import finufft
import numpy as np

from mcviewer.solver.model import lattice

# The accuracy of single precision. Samples are few beside the grid, so a small FFT pays for a wide kernel.
OPTIONS = {"eps": 1e-7, "upsampfac": 1.25, "nthreads": 1}


class CubeGrid:
    """The centres of size³ voxels. The sums are scaled so that a white field of unit power has unit power in k."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.offsets = np.arange(size) - (size - 1) / 2

    def spectrum(self, fields: np.ndarray, order: int) -> np.ndarray:
        """The sums on the lattice: (C, n, n, n)."""
        phases = 2 * np.pi / self.size * np.outer(np.arange(-order, order + 1), self.offsets)
        waves = (np.exp(-1j * phases) / self.size**0.5).astype(np.complex64)
        planes = waves @ (fields @ waves.T)
        cubes = waves @ planes.reshape(len(fields), self.size, -1)
        return lattice.symmetrize(cubes.reshape(-1, *lattice.cube_shape(order)).astype(complex))


class GridSamples:
    """The Fourier sums A of a grid's fields at some `positions` (M, 3), by FINUFFT."""

    def __init__(self, grid: CubeGrid, positions: np.ndarray) -> None:
        self.grid, self._phases = grid, np.ascontiguousarray(positions.T * (2 * np.pi / grid.size))
        # FINUFFT's origin is the voxel size // 2, which on an even grid is half a step off the centre.
        self._shift = np.exp(1j * grid.offsets[grid.size // 2] * self._phases.sum(axis=0)) / grid.size**1.5

    def apply(self, fields: np.ndarray) -> np.ndarray:
        """A u (M, C)."""
        return (finufft.nufft3d2(*self._phases, fields.astype(complex), isign=-1, **OPTIONS) * self._shift.conj()).T

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """Re Aᴴ `values` (M, C)."""
        return np.array([self._sum(column * self._shift, self.grid.size) for column in values.T])

    def lags(self, weights: np.ndarray) -> np.ndarray:
        """Re Aᴴ diag(`weights`) A between two points, by their offset: (2 size − 1)³ values, zero in the middle."""
        size = self.grid.size
        # The sums are even, so the planes up to the middle settle the others.
        first = self._sum(weights * np.exp(1j * (size // 2 + 1 - size) * self._phases[0]) / size**3, 2 * size - 1)
        return np.concatenate([first, lattice.mirror(first[:-1])])

    def _sum(self, values: np.ndarray, width: int) -> np.ndarray:
        """Re Σ values exp(ik·x), on the grid's number of planes, each `width` points wide."""
        shape = self.grid.size, width, width
        return finufft.nufft3d1(*self._phases, values, shape, isign=1, **OPTIONS).real.astype(np.float32)


class Convolution:
    """Convolves `count` fields with kernels from `GridSamples.lags`, by Fourier sums on a grid of twice the size.

    Matrix products skip the padding, and take half the FFT's time at order 10.
    """

    def __init__(self, size: int, count: int) -> None:
        period = 2 * size - 1
        lags = np.arange(1 - size, size)
        self._lag_waves = np.exp(-2j * np.pi / period * np.outer(lags, lags)).astype(np.complex64)
        self._waves = self._lag_waves[:, size - 1 :].copy()
        self._back = self._waves.conj().T.copy()
        # Along the last axis half the modes settle the others. Real and imaginary parts alternate.
        self._last = self._waves[size - 1 :].T.copy().view(np.float32)
        twice = np.repeat(np.where(np.arange(size) > 0, 2, 1), 2)
        self._last_back = np.array((self._last * twice).T / period**3, np.float32, order="C")
        self._lines = np.empty((count, size, size, size), np.complex64)
        self._planes = np.empty((count, size, period, size), np.complex64)
        self._modes = np.empty((count, period, period * size), np.complex64)

    def symbol(self, lags: np.ndarray) -> np.ndarray:
        """An even kernel's real transform, laid out as `to_modes` is."""
        waves, period = self._lag_waves, len(lags)
        half = waves[:, period // 2 :].copy().view(np.float32)
        lines = (lags.reshape(-1, period) @ half).view(np.complex64).reshape(period, period, -1)
        return np.repeat((waves @ (waves @ lines).reshape(period, -1)).real, 2, axis=1)

    def to_modes(self, fields: np.ndarray) -> np.ndarray:
        """Real and imaginary parts in turn. They hold until the next call."""
        count, size = fields.shape[:2]
        np.matmul(fields.reshape(-1, size), self._last, out=self._lines.reshape(-1, size).view(np.float32))
        np.matmul(self._waves, self._lines, out=self._planes)
        return np.matmul(self._waves, self._planes.reshape(count, size, -1), out=self._modes).view(np.float32)

    def to_fields(self, modes: np.ndarray) -> np.ndarray:
        count, size = self._lines.shape[:2]
        np.matmul(self._back, modes.view(np.complex64), out=self._planes.reshape(count, size, -1))
        np.matmul(self._back, self._planes, out=self._lines)
        return (self._lines.reshape(-1, size).view(np.float32) @ self._last_back).reshape(self._lines.shape)
