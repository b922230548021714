"""Warnings that the directions cannot show what is in the cube, or that the cube does not hold the source."""

import math

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan

FEWEST_DIRECTIONS = 12
# Directions are judged on a sample of this many.
SAMPLE = 2000
# Up to this many circles are a few cuts, if they hold this share of the directions.
FEW_CUTS, SHARE_ON_CUTS = 4, 0.97
# The least standard deviation of the directions along any axis. A half sphere has 0.29, and a cone of ±50° has 0.11.
# On a plane the depth is known, and only the axes within it count: there a cone of ±20° has 0.15.
LEAST_SPREAD, LEAST_SPREAD_ON_PLANE = 0.11, 0.15
# A regular grid aliases when its step, in radians, is over this many wavelengths for each side of the cube.
ALIASING_STEP = 1.1
# A sparse current can be found from fewer directions than the cube has independent patterns, but not this much fewer.
MAX_PATTERNS_PER_DIRECTION = 2.5
# A point is on a face if it is within this share of the side of it.
FACE_DEPTH = 0.04
# The most of its energy that a sparse current may have on the faces. A current at every point of the cube always has
# some there, and may have this many times the faces' share of the points.
FACE_SHARE, FACE_EXCESS = 0.1, 1.22


def sampling_warnings(measurements: Measurements | Scan, domain: Domain) -> list[str]:
    """Each is a sentence or two, with the remedy. The highest frequency that has many directions is judged."""
    if isinstance(measurements, Scan):
        return []
    counts = np.bincount(measurements.frequency_numbers)
    place = np.flatnonzero(counts >= counts.max() / 10)[-1]
    directions = measurements.directions[measurements.frequency_numbers == place]
    if len(directions) < FEWEST_DIRECTIONS:
        return [
            f"There are only {len(directions)} directions, too few to show where current flows. "
            "Export the pattern over the whole sphere."
        ]
    wavelengths = domain.cube.side * float(measurements.distinct_wavenumbers[place]) / (2 * np.pi)
    sample = directions[np.random.default_rng(0).permutation(len(directions))[:SAMPLE]]
    if warning := _cuts_warning(sample):
        return [warning]
    warnings = _sector_warning(sample, domain), _coarseness_warning(directions, sample, wavelengths, domain)
    return [warning for warning in warnings if warning]


def shape_warnings(measurements: Measurements | Scan) -> list[str]:
    """Those that hold wherever current may flow: that the directions are a few cuts, or a small sector."""
    if isinstance(measurements, Scan):
        return []
    directions = np.unique(measurements.directions, axis=0)
    if len(directions) < FEWEST_DIRECTIONS:
        return []
    sample = directions[np.random.default_rng(0).permutation(len(directions))[:SAMPLE]]
    facing = Plane(int(np.abs(sample.mean(axis=0)).argmax()), 0.0)
    warning = _cuts_warning(sample) or _sector_warning(sample, Domain(support=facing))
    return [warning] if warning else []


def _cuts_warning(sample: np.ndarray) -> str:
    cuts = _count_cuts(sample)
    if cuts == 1:
        return (
            "The data are one cut, which cannot place the current across the cut's plane, so the picture is only a "
            "projection. Export the pattern over the whole sphere."
        )
    if cuts:
        return (
            f"The data are only {cuts} cuts, which many different currents explain equally well. "
            "Export the pattern over the whole sphere."
        )
    return ""


def _count_cuts(sample: np.ndarray) -> int:
    """How many circles the directions lie on, or 0 if it is more than a few."""
    rng = np.random.default_rng(0)
    # A narrow sector is nearly flat, so what counts as in a plane shrinks with it.
    tolerance = 4e-3 * sample.var(axis=0).sum()
    left = sample
    for count in range(1, FEW_CUTS + 1):
        first, second, third = left[rng.integers(len(left), size=(3, 300))]
        normals = np.cross(second - first, third - first)
        heights = np.abs(left @ normals.T - (first * normals).sum(axis=1))
        in_plane = heights < tolerance * np.linalg.norm(normals, axis=1)
        fullest = in_plane[:, in_plane.sum(axis=0).argmax()]
        # Any three directions lie on a circle.
        if fullest.sum() < 5:
            return 0
        left = left[~fullest]
        if len(left) <= (1 - SHARE_ON_CUTS) * len(sample):
            return count
    return 0


def _sector_warning(sample: np.ndarray, domain: Domain) -> str:
    if isinstance(domain.support, Plane):
        if _least_spread(np.delete(sample, domain.support.axis, axis=1)) < LEAST_SPREAD_ON_PLANE:
            return (
                "The data cover a small sector, so the current is blurred over many wavelengths. Measure a wider one."
            )
    elif _least_spread(sample) < LEAST_SPREAD:
        return (
            "The data cover a small sector, so the current's depth along the line of sight is poorly known. "
            "Measure at least a half sphere, or confine the current to a known plane with --support."
        )
    return ""


def _least_spread(vectors: np.ndarray) -> float:
    return float(np.sqrt(max(0.0, np.linalg.eigvalsh(np.cov(vectors.T))[0])))


def _coarseness_warning(directions: np.ndarray, sample: np.ndarray, wavelengths: float, domain: Domain) -> str:
    remedy = (
        f"Use steps of {np.degrees(min(0.7 / wavelengths, 0.5)):.2g}° or less, or a smaller --side, "
        "or leave out the highest --frequencies."
    )
    step = _grid_step(directions)
    if step * wavelengths > ALIASING_STEP:
        return (
            f"Steps of {np.degrees(step):.3g}° are too coarse for a cube of {wavelengths:.1f} wavelengths, "
            f"so current may appear in false places. {remedy}"
        )
    # A source has as many patterns in a steradian as it shows square wavelengths. On average a cube shows 3/2 of a
    # face, and a square half of itself.
    shown_area = wavelengths**2 * (0.5 if isinstance(domain.support, Plane) else 1.5)
    neighbours = 8
    radii = KDTree(directions).query(sample, [neighbours + 1])[0]
    if shown_area * np.pi * np.median(radii) ** 2 / neighbours > MAX_PATTERNS_PER_DIRECTION:
        return (
            f"The {len(directions)} directions are too coarse for a cube of {wavelengths:.1f} wavelengths, "
            f"so current may appear in false places. {remedy}"
        )
    return ""


def _grid_step(directions: np.ndarray) -> float:
    """The wider of the usual steps in θ and in φ, as an arc. It is tiny where the directions are on no such grid."""
    x, y, z = directions.T
    sines = np.hypot(x, y)
    theta, phi = np.arctan2(sines, z), np.arctan2(y, x)[sines > 1e-4]
    return max(_usual_gap(theta), _usual_gap(phi) * sines.max())


def _usual_gap(angles: np.ndarray) -> float:
    gaps = np.diff(np.sort(angles))
    gaps = gaps[gaps > 1e-3]
    return float(np.median(gaps)) if len(gaps) > 2 and gaps.sum() > 0.5 * np.ptp(angles) else 0.0


def face_warnings(dipoles: Dipoles, domain: Domain) -> list[str]:
    """A source that reaches out of the cube is imitated by strong currents on the faces."""
    if isinstance(domain.support, Surface) or not dipoles.stacked().any():
        return []
    low, high = domain.box
    axes = np.flatnonzero(high > low)
    depth = np.maximum(FACE_DEPTH * (high - low), 0.51 * (domain.spacing or 0))
    # An antenna may well stand on the ground.
    is_open = (low > 0) | (np.arange(3) < 2) | (domain.ground is None)
    on_low, on_high = (dipoles.points < low + depth) & is_open, dipoles.points > high - depth
    on_face = np.hstack([on_low[:, axes], on_high[:, axes]])
    on_any = on_face.any(axis=1)

    shares = _energy_shares(dipoles)
    allowed = (
        FACE_EXCESS * on_any.mean() if _fills_grid((dipoles.points - low)[:, axes] / domain.cube.side) else FACE_SHARE
    )
    share = shares[on_any].sum()
    if share <= allowed:
        return []
    names = [sign + "xyz"[axis] for sign in "−+" for axis in axes]
    return [
        f"Current piles up on the cube's faces ({share:.0%} of its energy, most on the "
        f"{names[np.argmax(shares @ on_face)]} face), so the source probably reaches outside the cube. "
        "Give a larger --side, or move --center."
    ]


def _energy_shares(dipoles: Dipoles) -> np.ndarray:
    """Each point's, with the same weight for every frequency that has a current."""
    shares = []
    for moments in dipoles.stacked():
        if moments.any():
            energies = (np.abs(moments / np.abs(moments).max()) ** 2).sum(axis=1)
            shares.append(energies / energies.sum())
    return np.mean(shares, axis=0)


def _fills_grid(offsets: np.ndarray) -> bool:
    counts = [len(np.unique(column)) for column in offsets.round(6).T]
    return min(counts) > 2 and len(offsets) == math.prod(counts)
