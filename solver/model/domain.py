"""Where current may flow."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.model.wires import Wires

Point = tuple[float, float, float]
ORIGIN: Point = 0.0, 0.0, 0.0


@dataclass(frozen=True)
class Plane:
    """The plane on which coordinate `axis` (0, 1 or 2) equals `offset`."""

    axis: int
    offset: float


@dataclass(frozen=True, eq=False)
class Surface:
    """`triangles` (T, 3 corners, 3) in the user's frame."""

    triangles: np.ndarray


Support = Plane | Surface | Wires | Boxes


@dataclass(frozen=True)
class Cube:
    center: Point
    side: float

    def corners(self) -> np.ndarray:
        """The lowest and the highest: (2, 3)."""
        return np.add(self.center, [[-self.side / 2], [self.side / 2]])

    @classmethod
    def around(cls, points: np.ndarray, margin: float = 0.0) -> "Cube":
        low, high = points.min(axis=0), points.max(axis=0)
        x, y, z = ((low + high) / 2).tolist()
        return cls((x, y, z), float((high - low).max()) + 2 * margin)


@dataclass(frozen=True)
class Domain:
    """A cube, its resolution and the support within it. None leaves a choice to the data.

    A static current's resolution is its `order`. A per-frequency current's is the `spacing` of its points, and
    it may lie over a `ground`, and between `bounds`: the lowest and the highest corner of a box within the cube. Of
    that box it takes only the points that `allows` marks. `sources` is its kind: electric, magnetic or both.
    """

    center: Point | None = None
    side: float | None = None
    order: int | None = None
    spacing: float | None = None
    support: Support | None = None
    ground: Ground | None = None
    bounds: tuple[Point, Point] | None = None
    allows: Callable[[np.ndarray], np.ndarray] | None = None
    sources: str | None = None

    @property
    def cube(self) -> Cube:
        assert self.side is not None, "the side is still to be found"
        return Cube(self.center or ORIGIN, self.side)

    def holding(self, points: np.ndarray, cube: Cube) -> "Domain":
        """With this cube, and with the smallest box that holds the points."""
        low, high = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return replace(self, center=cube.center, side=cube.side, bounds=(tuple(low), tuple(high)))

    @property
    def extent(self) -> float:
        """The box's longest edge. A cube about a centre that lies off the source is larger, but no coarser for that."""
        longest = float(np.ptp(self.box, axis=0).max())
        return longest if 0 < longest < 0.99 * self.cube.side else self.cube.side

    @property
    def box(self) -> np.ndarray:
        """The lowest and the highest corner of where current may flow: (2, 3). On a plane the box is flat."""
        corners = self.cube.corners()
        if self.bounds is not None:
            corners = np.clip(self.bounds, *corners)
        if self.ground is not None:
            corners[:, 2] = corners[:, 2].clip(0)
        if isinstance(self.support, Plane):
            corners[:, self.support.axis] = self.support.offset
        return corners
