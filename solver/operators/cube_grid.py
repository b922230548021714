"""Real fields on a grid that fills the cube, and their Fourier sums at any k.

Positions in k are in the lattice's steps, k × side / 2π. Fields are float32 (C, size, size, size).
"""

import finufft
import numpy as np

from mcviewer.solver.model import lattice

# Up to this many samples, plain sums are faster than FINUFFT at the accuracy of single precision.
MOST_SUMMED = 6000
ROWS_AT_ONCE = 128
TOLERANCE = 1e-8


class CubeGrid:
    """The centres of size³ voxels. The sums are scaled so that a white field of unit power has unit power in k."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.offsets = np.arange(size) - (size - 1) / 2

    def waves(self, positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        return np.exp(-2j * np.pi / self.size * positions[..., None] * offsets).astype(np.complex64)

    def spectrum(self, fields: np.ndarray, order: int) -> np.ndarray:
        """The sums on the lattice: (C, n, n, n)."""
        waves = self.waves(np.arange(-order, order + 1), self.offsets) / self.size**0.5
        planes = waves @ (fields @ waves.T)
        cubes = waves @ planes.reshape(len(fields), self.size, -1)
        return lattice.symmetrize(cubes.reshape(-1, *lattice.cube_shape(order)).astype(complex))


class GridSamples:
    """The Fourier sums A of a grid's fields at some `positions` (M, 3)."""

    def __init__(self, grid: CubeGrid, positions: np.ndarray) -> None:
        self.grid, self._positions = grid, positions
        self._lags = np.arange(1 - grid.size, grid.size)
        self._tables: dict[int, np.ndarray] = {}

    def _waves(self, offsets: np.ndarray) -> np.ndarray:
        if len(offsets) not in self._tables:
            self._tables[len(offsets)] = self.grid.waves(self._positions.T, offsets)
        return self._tables[len(offsets)]

    def apply(self, fields: np.ndarray) -> np.ndarray:
        """A u (M, C), by plain sums: for few samples."""
        size, (x, y, z) = self.grid.size, self._waves(self.grid.offsets)
        values = np.empty((len(x), len(fields)), complex)
        for start in range(0, len(x), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            planes = (fields.reshape(-1, size) @ z[rows].T.copy().view(np.float32)).view(np.complex64)
            lines = (planes.reshape(len(fields), size, size, -1) * y[rows].T.copy()).sum(axis=2)
            values[rows] = (lines * x[rows].T).sum(axis=1).T
        return values / size**1.5

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """Re Aᴴ `values` (M, C)."""
        offsets = self.grid.offsets
        return np.array([self._sum(column, offsets, len(offsets)) for column in values.T]) / self.grid.size**1.5

    def lags(self, weights: np.ndarray) -> np.ndarray:
        """Re Aᴴ diag(`weights`) A between two points, by their offset: (2 size − 1)³ values, zero in the middle."""
        size = self.grid.size
        first = self._sum(weights, self._lags, size) / size**3
        return np.concatenate([first, lattice.mirror(first[:-1])])

    def _sum(self, values: np.ndarray, offsets: np.ndarray, planes: int) -> np.ndarray:
        """Re Σ values exp(ik·x) at these offsets along each axis; along x only at the first `planes` of them."""
        count = len(offsets)
        if len(values) > MOST_SUMMED:
            phases = np.ascontiguousarray(self._positions.T * (2 * np.pi / self.grid.size))
            shifted = values * np.exp(1j * np.array([offsets[planes // 2], *[offsets[count // 2]] * 2]) @ phases)
            x, y, z = phases
            sums = finufft.nufft3d1(x, y, z, shifted, (planes, count, count), eps=TOLERANCE, isign=1, nthreads=1)
            return sums.real.astype(np.float32)
        x, y, z = self._waves(offsets)
        x = x[:, :planes] * values.conj().astype(np.complex64)[:, None]
        sums = np.zeros((planes * count, count), np.float32)
        for start in range(0, len(x), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            xy = (x[rows].T.copy()[:, None] * y[rows].T.copy()).reshape(len(sums), -1)
            sums += xy.view(np.float32) @ z[rows].conj().T.copy().view(np.float32).T
        return sums.reshape(planes, count, count)


class Convolution:
    """Convolves `count` fields with kernels from `GridSamples.lags`, by Fourier sums on a grid of twice the size.

    Matrix products skip the padding, and beat the FFT at these sizes.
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
