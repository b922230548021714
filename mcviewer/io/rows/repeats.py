"""Merging the rows that give one direction at one frequency again, as the poles and φ = 360° do."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mcviewer.io.rows import agreement
from mcviewer.solver.model.measurements import Measurements, number_directions

# Directions this close, in radians, are one. That covers angles that were printed in radians with four decimals.
SAME_DIRECTION = 5e-5
SAME_WAVENUMBER = 1e-7


@dataclass(frozen=True)
class Merged:
    """`repeats` counts the rows that went. Their mean is of use only if the `verdict` is that they differ by noise."""

    measurements: Measurements
    repeats: int
    verdict: agreement.Verdict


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


def merge(directions: np.ndarray, wavenumbers: np.ndarray, values: np.ndarray, snr_db: float | None = None) -> Merged:
    """The rows come back by frequency and direction, which makes every result independent of the file's order."""
    direction_numbers, distinct = _distinct_directions(directions)
    frequency_numbers, wavenumbers = distinct_wavenumbers(wavenumbers)
    keys, groups = np.unique(frequency_numbers * len(distinct) + direction_numbers, return_inverse=True)
    means = agreement.means_of(values, groups)
    verdict = agreement.judge(values, groups, np.column_stack([directions, 3 * frequency_numbers]), snr_db)
    measurements = Measurements(distinct[keys % len(distinct)], wavenumbers[keys // len(distinct)], means)
    return Merged(measurements, len(values) - len(means), verdict)
