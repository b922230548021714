"""Where an antenna stood, against its drawing."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.model.dipoles import Dipoles


@dataclass(frozen=True, eq=False)
class Pose:
    """The drawing is turned about its origin by the matrix `turn`, and then moved by `shift`."""

    turn: np.ndarray = field(default_factory=lambda: np.eye(3))
    shift: np.ndarray = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def about(cls, center: np.ndarray, turn: np.ndarray, shift: np.ndarray | float = 0.0) -> Pose:
        return cls(turn, center - turn @ center + shift)

    def of(self, points: np.ndarray) -> np.ndarray:
        """Where the drawing's points (..., 3) are."""
        return np.asarray(points @ self.turn.T + self.shift)

    def of_dipoles(self, dipoles: Dipoles) -> Dipoles:
        magnetic = None if dipoles.magnetic is None else dipoles.magnetic @ self.turn.T
        return replace(
            dipoles, points=self.of(dipoles.points), moments=dipoles.moments @ self.turn.T, magnetic=magnetic
        )

    def then(self, other: Pose) -> Pose:
        return Pose(other.turn @ self.turn, other.of(self.shift))

    @property
    def is_identity(self) -> bool:
        return bool(np.array_equal(self.turn, np.eye(3)) and not self.shift.any())

    @property
    def inverse(self) -> Pose:
        return Pose(self.turn.T, -self.turn.T @ self.shift)

    @property
    def rotation(self) -> np.ndarray:
        """The turn's axis times its angle in radians."""
        return np.asarray(Rotation.from_matrix(self.turn).as_rotvec())
