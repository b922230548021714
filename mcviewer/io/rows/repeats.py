"""Merging the rows that give one direction at one frequency again, as the poles and φ = 360° do."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.measurements import Measurements, number_directions

# Directions this close, in radians, are one. That covers angles that were printed in radians with four decimals.
SAME_DIRECTION = 5e-5
SAME_WAVENUMBER = 1e-7


@dataclass(frozen=True)
class Merged:
    """`repeats` counts the rows that went. `disagreement` is their distance from their mean, relative to the field."""

    measurements: Measurements
    repeats: int
    disagreement: float


def _distinct_directions(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number, and the direction that each number stands for."""
    numbers = number_directions(directions)
    distinct = np.empty((numbers.max() + 1, 3))
    distinct[numbers] = directions
    first, second = KDTree(distinct).query_pairs(SAME_DIRECTION, output_type="ndarray").T
    # A direction joins only one that has itself joined none, so a dense ring round a pole does not collapse.
    leads = np.ones(len(distinct), bool)
    leads[second] = False
    leader = np.arange(len(distinct))
    np.minimum.at(leader, second[leads[first]], first[leads[first]])
    return leader[numbers], distinct


def distinct_wavenumbers(wavenumbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, numbers = np.unique(wavenumbers, return_inverse=True)
    is_new = np.r_[True, np.diff(distinct) > SAME_WAVENUMBER * distinct[1:]]
    return (np.cumsum(is_new) - 1)[numbers], distinct[is_new]


def merge(directions: np.ndarray, wavenumbers: np.ndarray, values: np.ndarray) -> Merged:
    """The rows come back by frequency and direction, which makes every result independent of the file's order."""
    direction_numbers, directions = _distinct_directions(directions)
    frequency_numbers, wavenumbers = distinct_wavenumbers(wavenumbers)
    keys, groups, counts = np.unique(
        frequency_numbers * len(directions) + direction_numbers, return_inverse=True, return_counts=True
    )
    sums = np.stack([np.bincount(groups, part) for part in np.ascontiguousarray(values, complex).view(float).T], axis=1)
    means = (sums / counts[:, None]).view(complex)
    repeated, disagreement = counts[groups] > 1, 0.0
    if repeated.any() and means.any():
        # A pole may lie in a null, where only noise is left to compare. So the whole pattern sets the least scale.
        power = max(np.mean(np.abs(values[repeated]) ** 2), np.mean(np.abs(means) ** 2))
        scatter = np.sum(np.abs(values[repeated] - means[groups[repeated]]) ** 2) / (3 * (len(values) - len(means)))
        disagreement = float(np.sqrt(scatter / power))
    measurements = Measurements(directions[keys % len(directions)], wavenumbers[keys // len(directions)], means)
    return Merged(measurements, len(values) - len(means), disagreement)
