"""A model's wires and surface as the views draw them: within a cube, and in fractions of its side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.scene.volume import meshes
from mcviewer.solver.model.domain import Cube

SURFACE_COLOR, WIRE_COLOR, SURFACE_OPACITY = "#7C8794", "#B5651D", 0.3
GROUND_COLOR, GROUND_OPACITY = "#5E9C4A", 0.25
# More would slow down drawing in software.
MOST_TRIANGLES, MOST_LINES = 12_000, 4_000
# As shares of the side: how near a slice the rim of a plate must lie, and the arm of a cross on a wire seen end-on.
RIM_REACH, CROSS_ARM = 0.006, 0.008


@dataclass(frozen=True, eq=False)
class Model:
    """What is prepared once, in the data's lengths. `spans` (axis, 2, T) are the triangles' lowest and highest."""

    wires: np.ndarray
    triangles: np.ndarray
    silhouettes: list[np.ndarray]
    spans: np.ndarray

    @classmethod
    def of(cls, dataset: Dataset) -> "Model":
        wires = np.empty((0, 2, 3)) if dataset.drawn_wires is None else dataset.drawn_wires
        triangles = np.empty((0, 3, 3)) if dataset.triangles is None else dataset.triangles
        spans = np.ascontiguousarray(np.stack([triangles.min(axis=1).T, triangles.max(axis=1).T], axis=1))
        return cls(wires, triangles, meshes.silhouettes(triangles), spans)


def has_geometry(dataset: Dataset) -> bool:
    return dataset.drawn_wires is not None or dataset.triangles is not None


class Geometry:
    """Lines in a picture are (K, 2 ends, horizontal and vertical). A slice shows the wires within `reach` of it.

    `ground` (1, 4 corners, 3) is the square in which the ground cuts the cube, and is empty if it does not.
    """

    def __init__(self, model: Model, cube: Cube, reach: float = 0.0, has_ground: bool = False) -> None:
        self.model, self._cube, self._reach = model, cube, max(reach / cube.side, RIM_REACH)
        self.wires = self._within(model.wires)
        self._rims = [self._within(edges) for edges in model.silhouettes]
        level = -cube.center[2] / cube.side
        square = [(-0.5, -0.5, level), (0.5, -0.5, level), (0.5, 0.5, level), (-0.5, 0.5, level)]
        self.ground = np.reshape(square if has_ground and abs(level) <= 0.5 else [], (-1, 4, 3))
        self.projections = [self._lines(axis, self._rims[axis], self.wires) for axis in range(3)]

    def _lines(self, axis: int, edges: np.ndarray, wires: np.ndarray) -> np.ndarray:
        """From the side, the ground's diagonal is its horizon."""
        return _seen_along(axis, edges if axis == 2 else np.concatenate([edges, self.ground[:, ::2]]), wires)

    def _within(self, segments: np.ndarray) -> np.ndarray:
        segments = (segments - self._cube.center) / self._cube.side
        for axis in range(3):
            segments = meshes.clip_segments(segments, axis, -0.5, 0.5)
        return segments

    @cached_property
    def triangles(self) -> np.ndarray:
        clipped = meshes.clip_triangles((self.model.triangles - self._cube.center) / self._cube.side)
        return meshes.simplified(clipped, MOST_TRIANGLES)

    @property
    def rods(self) -> np.ndarray:
        """The wires, and the parts of the surface that are too thin to be drawn as such."""
        threads = self.triangles[(self.triangles[:, 1] == self.triangles[:, 2]).all(axis=1)]
        return np.concatenate([self.wires, threads[:, :2]])

    def outline(self, axis: int, fraction: float | None) -> np.ndarray:
        """The lines on the slice across an axis at a fraction of the side, or for None on the projection along it."""
        if fraction is None:
            return self.projections[axis]
        at, (lows, highs) = self._cube.center[axis] + fraction * self._cube.side, self.model.spans[axis]
        cut = self._within(meshes.section(self.model.triangles[(lows <= at) & (highs > at)], axis, at))
        # A plate that lies in the slice crosses it nowhere.
        rims = self._rims[axis][(np.abs(self._rims[axis][..., axis] - fraction) <= RIM_REACH).all(axis=1)]
        wires = meshes.clip_segments(self.wires, axis, fraction - self._reach, fraction + self._reach)
        return self._lines(axis, np.concatenate([cut, rims]), wires)


def _seen_along(axis: int, edges: np.ndarray, wires: np.ndarray) -> np.ndarray:
    along = wires[:, 1] - wires[:, 0]
    end_on = wires[np.abs(along[:, axis]) > 0.995 * np.linalg.norm(along, axis=1)].mean(axis=1)
    arms = CROSS_ARM * np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])
    crosses = (np.delete(end_on, axis, axis=1)[:, None, None] + arms).reshape(-1, 2, 2)
    return meshes.thinned(np.concatenate([np.delete(np.concatenate([edges, wires]), axis, 2), crosses]), MOST_LINES)
