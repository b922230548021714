"""A current in the cube, given by its spectrum or by samples."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.physics import synthesis


@dataclass(frozen=True, eq=False)
class SpectralCurrent:
    """A current as Fourier `coefficients` (3, n, n, n)."""

    coefficients: np.ndarray
    is_vector = True

    def current(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        """(3, z, y, x)."""
        return synthesis.synthesize(self.coefficients, grid, dtype)

    def magnitude(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        """(z, y, x)."""
        return synthesis.magnitude(self.current(grid, dtype))


@dataclass(frozen=True, eq=False)
class SampledCurrent:
    """Another program's `values`, (3, z, y, x) or a scalar (1, z, y, x), with the outer points on the cube's faces.

    A scalar stands for |J|. NaN marks a missing value.
    """

    values: np.ndarray
    coefficients = None

    @property
    def is_vector(self) -> bool:
        return len(self.values) == 3

    def current(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        """(3, z, y, x), which is all NaN for a scalar."""
        return self._on(grid, dtype) if self.is_vector else np.full((3, grid, grid, grid), np.nan, dtype)

    def magnitude(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        values = self._on(grid, dtype)
        return synthesis.magnitude(values) if self.is_vector else values[0]

    def _on(self, grid: int, dtype: type) -> np.ndarray:
        """Interpolate linearly, one axis at a time."""
        values: np.ndarray = self.values.astype(dtype)
        for axis, size in enumerate(self.values.shape):
            if axis and size != grid:
                places = np.linspace(0, size - 1, grid)
                below, above = (values.take(step(places).astype(int), axis) for step in (np.floor, np.ceil))
                values = below + (above - below) * (places % 1).astype(dtype).reshape(-1, *[1] * (3 - axis))
        return values


Current = SpectralCurrent | SampledCurrent
