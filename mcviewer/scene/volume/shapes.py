"""Meshes for the 3D view and its figure, and values read off a volume at their points. Lengths are in sides."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.spatial import KDTree

TUBE_SIDES, DISC_SIDES = 10, 6


@dataclass(frozen=True, eq=False)
class Mesh:
    """`faces` (T, 3) are triangles, (T, 2) lines or (T, 1) dots. With no `normals` (P, 3) it is not lit.

    Each of the `points` (P, 3) takes its value from its anchor, such as the axis of a tube, or else from its own place.
    """

    points: np.ndarray
    faces: np.ndarray
    normals: np.ndarray | None = None
    anchors: np.ndarray | None = None

    @cached_property
    def places(self) -> np.ndarray:
        return self.points if self.anchors is None else self.anchors


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def joined(parts: Sequence[Mesh]) -> Mesh:
    """Of meshes that are all lit."""
    starts = np.cumsum([0, *(len(part.points) for part in parts)])
    return Mesh(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.faces + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.normals for part in parts if part.normals is not None]),
        np.concatenate([part.places for part in parts]),
    )


def grid_faces(rows: int, columns: int) -> np.ndarray:
    """The triangles of points that are indexed [row, column]."""
    corners = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1, 1)
    return (corners + np.array([[0, 1, columns + 1], [0, columns + 1, columns]])).reshape(-1, 3)


def _repeated(faces: np.ndarray, count: int) -> np.ndarray:
    return (faces + (faces.max() + 1) * np.arange(count)[:, None, None]).reshape(-1, faces.shape[1])


def _rings(axes: np.ndarray, sides: int) -> np.ndarray:
    """Closed rings of unit vectors (K, sides + 1, 3) across some unit vectors."""
    first = unit(np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)]))
    angles = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    return first[:, None] * np.cos(angles) + np.cross(axes, first)[:, None] * np.sin(angles)


def tubes(segments: np.ndarray, radius: float, longest: float) -> Mesh:
    """Round segments (S, 2, 3), in pieces no longer than `longest`. Each has round ends, which also close the bends."""
    spans = segments[:, 1] - segments[:, 0]
    counts = np.ceil(np.linalg.norm(spans, axis=1) / longest).astype(int).clip(1)
    owners = np.repeat(np.arange(len(spans)), counts)
    steps = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    along = (steps[:, None] + [0, 0, 1, 1]) / counts[owners, None]
    middles, axes = segments[owners, :1] + along[..., None] * spans[owners, None], unit(spans[owners])
    sides = TUBE_SIDES if len(owners) < 1500 else TUBE_SIDES // 2
    tips = np.array([-1, 0, 0, 1])[:, None, None]
    normals = _rings(axes, sides)[:, None] * (tips == 0) + axes[:, None, None] * tips
    anchors = np.broadcast_to(middles[:, :, None], normals.shape).reshape(-1, 3)
    offsets = (radius * normals * np.where(tips == 0, 1, 0.6)).reshape(-1, 3)
    return Mesh(anchors + offsets, _repeated(grid_faces(4, sides + 1), len(owners)), normals.reshape(-1, 3), anchors)


def facets(triangles: np.ndarray) -> Mesh:
    """Flat triangles (T, 3, 3)."""
    normals = unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    return Mesh(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3), np.repeat(normals, 3, axis=0))


def sheet(low: np.ndarray, high: np.ndarray, step: float) -> Mesh:
    """The rectangle between two corners that share one coordinate."""
    counts = np.maximum(np.rint((high - low) / step).astype(int) + 1, 2)
    counts[flat := int(np.argmin(high - low))] = 1
    lines = [np.linspace(*ends) for ends in zip(low, high, counts, strict=True)]
    points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
    return Mesh(points, grid_faces(*np.delete(counts, flat)))


def boxes(centers: np.ndarray, sizes: np.ndarray) -> Mesh:
    """Each has the value at its centre."""
    square = np.array(list(product((-0.5, 0.5), repeat=2)))
    sides = list(product(range(3), (-1, 1)))
    corners = np.concatenate([np.insert(square, axis, sign / 2, axis=1) for axis, sign in sides])
    faces = [grid_faces(2, 2)[:, :: sign if axis == 1 else -sign] + 4 * n for n, (axis, sign) in enumerate(sides)]
    normals = np.repeat([sign * np.eye(3)[axis] for axis, sign in sides], 4, axis=0)
    return Mesh(
        (centers[:, None] + sizes[:, None] * corners).reshape(-1, 3),
        _repeated(np.concatenate(faces), len(centers)),
        np.tile(normals, (len(centers), 1)),
        np.repeat(centers, len(corners), axis=0),
    )


def discs(points: np.ndarray) -> Mesh:
    """The surface through some points, as discs that overlap, each in the plane of its neighbours."""
    distances, neighbours = KDTree(points).query(points, min(7, len(points)))
    spread = points[neighbours] - points[neighbours].mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(spread.transpose(0, 2, 1) @ spread)[1][..., 0]
    rims = points[:, None] + np.median(distances[:, 1]) * _rings(normals, DISC_SIDES)[:, :-1]
    fan = np.array([(0, corner, corner + 1) for corner in range(1, DISC_SIDES - 1)])
    return Mesh(rims.reshape(-1, 3), _repeated(fan, len(points)), np.repeat(normals, DISC_SIDES, axis=0))


def lines(segments: np.ndarray) -> Mesh:
    return Mesh(segments.reshape(-1, 3), np.arange(2 * len(segments)).reshape(-1, 2))


def dots(points: np.ndarray) -> Mesh:
    return Mesh(points, np.arange(len(points))[:, None])


def sampled(values: np.ndarray, points: np.ndarray, is_phase: bool = False) -> np.ndarray:
    """A volume [z, y, x] at points (P, 3), trilinearly. A phase in degrees is interpolated round the circle."""
    size = len(values)
    at = (np.clip(points, -0.5, 0.5) + 0.5) * (size - 1)
    below = np.minimum(at.astype(int), size - 2)
    strides, shares = size ** np.arange(3), (1 - (at - below).T, (at - below).T)
    first, flat, total = below @ strides, values.ravel(), np.zeros(len(points))
    for x, y, z in product((0, 1), repeat=3):
        corner = flat[first + strides @ (x, y, z)]
        corner = np.nan_to_num(np.exp(1j * np.radians(corner))) if is_phase else corner
        total = total + shares[x][0] * shares[y][1] * shares[z][2] * corner
    return np.where(np.abs(total) > 0.3, np.angle(total, deg=True), np.nan) if is_phase else total
