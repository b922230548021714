"""The points at which current may flow, from coarse to fine."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.domain import Domain, Surface
from mcviewer.solver.model.support import patches_of

# The first points are at most this share of the side apart, and at most this many shortest wavelengths.
COARSE_SHARE, COARSE_SPACING = 1 / 4, 0.36
# A side of more wavelengths than this takes the wider spacing, which nearly halves the first rounds' work.
LARGE_SIDE, WIDE_SPACING = 4.0, 0.44
# By default the spacing is then halved this many times. A surface's points lie on no lattice, and are dear to find.
HALVINGS, SURFACE_HALVINGS = 3, 2


def default_spacing(domain: Domain, wavelength: float) -> float:
    side, halvings = domain.extent, SURFACE_HALVINGS if isinstance(domain.support, Surface) else HALVINGS
    return float(side / np.ceil(side / _coarse_spacing(side, wavelength)) / 2**halvings)


def spacings(domain: Domain, wavelength: float) -> list[float]:
    """Each is half the one before, and the last is the domain's."""
    assert domain.spacing is not None
    halvings = int(np.log2(_coarse_spacing(domain.extent, wavelength) / domain.spacing) + 1e-9)
    return [domain.spacing * 2**power for power in range(max(halvings, 0), -1, -1)]


def everywhere(domain: Domain, spacing: float) -> np.ndarray:
    """All the points of one spacing: (V, 3)."""
    if isinstance(domain.support, Surface):
        return patches_of(domain, spacing).points
    first, counts = _lattice(domain, spacing)
    return _allowed(domain, first + spacing * np.indices(tuple(counts)).reshape(3, -1).T)


def around(domain: Domain, spacing: float, points: np.ndarray, reach: float) -> np.ndarray:
    """The points of one spacing that lie within `reach` of any of `points`."""
    if isinstance(domain.support, Surface):
        candidates = everywhere(domain, spacing)
    else:
        first, counts = _lattice(domain, spacing)
        steps = np.minimum(int(reach / spacing + 0.5), counts - 1)
        cells = np.rint((points - first) / spacing).astype(int)[:, None] + np.indices(2 * steps + 1).reshape(3, -1).T
        numbers = np.unique(np.ravel_multi_index(tuple((cells - steps).T), counts, mode="clip"))
        candidates = _allowed(domain, first + spacing * np.transpose(np.unravel_index(numbers, counts)))
    return candidates[near(candidates, points, reach)]


def carried(domain: Domain, spacing: float, points: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """The part of the moments `roots` (V, C, n) that can flow at these points."""
    if not (isinstance(domain.support, Surface) and domain.is_tangential):
        return roots
    patches = patches_of(domain, spacing)
    return np.asarray(patches.tangential(roots.shape[1])[KDTree(patches.points).query(points)[1]] @ roots)


def near(candidates: np.ndarray, points: np.ndarray, reach: float) -> np.ndarray:
    """Whether each candidate lies within `reach` of any of `points`."""
    return np.isfinite(KDTree(points).query(candidates, distance_upper_bound=reach)[0])


def _allowed(domain: Domain, points: np.ndarray) -> np.ndarray:
    return points if domain.allows is None else points[domain.allows(points)]


def _lattice(domain: Domain, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """The lowest point, and the number of points along each axis."""
    box = domain.box
    counts = ((box[1] - box[0]) / spacing + 1e-6).astype(int) + 1
    return box.mean(axis=0) - spacing * (counts - 1) / 2, counts


def _coarse_spacing(side: float, wavelength: float) -> float:
    if side > LARGE_SIDE * wavelength:
        return WIDE_SPACING * wavelength
    return min(COARSE_SPACING * wavelength, COARSE_SHARE * side)
