"""The noise in a far field, from what no real source can radiate.

A far field has no part along its direction, and H∞(−ℓ) is the conjugate of H∞(ℓ). Neither depends on p, on
the model or on any reconstruction. Noise that respects both, such as a calibration error, goes unseen.
"""

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import FarField

# Data whose SNR is above this are taken as exact: it is what six printed digits give.
CLEAN_DB = 100.0
LOWEST_DB = -20.0
# Fewer complex values than this say little about a variance.
_FEWEST = 4


def _power(values: np.ndarray) -> float:
    return float(np.vdot(values, values).real)


def variance(far_field: FarField) -> float | None:
    """The variance of one component of H∞, or None for transverse data with no ±ℓ pairs, which cannot tell."""
    rows = far_field.select(~far_field.is_origin)
    directions = rows.index / np.linalg.norm(rows.index, axis=1, keepdims=True)
    radial = (directions * rows.values).sum(axis=1)
    transverse = rows.values - directions * radial[:, None]

    points = (2 * rows.model.order + 1) ** 3
    row_at = np.full(points, -1)
    row_at[rows.positions] = np.arange(len(rows))
    opposite = row_at[points - 1 - rows.positions]
    paired = opposite > np.arange(len(rows))
    mismatch = (transverse[paired] - transverse[opposite[paired]].conj()) / np.sqrt(2)

    # Each pair's mismatch has two components that can vary.
    counts = 2 * len(mismatch), len(radial)
    estimates = [
        _power(part) / count for part, count in zip((mismatch, radial), counts, strict=True) if count >= _FEWEST
    ]
    if not estimates:
        return None
    if counts[0] < _FEWEST and _power(radial) <= 10 ** (-CLEAN_DB / 10) * _power(transverse):
        return None
    # Theta/phi data have no radial part, and symmetrized data no mismatch. Then the larger one is the noise.
    return float(np.mean(estimates)) if min(estimates) > max(estimates) / 2 else max(estimates)


def snr_db(far_field: FarField, noise_variance: float) -> float | None:
    """The SNR that a noise variance amounts to, or None for clean data."""
    # The SNR refers to the whole lattice, so each shell counts by its size, however many samples fell on it.
    shells = np.rint(lattice.radii(far_field.model.order)).astype(int).ravel()
    own = shells[far_field.positions]
    weights = np.bincount(shells)[own] / np.bincount(own)[own]
    total = float(np.average(np.mean(np.abs(far_field.values) ** 2, axis=1), weights=weights))
    if noise_variance <= total * 10 ** (-CLEAN_DB / 10):
        return None
    return float(10 * np.log10(max(total / noise_variance - 1, 10 ** (LOWEST_DB / 10))))
