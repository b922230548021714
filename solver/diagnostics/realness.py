"""Whether a far field can come from a real current, for which H∞(−x̂) is the conjugate of H∞(x̂)."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.physics.measurements import Measurements

# A smaller share of the field than this does little harm. Meep's grid dispersion alone gives a fifth of it.
HARMLESS_SHARE = 0.05
# Noise alone stays below this many times its expected power.
SIGNIFICANT = 6.0


def opposite_pairs(measurements: Measurements) -> tuple[np.ndarray, np.ndarray]:
    """The rows that lie in opposite directions at one frequency, each pair once."""
    places = np.column_stack([measurements.directions, measurements.frequency_numbers])
    distances, opposite = KDTree(places).query(places * (-1, -1, -1, 1), distance_upper_bound=1e-6)
    first = np.flatnonzero(np.isfinite(distances) & (opposite > np.arange(len(places))))
    return first, opposite[first]


def unreal_share(measurements: Measurements) -> float | None:
    """The share of the field that no real current radiates, and that noise cannot explain.

    It is 0 for data that show no such thing, and None for data with no opposite directions.
    """
    first, second = opposite_pairs(measurements)
    if not len(first):
        return None
    scale = np.abs(measurements.values).max() or 1.0
    ours, theirs = measurements.values[first] / scale, measurements.values[second] / scale
    groups = np.unique(measurements.frequency_numbers[first], return_inverse=True)[1]
    # For a real current each frequency's sum of products is real and positive, and half its power.
    products = (ours * theirs).sum(axis=1)
    sums = np.bincount(groups, products.real) + 1j * np.bincount(groups, products.imag)
    powers = np.bincount(groups, (np.abs(ours) ** 2 + np.abs(theirs) ** 2).sum(axis=1))
    if not powers.any():
        return 0.0
    variance = max(float(np.sum(powers - 2 * np.abs(sums))), 0) / (4 * len(first) - len(sums))
    wrong = sums.imag**2 + np.minimum(sums.real, 0) ** 2
    if np.mean(wrong[powers > 0] / powers[powers > 0]) <= SIGNIFICANT * variance / 2:
        return 0.0
    share = float(np.sqrt(np.sum(np.abs(sums) - sums.real) / powers.sum()))
    return share if share > HARMLESS_SHARE else 0.0
