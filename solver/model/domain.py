"""Where current may flow."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.model.wires import Wires

Point = tuple[float, float, float]
ORIGIN: Point = 0.0, 0.0, 0.0


class Doubt(Enum):
    # The other time convention fits better.
    CONVENTION = auto()
    # The search for the source's size, or for a sheet's depth, ended on its bound.
    SIZE = auto()
    DEPTH = auto()
    # The data fit about as well with the sheet at quite another depth.
    OPEN_DEPTH = auto()
    # The model is symmetric, and fits as well in another pose.
    POSE = auto()


@dataclass(frozen=True)
class Plane:
    """The plane on which coordinate `axis` (0, 1 or 2) equals `offset`."""

    axis: int
    offset: float


@dataclass(frozen=True, eq=False)
class Surface:
    """`triangles` (T, 3 corners, 3) in the user's frame. If it has several `parts` (T,), those have `names`."""

    triangles: np.ndarray
    parts: np.ndarray | None = None
    names: tuple[str, ...] = ("mesh",)

    @property
    def part_numbers(self) -> np.ndarray:
        return np.zeros(len(self.triangles), int) if self.parts is None else self.parts

    @cached_property
    def area(self) -> float:
        first, second, third = np.moveaxis(self.triangles, 1, 0)
        return float(np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2)

    def moved(self, pose: Pose) -> "Surface":
        return replace(self, triangles=pose.of(self.triangles))

    def outward_signs(self) -> np.ndarray:
        """For each part: 1 if it is closed and its triangles' normals point out of it, −1 if in, and else 0."""
        signs = []
        for number in range(len(self.names)):
            triangles = self.triangles[self.part_numbers == number]
            triangles = (triangles - triangles.mean(axis=(0, 1))) / np.ptp(triangles, axis=(0, 1)).max()
            # A closed surface has the same volume about any point, and its areas cancel as vectors.
            first, second, third = np.moveaxis(triangles, 1, 0)
            areas = np.cross(second - first, third - first)
            is_closed = np.linalg.norm(areas.sum(axis=0)) < 1e-3 * np.linalg.norm(areas, axis=1).sum()
            volume, spreads = np.sum(first * areas), np.einsum("ti,tj->ij", triangles.mean(axis=1), areas)
            signs.append(
                np.sign(volume) * (is_closed and np.allclose(spreads, volume / 3 * np.eye(3), 0, 1e-2 * abs(volume)))
            )
        return np.array(signs)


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
    that box it takes only the points that `allows` marks. `sources` is its kind: electric, magnetic or both. With
    `zero_field`, it leaves no field inside its closed surface. On a surface it `is_tangential`, unless the data need
    a current across that. `face` is the plane of the antenna's face, where a scan's file states it. `doubts`
    are what the search for it left open.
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
    zero_field: bool = False
    is_tangential: bool = True
    face: Plane | None = None
    doubts: tuple[Doubt, ...] = ()

    def doubting(self, doubt: Doubt, is_due: bool = True) -> "Domain":
        return replace(self, doubts=(*self.doubts, doubt)) if is_due and doubt not in self.doubts else self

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
