"""The planes, cylinders or spheres on which a scan's probes lie."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

PLANE, CYLINDER, SPHERE = "plane", "cylinder", "sphere"
# A surface is no thicker than this share of its width, and than this many shortest wavelengths.
FLATNESS, THICKEST = 0.1, 1.5
# Two surfaces are this many steps of the scan apart, or more. Each of several has at least so many probes.
APART, FEWEST_PROBES, MOST_SURFACES = 0.2, 16, 24
# The shape is judged on at most so many probes.
SAMPLE = 20_000


@dataclass(frozen=True, eq=False)
class ScanSurfaces:
    """Surfaces of one `shape` about the `center` (3,). `axis` is a plane's normal or a cylinder's axis.

    Each has one of the ascending `levels`: its coordinate along the normal, or its radius.
    """

    shape: str
    axis: int
    center: np.ndarray
    levels: np.ndarray

    def _offsets(self, positions: np.ndarray) -> np.ndarray:
        return np.asarray((positions - self.center) * ((np.arange(3) != self.axis) | (self.shape == SPHERE)))

    def heights(self, positions: np.ndarray) -> np.ndarray:
        return positions[:, self.axis] if self.shape == PLANE else np.linalg.norm(self._offsets(positions), axis=1)

    def normals(self, positions: np.ndarray) -> np.ndarray:
        """The unit vectors (M, 3) along which the height grows."""
        if self.shape == PLANE:
            return np.broadcast_to(np.eye(3)[self.axis], positions.shape)
        return np.asarray(self._offsets(positions) / self.heights(positions).clip(1e-300)[:, None])

    def numbers(self, positions: np.ndarray) -> np.ndarray:
        """The place among the `levels` of the surface that each position lies on."""
        return np.asarray(np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, self.heights(positions)))


def step_of(probes: np.ndarray) -> float:
    """The usual distance between neighbours. Gaps in a grid do not change it."""
    return float(np.quantile(KDTree(probes).query(probes[:: 1 + len(probes) // 5000], [2])[0], 0.2))


def round_center(probes: np.ndarray) -> np.ndarray:
    """That of the sphere, or in two dimensions the circle, which fits the probes best."""
    middle = probes.mean(axis=0)
    offsets = probes - middle
    found = np.linalg.lstsq(np.column_stack([2 * offsets, np.ones(len(probes))]), np.sum(offsets**2, axis=1))[0]
    return np.asarray(middle + found[:-1])


def surfaces_of(probes: np.ndarray, wavelength: float) -> ScanSurfaces | None:
    """The fewest that hold all the probes, and of those the thinnest; or None."""
    if len(probes) < 4:
        return None
    probes = np.random.default_rng(0).permutation(probes)[:SAMPLE]
    origin, none, step = np.zeros(3), np.empty(0), step_of(probes)
    shapes = [ScanSurfaces(PLANE, axis, origin, none) for axis in range(3)]
    shapes += [ScanSurfaces(SPHERE, 2, center, none) for center in (origin, round_center(probes))]
    for axis in range(3):
        centers = origin, np.insert(round_center(np.delete(probes, axis, axis=1)), axis, 0)
        shapes += [ScanSurfaces(CYLINDER, axis, center, none) for center in centers]
    found = [one for shape in shapes if (one := _sorted_onto(shape, probes, step, wavelength))]
    return min(found, key=lambda one: (len(one[0].levels), one[0].shape != PLANE, one[1]))[0] if found else None


def _sorted_onto(
    shape: ScanSurfaces, probes: np.ndarray, step: float, wavelength: float
) -> tuple[ScanSurfaces, float] | None:
    """With its levels, and its thickness in steps."""
    heights, width = shape.heights(probes), np.sort(np.ptp(probes, axis=0))[1]
    order = np.argsort(heights)
    groups = np.split(order, np.flatnonzero(np.diff(heights[order]) > APART * step) + 1)
    thickest = min(FLATNESS * width, THICKEST * wavelength)
    if not (len(groups) <= MOST_SURFACES and all(_is_filled(shape, probes[rows], width) for rows in groups)):
        groups = [order]
    if (thickness := max(float(np.ptp(heights[rows])) for rows in groups)) >= thickest:
        return None
    levels = np.array([np.median(heights[rows]) for rows in groups])
    return replace(shape, levels=levels), round(thickness / step, 3)


def _is_filled(shape: ScanSurfaces, probes: np.ndarray, width: float) -> bool:
    """Whether they cover an area, as the rings of a sphere's or a cylinder's grid do not."""
    if len(probes) < FEWEST_PROBES:
        return False
    if shape.shape != PLANE:
        return bool(np.ptp(probes, axis=0).min() > FLATNESS * width)
    flat = np.delete(probes, shape.axis, axis=1)
    offsets, sizes = np.abs(flat - (flat.min(axis=0) + flat.max(axis=0)) / 2), np.ptp(flat, axis=0)
    return bool(sizes.min() > 2 * FLATNESS * width and (offsets < 0.3 * sizes).all(axis=1).any())
