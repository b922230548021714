"""Which directions the data vouch for, and which side of the antenna they never saw."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from mcviewer.solver.model import sphere
from mcviewer.solver.model.surroundings import MIRROR

# An empty cap is a gap if its radius is this many times the usual distance to the fourth neighbour. Directions that
# are drawn at random leave none so wide.
GAP_BY_SPACING = 2.0
# In degrees: an empty cap of this radius is always a gap, and one of this is a side that was not seen.
SURE_GAP, UNSEEN_SIDE = 40.0, 55.0
# A direction on a cap's rim, to within this much in the cosine, lies outside it.
RIM = 1e-5
# The most caps that are tried at once.
BATCH = 16


@dataclass(frozen=True, eq=False)
class Caps:
    """The directions whose cosine with one of the `centers` (N, 3) exceeds its entry in `cosines` (N,)."""

    centers: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    cosines: np.ndarray = field(default_factory=lambda: np.empty(0))

    def wider_than(self, radius: float) -> "Caps":
        rows = self.cosines < np.cos(radius)
        return Caps(self.centers[rows], self.cosines[rows])

    def apart(self) -> "Caps":
        """Without those whose centres lie in a wider one, and which only fray its rim."""
        kept: list[int] = []
        for row in np.argsort(self.cosines):
            if Caps(self.centers[kept], self.cosines[kept]).miss(self.centers[row]):
                kept.append(row)
        return Caps(self.centers[kept], self.cosines[kept])

    def miss(self, directions: np.ndarray) -> np.ndarray:
        """Whether each direction (..., 3) lies outside them all."""
        left = directions.reshape(-1, 3)
        outside, rows = np.zeros(len(left), bool), np.arange(len(left))
        # The widest caps come first, and leave few directions for the thousands that may follow.
        for some in np.split(np.argsort(self.cosines), range(BATCH, len(self.cosines), BATCH)):
            clear = (left @ self.centers[some].T <= self.cosines[some] + RIM).all(axis=1)
            left, rows = left[clear], rows[clear]
        outside[rows] = True
        return outside.reshape(directions.shape[:-1])


@dataclass(frozen=True, eq=False)
class Sight:
    """`vouches` tells for directions (..., 3) whether the data do. Whatever a current sends into the `unseen` caps is
    an artefact, such as a sheet's mirror image of its beam, and is not counted. By default all is known."""

    vouches: Callable[[np.ndarray], np.ndarray] = Caps().miss
    unseen: Caps = field(default_factory=Caps)


def _empty_caps(directions: np.ndarray) -> Caps:
    """The widest caps that hold none of the directions (M, 3): those that the faces of their convex hull cut off."""
    # Joggling lets the directions lie on one circle. The faces of any circle then merge again.
    faces = ConvexHull(directions, qhull_options="QJ").equations
    faces = faces[np.unique(faces.round(3) + 0.0, axis=0, return_index=True)[1]]
    return Caps(faces[:, :3], -faces[:, 3])


def _gaps(directions: np.ndarray, size: float, over_ground: bool) -> Caps:
    """A gap is wide both for the directions' own spacing and for the finest detail that the source can radiate."""
    if len(directions) < 5:
        return Caps(np.array([[0.0, 0, 1], [0, 0, -1]]), np.full(2, -1.0))
    chords = KDTree(directions).query(directions[:: 1 + len(directions) // 2000], [5])[0]
    least = max(GAP_BY_SPACING * np.quantile(chords, 0.9), np.pi / sphere.degree_of(size))
    # With their images the directions close over the horizon.
    caps = _empty_caps(np.vstack([directions, directions * MIRROR]) if over_ground else directions)
    return caps.wider_than(min(least, np.radians(SURE_GAP)))


def sight_of(directions: np.ndarray, size: float, over_ground: bool, used: np.ndarray | None = None) -> Sight:
    """That of samples in these directions, or of those that were `used`, for a source with κ × radius = `size`."""
    gaps = _gaps(directions, size, over_ground)
    # Thinning widens the spacing, which would hide the gaps between a few cuts.
    if used is not None and not used.all():
        more = _gaps(directions[used], size, over_ground)
        gaps = Caps(np.vstack([gaps.centers, more.centers]), np.hstack([gaps.cosines, more.cosines]))
    return Sight(gaps.miss, gaps.wider_than(np.radians(UNSEEN_SIDE)).apart())
