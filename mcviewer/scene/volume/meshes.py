"""Cutting, outlining and simplifying triangles (T, 3, 3) and line segments (S, 2, 3)."""

import numpy as np

# Corners closer than one part in this many of the model's size are the same corner.
WELDING_CELLS = 2**20


def _cell_numbers(points: np.ndarray, cells: int) -> tuple[np.ndarray, np.ndarray]:
    """For each occupied cell of a grid over the points, the place of one of them; and each point's cell."""
    size = float(np.ptp(points, axis=0).max()) or 1.0
    x, y, z = np.rint((points - points.min(axis=0)) * (cells / size)).astype(np.int64).T
    _, first, numbers = np.unique((x * (cells + 1) + y) * (cells + 1) + z, return_index=True, return_inverse=True)
    return first, numbers


def silhouettes(triangles: np.ndarray) -> list[np.ndarray]:
    """Seen along x, y and z, the edges that lack a face on one side. The faces' winding plays no part."""
    if not len(triangles):
        return [np.empty((0, 2, 3))] * 3
    first, numbers = _cell_numbers(triangles.reshape(-1, 3), WELDING_CELLS)
    points, starts = triangles.reshape(-1, 3)[first], numbers.reshape(-1, 3)
    ends = np.roll(starts, -1, axis=1)
    keys, edges = np.unique(np.minimum(starts, ends) * len(points) + np.maximum(starts, ends), return_inverse=True)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    # A face that is edge-on to within rounding lies on neither side.
    facing = np.sign(normals) * (np.abs(normals) > 1e-4 * np.linalg.norm(normals, axis=1, keepdims=True))
    found = []
    for axis in range(3):
        sides = (facing[:, axis, None] * np.sign(ends - starts)).ravel()
        left, right = (np.bincount(edges.ravel(), sides == sign, len(keys)) > 0 for sign in (1, -1))
        found.append(points[np.column_stack(np.divmod(keys[~(left & right)], len(points)))])
    return found


def _split(triangles: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Triangles that cross height 0, with the corner that is alone on its side first; and the crossings (T, 2, 3)."""
    above = heights > 0
    alone = np.where(above.sum(axis=1) == 1, above.argmax(axis=1), above.argmin(axis=1))
    turned = np.arange(len(alone))[:, None], (alone[:, None] + np.arange(3)) % 3
    triangles, heights = triangles[turned], heights[turned]
    shares = heights[:, :1] / (heights[:, :1] - heights[:, 1:])
    return triangles, triangles[:, :1] + shares[..., None] * (triangles[:, 1:] - triangles[:, :1])


def section(triangles: np.ndarray, axis: int, at: float) -> np.ndarray:
    """The segments in which a plane cuts triangles that all cross it."""
    return _split(triangles, triangles[..., axis] - at)[1]


def below_zero(triangles: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The part in which `heights` (T, 3), interpolated between the corners, are not above 0."""
    outside = (heights > 0).sum(axis=1)
    if not outside.any():
        return triangles
    one, near = _split(triangles[outside == 1], heights[outside == 1])
    two, far = _split(triangles[outside == 2], heights[outside == 2])
    pieces = [one[:, 1:], near[:, 1:]], [one[:, 1:2], near[:, ::-1]], [two[:, :1], far]
    return np.concatenate([triangles[outside == 0], *(np.hstack(piece) for piece in pieces)])


def clip_triangles(triangles: np.ndarray) -> np.ndarray:
    """The part within ±0.5 on every axis."""
    for axis in range(3):
        for sign in -1, 1:
            triangles = below_zero(triangles, sign * triangles[..., axis] - 0.5)
    return triangles


def clip_segments(segments: np.ndarray, axis: int, low: float, high: float) -> np.ndarray:
    """The part between two planes."""
    heights = segments[..., axis]
    segments = segments[(heights.max(axis=1) >= low) & (heights.min(axis=1) <= high)]
    heights, along = segments[..., axis], segments[:, 1:] - segments[:, :1]
    rise = np.where(along[..., axis] == 0, 1, along[..., axis])
    return segments + ((heights.clip(low, high) - heights) / rise)[..., None] * along


def simplified(triangles: np.ndarray, most: int) -> np.ndarray:
    """At most so many triangles, by merging the corners in each cell of an ever coarser grid.

    A rod that is thinner than a cell stays as threads: triangles whose last two corners are the same.
    """
    cells = 120
    while len(triangles) > most:
        corners = triangles.reshape(-1, 3)
        _, numbers = _cell_numbers(corners, cells)
        points = np.column_stack([np.bincount(numbers, part) for part in corners.T]) / np.bincount(numbers)[:, None]
        faces = np.sort(numbers.reshape(-1, 3), axis=1)
        steps, places = np.count_nonzero(np.diff(faces, axis=1), axis=1), len(points) ** np.arange(2, -1, -1)
        whole, flat = faces[steps == 2], faces[steps == 1][:, [0, 2, 2]]
        edges = whole[:, [[0, 1, 1], [0, 2, 2], [1, 2, 2]]] @ places
        faces = np.concatenate([whole, flat[~np.isin(flat @ places, edges, kind="sort")]])
        triangles = points[faces[np.unique(faces @ places, return_index=True)[1]]]
        cells = int(0.75 * cells)
    return triangles


def refined(triangles: np.ndarray, longest: float, most: int) -> np.ndarray:
    """The same surface, with the longest edge of each triangle halved until none is too long or there are `most`."""
    done: list[np.ndarray] = []
    while 0 < len(triangles) < most - sum(map(len, done)):
        lengths = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        long = lengths.max(axis=1) > longest
        done.append(triangles[~long])
        a, b, c = (triangles[long, (lengths[long].argmax(axis=1) + turn) % 3] for turn in range(3))
        triangles = np.concatenate([np.stack([end, (a + b) / 2, c], axis=1) for end in (a, b)])
    return np.concatenate([*done, triangles])


def thinned(lines: np.ndarray, most: int) -> np.ndarray:
    """At most so many lines (K, 2, 2) of a picture one unit wide, by moving their ends to an ever coarser grid."""
    cells = 1024
    while len(lines) > most:
        ends = np.sort(np.rint(lines * cells) @ (1, 1j), axis=1)
        ends = ends[ends[:, 0] != ends[:, 1]]
        whole = ends.view(float).astype(np.int64) + cells
        _, first = np.unique(np.ravel_multi_index(tuple(whole.T), (2 * cells + 1,) * 4), return_index=True)
        lines, cells = ends[first].view(float).reshape(-1, 2, 2) / cells, cells // 2
    return lines
