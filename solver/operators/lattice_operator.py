"""The forward operator on the lattice, where each sample sees one mode."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.solver.model import lattice

EPSILON0 = 1e-3
X_AXIS = np.array([1.0, 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class LatticeOperator:
    """From a spectrum (3, n, n, n) to H∞ (M, 3) at the distinct rows ℓ of `index` (M, 3).

    A row lies in direction ℓ/|ℓ| at wavenumber 2π|ℓ|/side. The row (0,0,0) is the origin sample: direction (1,0,0),
    wavenumber 2π epsilon0/side.
    """

    index: np.ndarray
    side: float
    order: int
    epsilon0: float = EPSILON0

    @cached_property
    def positions(self) -> np.ndarray:
        """Each row's place in a flattened cube."""
        return lattice.flat_positions(self.index, self.order)

    @cached_property
    def is_origin(self) -> np.ndarray:
        return np.asarray(~self.index.any(axis=1))

    @cached_property
    def wavevectors(self) -> np.ndarray:
        """κ x̂ for each row: (M, 3)."""
        rows = np.where(self.is_origin[:, None], self.epsilon0 * X_AXIS, self.index)
        return rows * (2 * np.pi / self.side)

    @property
    def leakage(self) -> np.ndarray:
        """How much of mode (m, 0, 0) the origin sample sees, which lies just off the lattice."""
        return np.sinc(np.arange(-self.order, self.order + 1) - self.epsilon0)

    def apply(self, spectrum: np.ndarray) -> np.ndarray:
        seen = spectrum.reshape(3, -1).T[self.positions].astype(complex, copy=False)
        seen[self.is_origin] = spectrum[:, :, self.order, self.order] @ self.leakage
        return (1j * self.side**3 / (4 * np.pi)) * np.cross(self.wavevectors, seen)

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        rows = (1j * self.side**3 / (4 * np.pi)) * np.cross(self.wavevectors, values)
        spectrum = np.zeros((3, *lattice.cube_shape(self.order)), complex)
        spectrum.reshape(3, -1)[:, self.positions[~self.is_origin]] = rows[~self.is_origin].T
        spectrum[:, :, self.order, self.order] += np.outer(rows[self.is_origin].sum(axis=0), self.leakage)
        return spectrum
