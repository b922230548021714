"""Where a plane or a surface meets the cube."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Cube, Plane, Surface

MAX_SUPPORT_POINTS = 250_000
TRIANGLES_AT_ONCE = 2**15
# A surface is first covered with candidates, in cells this many times finer than the spacing.
CELLS_PER_SPACING = 3
MAX_CELLS_PER_SIDE = 2**20
# Points picked no closer than this many spacings come to about one for each square spacing.
LEAST_DISTANCE = 0.85
# A support this far outside the cube, in sides, is on its face.
ROUNDING = 1e-6


def check_plane(plane: Plane, cube: Cube) -> None:
    if abs(plane.offset - cube.center[plane.axis]) > cube.side * (0.5 + ROUNDING):
        raise _misses(f"The plane {'xyz'[plane.axis]} = {plane.offset:g}", cube)


def surface_points(surface: Surface, cube: Cube, spacing: float) -> np.ndarray:
    """Points on the surface and inside the cube, about `spacing` apart: (V, 3)."""
    triangles = np.asarray(surface.triangles, float) - cube.center
    half = cube.side * (0.5 + ROUNDING)
    cell = min(spacing, cube.side) / CELLS_PER_SPACING
    if cube.side / cell >= MAX_CELLS_PER_SIDE:
        raise _too_many(spacing)
    inside = triangles[(np.abs(triangles) <= half).all(axis=(1, 2))]
    areas = np.linalg.norm(np.cross(inside[:, 1] - inside[:, 0], inside[:, 2] - inside[:, 0]), axis=1) / 2
    _check_count(areas.sum() / spacing**2, spacing)

    batches = [np.empty((0, 3))]
    for pieces in _small_pieces(triangles, half, 2 * cell):
        points = np.concatenate([pieces.mean(axis=1), pieces.reshape(-1, 3)])
        batches.append(_one_per_cell(points[(np.abs(points) <= half).all(axis=1)], half, cell))
        if sum(map(len, batches[1:])) > len(batches[0]):
            batches = [_one_per_cell(np.concatenate(batches), half, cell)]
            _check_count(len(batches[0]) / CELLS_PER_SPACING**2, spacing)
    candidates = _one_per_cell(np.concatenate(batches), half, cell)
    if not len(candidates):
        raise _misses("The surface", cube)
    return _spread(candidates, LEAST_DISTANCE * spacing) + cube.center


def _small_pieces(triangles: np.ndarray, half: float, longest: float) -> Iterator[np.ndarray]:
    """Halve the triangles that reach into the cube until no edge is over `longest`, a batch at a time."""
    waiting = [triangles]
    while waiting:
        batch = waiting.pop()
        if len(batch) > TRIANGLES_AT_ONCE:
            waiting += np.array_split(batch, 2)
            continue
        batch = batch[((batch.min(axis=1) <= half) & (batch.max(axis=1) >= -half)).all(axis=1)]
        edges = np.linalg.norm(np.roll(batch, -1, axis=1) - batch, axis=2)
        is_small = edges.max(axis=1) <= longest
        if is_small.any():
            yield batch[is_small]
        large = np.flatnonzero(~is_small)
        if len(large):
            first = edges[large].argmax(axis=1)
            start, end, apex = (batch[large, (first + turn) % 3] for turn in range(3))
            middle = (start + end) / 2
            waiting.append(np.concatenate([np.stack([corner, middle, apex], axis=1) for corner in (start, end)]))


def _one_per_cell(points: np.ndarray, half: float, cell: float) -> np.ndarray:
    cells = ((points + half) / cell).astype(np.int64)
    numbers = np.ravel_multi_index(tuple(cells.T), (MAX_CELLS_PER_SIDE + 2,) * 3)
    return points[np.unique(numbers, return_index=True)[1]]


def _spread(candidates: np.ndarray, distance: float) -> np.ndarray:
    """Each candidate in turn, unless one already taken is within `distance`."""
    tree = KDTree(candidates)
    is_free = np.ones(len(candidates), bool)
    taken = []
    for place in range(len(candidates)):
        if is_free[place]:
            taken.append(place)
            is_free[tree.query_ball_point(candidates[place], distance)] = False
    return candidates[taken]


def _check_count(count: float, spacing: float) -> None:
    if count > MAX_SUPPORT_POINTS:
        raise _too_many(spacing)


def _too_many(spacing: float) -> InputError:
    return InputError(
        f"The support needs over {MAX_SUPPORT_POINTS:,} points at a spacing of {spacing:.3g}. Check that it is in the "
        "data's unit of length, or give a smaller --side, a wider spacing or lower --frequencies."
    )


def _misses(name: str, cube: Cube) -> InputError:
    center = ", ".join(f"{x:.4g}" for x in cube.center)
    return InputError(
        f"{name} misses the cube of side {cube.side:.4g} about ({center}). Check that --support is in the data's "
        "frame and unit of length, or change --center or --side."
    )
