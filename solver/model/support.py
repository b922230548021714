"""Where a plane or a surface meets the cube."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Cube, Domain, Plane, Surface
from mcviewer.solver.pulse import pulse

MAX_SUPPORT_POINTS = 250_000
TRIANGLES_AT_ONCE = 2**15
# A surface is first covered with candidates, in cells this many times finer than the spacing.
CELLS_PER_SPACING = 3
MAX_CELLS_PER_SIDE = 2**20
# Points picked no closer than this many spacings come to about one for each square spacing.
LEAST_DISTANCE = 0.85
# A support this far outside the cube, in sides, is on its face.
ROUNDING = 1e-6
# A patch is flat if its normals have this share along one axis. At an edge or on a thin rod current flows any way.
FLAT = 0.85


@dataclass(frozen=True, eq=False)
class Patches:
    """A surface's `points` (V, 3), and of the patch that is nearest to each: its area, its part and its unit normal.

    The normal follows the triangles' winding. A patch that `is_flat` carries no current along it.
    """

    points: np.ndarray
    areas: np.ndarray
    parts: np.ndarray
    normals: np.ndarray
    is_flat: np.ndarray

    def tangential(self, components: int) -> np.ndarray:
        """What takes any moments of one kind or both to those that the patches can carry: (V, C, C)."""
        across = self.normals * self.is_flat[:, None]
        return np.kron(np.eye(components // 3), np.eye(3) - across[:, :, None] * across[:, None])


def areas_and_normals(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    doubled = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    sizes = np.linalg.norm(doubled, axis=1)
    return sizes / 2, doubled / sizes.clip(1e-300)[:, None]


def patches_of(domain: Domain, spacing: float) -> Patches:
    assert isinstance(domain.support, Surface)
    return _patches(domain.support, domain.cube, spacing)


@lru_cache(4)
def _patches(surface: Surface, cube: Cube, spacing: float) -> Patches:
    points = surface_points(surface, cube, spacing)
    tree, count = KDTree(points - cube.center), len(points)
    sums, scatters = np.zeros((count, 3)), np.zeros((count, 3, 3))
    by_part = np.zeros((count, len(surface.names)))
    for pieces, owners in small_pieces(surface.triangles - cube.center, spacing / 2, cube.side * (0.5 + ROUNDING)):
        nearest, (sizes, normals) = tree.query(pieces.mean(axis=1))[1], areas_and_normals(pieces)
        np.add.at(by_part, (nearest, surface.part_numbers[owners]), sizes)
        np.add.at(sums, nearest, sizes[:, None] * normals)
        np.add.at(scatters, nearest, sizes[:, None, None] * normals[:, :, None] * normals[:, None])
    areas = by_part.sum(axis=1).clip(1e-3 * spacing**2)
    shares, axes = np.linalg.eigh(scatters)
    normals = axes[:, :, 2] * np.copysign(1, np.sum(axes[:, :, 2] * sums, axis=1, keepdims=True))
    return Patches(points, areas, by_part.argmax(axis=1), normals, shares[:, 2] > FLAT * areas)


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
    _check_count(areas_and_normals(inside)[0].sum() / spacing**2, spacing)

    batches = [np.empty((0, 3))]
    for pieces, _ in small_pieces(triangles, 2 * cell, half):
        points = np.concatenate([pieces.mean(axis=1), pieces.reshape(-1, 3)])
        batches.append(_one_per_cell(points[(np.abs(points) <= half).all(axis=1)], half, cell))
        if sum(map(len, batches[1:])) > len(batches[0]):
            batches = [_one_per_cell(np.concatenate(batches), half, cell)]
            _check_count(len(batches[0]) / CELLS_PER_SPACING**2, spacing)
    candidates = _one_per_cell(np.concatenate(batches), half, cell)
    if not len(candidates):
        raise _misses("The surface", cube)
    return _spread(candidates, LEAST_DISTANCE * spacing) + cube.center


def small_pieces(
    triangles: np.ndarray, longest: float, half: float = np.inf
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Halve those that reach within ±`half` until no edge is over `longest`. Each batch comes with its owners."""
    waiting = [(triangles, np.arange(len(triangles)))]
    while waiting:
        pulse()
        batch, owners = waiting.pop()
        if len(batch) > TRIANGLES_AT_ONCE:
            waiting += zip(np.array_split(batch, 2), np.array_split(owners, 2), strict=True)
            continue
        is_within = ((batch.min(axis=1) <= half) & (batch.max(axis=1) >= -half)).all(axis=1)
        edges = np.linalg.norm(np.roll(batch, -1, axis=1) - batch, axis=2)
        is_small = edges.max(axis=1) <= longest
        if (done := is_small & is_within).any():
            yield batch[done], owners[done]
        if len(large := np.flatnonzero(is_within & ~is_small)):
            first = edges[large].argmax(axis=1)
            start, end, apex = (batch[large, (first + turn) % 3] for turn in range(3))
            middle = (start + end) / 2
            halves = [np.stack(corners, axis=1) for corners in ((start, middle, apex), (middle, end, apex))]
            waiting.append((np.concatenate(halves), np.tile(owners[large], 2)))


def _one_per_cell(points: np.ndarray, half: float, cell: float) -> np.ndarray:
    cells = ((points + half) / cell).astype(np.int64)
    numbers = np.ravel_multi_index(tuple(cells.T), (MAX_CELLS_PER_SIDE + 2,) * 3)
    return points[np.unique(numbers, return_index=True)[1]]


def _spread(candidates: np.ndarray, distance: float) -> np.ndarray:
    """Each candidate in turn, unless one already taken is within `distance`."""
    tree = KDTree(candidates)
    is_free = np.ones(len(candidates), bool)
    taken: list[int] = []
    for place in range(len(candidates)):
        if is_free[place]:
            if len(taken) % 4096 == 0:
                pulse()
            taken.append(place)
            is_free[tree.query_ball_point(candidates[place], distance)] = False
    return candidates[taken]


def _check_count(count: float, spacing: float) -> None:
    if count > MAX_SUPPORT_POINTS:
        raise _too_many(spacing)


def _too_many(spacing: float) -> InputError:
    return InputError(
        f"The support needs over {MAX_SUPPORT_POINTS:,} points at a spacing of {spacing:.3g}. If it is not in the "
        "data's unit of length, give --mesh-unit. Otherwise give a smaller --side, a wider spacing or lower "
        "--frequencies."
    )


def _misses(name: str, cube: Cube) -> InputError:
    center = ", ".join(f"{x:.4g}" for x in cube.center)
    return InputError(
        f"{name} misses the cube of side {cube.side:.4g} about ({center}). Check that --support is in the data's "
        "frame, and give --mesh-unit if it has another unit of length, or change --center or --side."
    )
