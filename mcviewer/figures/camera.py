"""The window's 3D camera, for drawing with no OpenGL. Coordinates in space are fractions of the side."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

# Half of VTK's usual field of view, as a tangent.
HALF_VIEW = np.tan(np.radians(15))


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
        """(..., 2) on the screen, whose shorter side the window shows from −1 to 1."""
        depths = np.maximum(self.depths(points), 1e-3)[..., None]
        return (points - self.position) @ self.axes[:2].T / (HALF_VIEW * depths)

    def rays(self, places: np.ndarray) -> np.ndarray:
        """The unit vectors through places (..., 2) on the screen."""
        directions = HALF_VIEW * places @ self.axes[:2] - self.axes[2]
        return directions / np.linalg.norm(directions, axis=-1, keepdims=True)

    def fitted(self, points: np.ndarray, reach: np.ndarray, up: tuple[float, ...]) -> tuple[float, ...]:
        """A view's camera that looks the same way, and just holds the points within `reach` (2,) on the screen."""
        own, slopes = points @ self.axes.T, HALF_VIEW * reach
        across, rise = own[:, :2], own[:, 2:] * slopes
        low, high = (across - rise).min(axis=0), (across + rise).max(axis=0)
        middle, depth = (low + high) / 2, own[:, 2].min() + np.ptp(own[:, 2]) / 2
        distance = max(((high - low) / (2 * slopes)).max(), depth + 1.5 * np.ptp(own[:, 2]))
        position, focus = np.array([[*middle, distance], [*middle, depth]]) @ self.axes
        return *position.tolist(), *focus.tolist(), *up


def turned(camera: tuple[float, ...], degrees: float) -> tuple[float, ...]:
    """A view's camera, taken round the vertical through its focal point."""
    position, focus, up = np.reshape(camera, (3, 3))
    turn = Rotation.from_euler("z", degrees, degrees=True)
    return tuple(np.concatenate([focus + turn.apply(position - focus), focus, turn.apply(up)]).tolist())


def along(axis: int, sign: int) -> tuple[float, ...]:
    """A view's camera on an axis, with z up, or y from above and below."""
    return tuple(np.concatenate([3.5 * sign * np.eye(3)[axis], np.zeros(3), np.eye(3)[1 if axis == 2 else 2]]).tolist())
