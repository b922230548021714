"""Points in Cartesian, cylindrical or spherical coordinates, and the unit vectors of components there."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.measurements import spherical_bases


@dataclass(frozen=True, eq=False)
class Points:
    """`positions` (M, 3), with the angles (M,) in radians that fix the unit vectors, on the z axis too."""

    positions: np.ndarray
    theta: np.ndarray
    phi: np.ndarray

    @classmethod
    def cartesian(cls, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> "Points":
        return cls(np.column_stack([x, y, z]), np.arctan2(np.hypot(x, y), z + 0.0), np.arctan2(y + 0.0, x + 0.0))

    @classmethod
    def cylindrical(cls, rho: np.ndarray, phi: np.ndarray, z: np.ndarray) -> "Points":
        return cls(np.column_stack([rho * np.cos(phi), rho * np.sin(phi), z]), np.arctan2(rho, z), phi)

    @classmethod
    def spherical(cls, r: np.ndarray, theta: np.ndarray, phi: np.ndarray) -> "Points":
        return cls(r[:, None] * spherical_bases(theta, phi)[:, 0], theta, phi)

    def axes(self, name: str) -> np.ndarray:
        """The unit vectors of x, y, z, rho, r, theta or phi: (3,) or (M, 3)."""
        if name in ("x", "y", "z"):
            return np.array([float(name == axis) for axis in "xyz"])
        if name == "rho":
            return np.column_stack([np.cos(self.phi), np.sin(self.phi), np.zeros_like(self.phi)])
        return spherical_bases(self.theta, self.phi)[:, ("r", "theta", "phi").index(name)]
