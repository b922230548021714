"""Known wires, along which alone current may flow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mcviewer.solver.model.pose import Pose

# Ends touch within this share of a segment's length, as they do in NEC.
TOUCHING = 1e-3
# No more ends than this are sought round each. Those of a larger junction are joined through one another.
NEIGHBOURS = 16


@dataclass(frozen=True, eq=False)
class Wires:
    """`segments` (S, 2 ends, 3) are in the user's frame, and `tags` (S,) number the wire that each belongs to.

    A current is positive from a segment's first end to its second. `scatter` is the standard deviation of each
    coordinate, where those were rounded.
    """

    segments: np.ndarray
    tags: np.ndarray
    scatter: float = 0.0

    def __len__(self) -> int:
        return len(self.tags)

    @property
    def centers(self) -> np.ndarray:
        return np.asarray(self.segments.mean(axis=1))

    @property
    def spans(self) -> np.ndarray:
        return np.asarray(self.segments[:, 1] - self.segments[:, 0])

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.asarray(np.linalg.norm(self.spans, axis=1))

    @cached_property
    def nodes(self) -> np.ndarray:
        """A number for each end (S, 2), which ends that touch share."""
        return self._nodes_within(TOUCHING * self.lengths)

    @cached_property
    def pieces(self) -> np.ndarray:
        """A number for each segment, which all that are connected share."""
        return _components(self.nodes[:, 0], self.nodes[:, 1], self.nodes.max() + 1)[self.nodes[:, 0]]

    def runs(self) -> list[slice]:
        """The wires as a user counts them: segments of one tag that follow one another, end to end."""
        is_new = (np.diff(self.tags) != 0) | (self.nodes[1:, 0] != self.nodes[:-1, 1])
        starts = [0, *(np.flatnonzero(is_new) + 1).tolist(), len(self)]
        return list(map(slice, starts, starts[1:]))

    def incidence(self, has_ground: bool) -> sparse.csr_array:
        """From the segments' currents to what flows into each node (N, S). A ground takes up any current."""
        count = len(self)
        places = self.nodes.ravel(), np.repeat(np.arange(count), 2)
        matrix = sparse.csr_array((np.tile([-1.0, 1.0], count), places))
        is_grounded = has_ground & (np.abs(self.segments[..., 2]) <= TOUCHING * self.lengths[:, None])
        return matrix[np.setdiff1d(self.nodes, self.nodes[is_grounded])]

    def welded(self, gap: float) -> "Wires":
        """With the ends that rounding has parted by up to `gap` put together again."""
        nodes = self._nodes_within(np.clip(gap, TOUCHING * self.lengths, self.lengths / 4)).ravel()
        sums = np.column_stack([np.bincount(nodes, along) for along in self.segments.reshape(-1, 3).T])
        return Wires((sums / np.bincount(nodes)[:, None])[nodes].reshape(-1, 2, 3), self.tags)

    def moved(self, pose: Pose) -> "Wires":
        return Wires(pose.of(self.segments), self.tags, self.scatter)

    def divided(self, counts: np.ndarray) -> "Wires":
        """With each segment cut into so many equal parts."""
        owners = np.repeat(np.arange(len(self)), counts)
        steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        along = (steps[:, None] + [0, 1]) / counts[owners, None]
        return Wires(self.segments[owners, :1] + along[..., None] * self.spans[owners, None], self.tags[owners])

    def _nodes_within(self, reaches: np.ndarray) -> np.ndarray:
        ends, reaches = self.segments.reshape(-1, 3), np.repeat(reaches, 2)
        gaps, others = KDTree(ends).query(ends, min(NEIGHBOURS, len(ends)))
        rows, columns = np.nonzero(gaps <= np.minimum(reaches[:, None], reaches[others]))
        return _components(rows, others[rows, columns], len(ends)).reshape(-1, 2)


def _components(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    links = sparse.csr_matrix((np.ones(len(first)), (first, second)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])
