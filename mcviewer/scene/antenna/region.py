"""The region that is switched off, as a box on projections of the current."""

import numpy as np

from mcviewer.data.currents import DipoleCurrent, Grid
from mcviewer.data.dataset import Result
from mcviewer.pipeline.derived.region import Box, MeshPart, Region, dipoles_of
from mcviewer.scene.diagrams import Diagram, Mark, colored, frame, image, outline
from mcviewer.scene.kinds import SYMBOLS
from mcviewer.scene.scales import Scale, ticks
from mcviewer.scene.view import View

POINTS = 64
BOX_COLOR = "#FF5FA2"
ACROSS = (0, 1), (0, 2), (1, 2)
# As a share of a projection's side: how near an edge must be to be grabbed, and the smallest box.
GRIP, SMALLEST = 0.04, 0.01


def box_of(current: DipoleCurrent, view: View) -> Box:
    """The user's box, or until there is one, the third of the cube that is lowest in x."""
    if any(view.off_box):
        return view.off_box
    ends = np.add.outer(current.cube.center, np.array([-0.51, 0.51]) * current.cube.side)
    ends[0, 1] = ends[0, 0] + current.cube.side / 3
    return tuple(ends.ravel().tolist())


def region_of(result: Result | None, view: View) -> Region:
    """What the view switches off."""
    dipoles_of(result)
    assert result is not None and isinstance(result.field, DipoleCurrent)
    if result.surface is not None and view.off_part in result.surface.names:
        return MeshPart(result.surface, view.off_part)
    return box_of(result.field, view)


class Projections:
    """The largest |J| along each axis."""

    def __init__(self, current: DipoleCurrent, grid: Grid, unit: str) -> None:
        volume = current.magnitude(grid, np.float32)
        self._unit, self._symbol = unit, SYMBOLS[grid.kind or current.kinds[0]]
        self._images = [volume.max(axis=axis)[::-1] / (volume.max() or 1) for axis in range(3)]
        # The outer points lie on the cube's faces, and their pixels reach half a step beyond.
        self.side = grid.cube.side * grid.points / (grid.points - 1)
        self.low = np.array(grid.cube.center) - self.side / 2

    def _fractions(self, box: Box) -> np.ndarray:
        return ((np.reshape(box, (3, 2)) - self.low[:, None]) / self.side).clip(0, 1)

    def diagrams(self, box: Box, colormap: str) -> list[Diagram]:
        ends, diagrams = self._fractions(box), []
        marks = [[((at - low) / self.side, label) for at, label in ticks(low, low + self.side, 4)] for low in self.low]
        for (u, v), values in zip(ACROSS, self._images, strict=True):
            titles = f"{'xyz'[u]} ({self._unit})" if self._unit else "xyz"[u], "xyz"[v]
            edge = outline(ends[u, 0], 1 - ends[v, 1], ends[u, 1], 1 - ends[v, 0], BOX_COLOR)
            drawn = [image(colored(values, Scale(0, 1, colormap)))]
            drawn += frame(marks[u], [(1 - at, label) for at, label in marks[v]], titles)
            drawn += [edge, Mark("dots", edge.points, BOX_COLOR)]
            diagrams.append(Diagram(f"|{self._symbol}| along {'xyz'[3 - u - v]}", drawn, across=(u, v)))
        return diagrams

    def dragged(self, box: Box, across: tuple[int, int], start: np.ndarray, end: np.ndarray) -> Box:
        """After a drag in a diagram: on an edge it resizes, inside it moves, outside it draws anew."""
        start, end = (np.array([x, 1 - y]) for x, y in (start, end))
        ends = self._fractions(box)[list(across)]
        distances = np.abs(ends - start[:, None])
        gripped = (distances < GRIP) & (np.arange(2) == distances.argmin(axis=1)[:, None])
        if ((start < ends[:, 0] - GRIP) | (start > ends[:, 1] + GRIP)).any():
            ends = np.column_stack([start, end])
        elif gripped.any():
            ends = ends + gripped * (end - start)[:, None]
        else:
            ends = ends + (end - start).clip(-ends[:, 0], 1 - ends[:, 1])[:, None]
        ends = np.sort(ends.clip(0, 1))
        ends[:, 1] = np.maximum(ends[:, 1], ends[:, 0] + SMALLEST)
        moved = np.reshape(box, (3, 2)).astype(float)
        moved[list(across)] = self.low[list(across), None] + self.side * ends
        return tuple(moved.ravel().tolist())
