"""A static current seen from any directions, at any frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements

# The rows go in blocks whose scratch array has about this many values.
BLOCK_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class SincOperator:
    """From a spectrum (3, n, n, n) to H∞ (M, 3) at any `wavevectors` (M, 3), with phases about the cube's centre.

    A current that ends at the cube's faces has the transform Ĵ(k) = a³ Σ J̃_ℓ Π sinc(k_i a/2π − ℓ_i).
    """

    wavevectors: np.ndarray
    side: float
    order: int

    def _blocks(self) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        """Some rows, their sincs along x (rows, n), and the products of those along y and z (rows, n²)."""
        modes = np.arange(-self.order, self.order + 1)
        step = max(1, BLOCK_VALUES // len(modes) ** 2)
        for start in range(0, len(self.wavevectors), step):
            rows = slice(start, start + step)
            x, y, z = np.sinc(self.wavevectors[rows].T[:, :, None] * (self.side / (2 * np.pi)) - modes)
            yield rows, x, (y[:, :, None] * z[:, None]).reshape(len(x), -1)

    def interpolate(self, cubes: np.ndarray) -> np.ndarray:
        """The sinc sums (M, C) of some cubes (C, n, n, n)."""
        count, size = cubes.shape[:2]
        # Real and imaginary parts alternate, so that the large product is a real one.
        columns = np.ascontiguousarray(cubes.reshape(count * size, -1).T, complex).view(float)
        values = np.empty((len(self.wavevectors), count), complex)
        for rows, x, yz in self._blocks():
            values[rows] = np.einsum("mcx,mx->mc", (yz @ columns).view(complex).reshape(-1, count, size), x)
        return values

    def spread(self, values: np.ndarray) -> np.ndarray:
        """The adjoint of `interpolate`."""
        count, size = values.shape[1], 2 * self.order + 1
        columns = np.zeros((size**2, 2 * count * size))
        for rows, x, yz in self._blocks():
            columns += yz.T @ np.ascontiguousarray(values[rows, :, None] * x[:, None], complex).reshape(
                len(x), -1
            ).view(float)
        return columns.view(complex).T.reshape(count, size, size, size)

    def apply(self, spectrum: np.ndarray) -> np.ndarray:
        return (1j * self.side**3 / (4 * np.pi)) * np.cross(self.wavevectors, self.interpolate(spectrum))

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        return self.spread((1j * self.side**3 / (4 * np.pi)) * np.cross(self.wavevectors, values))


@dataclass(frozen=True, eq=False)
class OffLattice:
    """Measurements of a static current, with phases about its cube's centre. It answers as a `FarField` does."""

    directions: np.ndarray
    wavenumbers: np.ndarray
    values: np.ndarray
    model: LatticeModel

    @classmethod
    def of(cls, measurements: Measurements, model: LatticeModel) -> "OffLattice":
        return cls(measurements.directions, measurements.wavenumbers, measurements.values, model)

    def __len__(self) -> int:
        return len(self.wavenumbers)

    @cached_property
    def measurements(self) -> Measurements:
        return Measurements(self.directions, self.wavenumbers, self.values)

    @cached_property
    def operator(self) -> SincOperator:
        return SincOperator(self.measurements.wavevectors, self.model.side, self.model.order)

    @property
    def wavevectors(self) -> np.ndarray:
        return self.operator.wavevectors

    def select(self, rows: np.ndarray) -> "OffLattice":
        return replace(
            self, directions=self.directions[rows], wavenumbers=self.wavenumbers[rows], values=self.values[rows]
        )

    def predict(self, spectrum: np.ndarray) -> np.ndarray:
        return self.operator.apply(spectrum)

    def misfit(self, spectrum: np.ndarray) -> float:
        return lattice.relative(self.predict(spectrum) - self.values, self.values)


@dataclass(frozen=True, eq=False)
class OffLatticeObservation:
    """All that a method may see. `snr_db` is None for clean data, and is otherwise that of each Cartesian component."""

    far_field: OffLattice
    snr_db: float | None
    snr_is_stated: bool = False

    @property
    def model(self) -> LatticeModel:
        return self.far_field.model
