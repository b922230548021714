"""The elements of an array: boxes in which current may flow."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.pose import Pose

# A box has one point more along an axis for each step of this many shortest wavelengths.
STEP = 0.25
# A point this far outside a box, in units of the array's extent, is on its face.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Boxes:
    """`centers` and `sizes` are (E, 3), in the drawing's frame, which stands in a `pose`. A size may be 0."""

    centers: np.ndarray
    sizes: np.ndarray
    pose: Pose = field(default_factory=Pose)

    def __len__(self) -> int:
        return len(self.centers)

    @property
    def corners(self) -> np.ndarray:
        """Where they stand."""
        signs = np.indices((2, 2, 2)).reshape(3, -1, 1).transpose(1, 2, 0) - 0.5
        return self.pose.of(self.centers + signs * self.sizes).reshape(-1, 3)

    def moved(self, pose: Pose) -> "Boxes":
        return Boxes(self.centers, self.sizes, self.pose.then(pose))

    def kinds(self) -> list[np.ndarray]:
        """The places of the boxes of each size."""
        numbers = np.unique(self.sizes, axis=0, return_inverse=True)[1].ravel()
        return [np.flatnonzero(numbers == number) for number in range(numbers.max() + 1)]

    def owners(self, points: np.ndarray) -> np.ndarray:
        """The place of the box that holds each point, or −1."""
        owners = np.full(len(points), -1)
        slack = ROUNDING * np.abs(self.corners).max()
        for place, (center, size) in enumerate(zip(self.centers, self.sizes, strict=True)):
            owners[(np.abs(points - center) <= size / 2 + slack).all(axis=1)] = place
        return owners

    def overlap(self) -> tuple[int, int] | None:
        """The first two boxes that share more than a face."""
        pairs = KDTree(self.centers).query_pairs(float(self.sizes.max()), p=np.inf, output_type="ndarray")
        first, second = pairs[np.lexsort(pairs.T[::-1])].T
        gaps, reach = np.abs(self.centers[first] - self.centers[second]), (self.sizes[first] + self.sizes[second]) / 2
        # Typed sizes are rounded, so boxes that are meant to touch may cross by a little.
        found = np.flatnonzero(((gaps < 0.99 * reach) | (gaps == 0)).all(axis=1))
        return (int(first[found[0]]), int(second[found[0]])) if len(found) else None


def node_counts(size: np.ndarray, wavelength: float) -> np.ndarray:
    """The points along each axis of a box. One that is thinner than a tenth of a step counts as flat."""
    return np.ceil(size / (STEP * wavelength) - 0.1) + 1


def nodes(size: np.ndarray, wavelength: float) -> np.ndarray:
    """Gauss's points (P, 3) about a box's centre. The fewest points then radiate as any current in the box does."""
    counts = node_counts(size, wavelength).astype(int)
    lines = [edge / 2 * np.polynomial.legendre.leggauss(count)[0] for edge, count in zip(size, counts, strict=True)]
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
