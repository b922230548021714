"""The window's 3D camera, for drawing with no OpenGL. Coordinates in space are fractions of the side."""

from dataclasses import dataclass
from itertools import product

import numpy as np

# Half of VTK's usual field of view, as a tangent.
HALF_VIEW = np.tan(np.radians(15))
CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))


@dataclass(frozen=True, eq=False)
class Camera:
    """`axes` are the unit vectors to the right, up, and towards the eye."""

    position: np.ndarray
    axes: np.ndarray

    @classmethod
    def of(cls, numbers: tuple[float, ...]) -> "Camera":
        """From a view's position, focal point and direction that is up."""
        position, focus, up = np.reshape(numbers, (3, 3))
        backwards = (position - focus) / np.linalg.norm(position - focus)
        right = np.cross(up, backwards)
        if np.linalg.norm(right) < 1e-9:
            right = np.cross(np.eye(3)[np.argmin(np.abs(backwards))], backwards)
        right /= np.linalg.norm(right)
        return cls(position, np.array([right, np.cross(backwards, right), backwards]))

    def depths(self, points: np.ndarray) -> np.ndarray:
        return (self.position - points) @ self.axes[2]

    def project(self, points: np.ndarray) -> np.ndarray:
        """(..., 2) on the screen, which the window shows from −1 to 1."""
        depths = np.maximum(self.depths(points), 1e-3)[..., None]
        return (points - self.position) @ self.axes[:2].T / (HALF_VIEW * depths)

    def rays(self, places: np.ndarray) -> np.ndarray:
        """The unit vectors through places (..., 2) on the screen."""
        directions = HALF_VIEW * places @ self.axes[:2] - self.axes[2]
        return directions / np.linalg.norm(directions, axis=-1, keepdims=True)

    def frame(self, margin: float) -> tuple[np.ndarray, float]:
        """The middle and half the width of a square that holds the cube, or as much of it as the window shows."""
        seen = self.project(CORNERS).clip(-1, 1)
        low, high = seen.min(axis=0), seen.max(axis=0)
        return (low + high) / 2, max(float((high - low).max()) / 2, 0.01) * (1 + margin)
