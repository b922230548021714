"""The box round what the 3D view shows, with its round ticks and the grid on its floor."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from mcviewer.scene.comparison import GridValues, Scene
from mcviewer.scene.view import View

# The current is framed down to this share of the peak.
WEAKEST = 0.18
# The longest side has no more steps than this.
MOST_STEPS = 12
_DIRECTIONS = np.array([one for one in product((-2, -1, 0, 1, 2), repeat=3) if 2 in np.abs(one)], np.float32)


def outermost(points: np.ndarray) -> np.ndarray:
    """A few of the points, whose outline is about that of all from any side."""
    return points[np.unique((_DIRECTIONS @ points.T.astype(np.float32)).argmax(axis=1))] if len(points) else points


def strong_points(volume: GridValues, least: float) -> np.ndarray:
    stride = 1 + len(volume.values) // 60
    found = np.argwhere(np.abs(volume.values[::stride, ::stride, ::stride]) >= least)
    return outermost(found[:, ::-1] * stride / (len(volume.values) - 1) - 0.5)


@dataclass(frozen=True, eq=False)
class Frame:
    """`box` holds the lowest and the highest corner, in sides. `outline` (P, 3) is what the camera must take in.

    For each axis, `ticks` holds places in sides, and `counts` how many times `step` each is, in the ruler's unit.
    `oblique` stands in for the default camera.
    """

    box: np.ndarray
    outline: np.ndarray
    step: float
    ticks: list[np.ndarray]
    counts: list[np.ndarray]
    titles: list[str]
    oblique: tuple[float, ...] = View.camera

    @classmethod
    def around(cls, scene: Scene, points: np.ndarray) -> "Frame":
        if not len(points) or not np.ptp(points, axis=0).any():
            points = np.array(list(product((-0.5, 0.5), repeat=3)))
        length, center = scene.side * scene.ruler.factor, np.multiply(scene.center, scene.ruler.factor)
        low, high = points.min(axis=0) * length + center, points.max(axis=0) * length + center
        least = float((high - low).max()) / MOST_STEPS
        step = next(size for k in (1, 2, 5, 10) if (size := k * 10.0 ** np.floor(np.log10(least))) >= least)
        ends = np.array([np.floor(low / step + 0.2), np.ceil(high / step - 0.2)])
        ends[:, :2] += np.outer((-1, 1), np.ptp(ends[:, :2], axis=0) == 0)
        box = np.array([np.minimum(ends[0] * step, low), np.maximum(ends[1] * step, high)])
        if high[2] - low[2] < step:
            box[:, 2] = low[2], high[2]
        counts = [np.arange(np.ceil(a / step - 1e-6), np.floor(b / step + 1e-6) + 1) for a, b in box.T]
        ticks = [(count * step - middle) / length for count, middle in zip(counts, center, strict=True)]
        return cls((box - center) / length, points, step, ticks, counts, [scene.axis_title(axis) for axis in range(3)])

    def broadside(self) -> "Frame":
        """Seen from the other side of the x axis, if the default camera would look along a slender model."""
        x, y = View.camera[:2]
        usual, other = (np.ptp(self.outline[:, :2] @ (-sign * y, x)) for sign in (1, -1))
        return replace(self, oblique=(x, -y, *View.camera[2:])) if other > 1.4 * usual else self

    @property
    def corners(self) -> np.ndarray:
        return np.array(list(product(*self.box.T)))

    @property
    def floor(self) -> np.ndarray:
        """Lines (K, 2, 3), just under anything that lies on the floor."""
        (x0, y0, z), (x1, y1, _) = self.box - (0, 0, 0.004 * np.ptp(self.box, axis=0).max())
        along_y = [((x, y0, z), (x, y1, z)) for x in self.ticks[0]]
        return np.array(along_y + [((x0, y, z), (x1, y, z)) for y in self.ticks[1]])
