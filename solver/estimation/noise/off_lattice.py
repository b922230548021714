"""The noise in samples off the lattice, from what no real current in the cube can radiate.

A far field has no radial part. And each Cartesian component of H∞ is the transform of one of curl J, which is real and
lies in the cube, so samples that are close or opposite in k predict each other. Neither rule depends on p or the model.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial import KDTree

from mcviewer.solver.estimation.noise.on_lattice import CLEAN_DB, LOWEST_DB
from mcviewer.solver.problems.off_lattice import OffLattice

# So many neighbouring samples are tested against each other, around the most crowded of so many places.
NEIGHBOURS, PLACES = 300, 200
# The ratios of noise to signal that are tried. The first is the eigenvalues' rounding error, and stands for none.
RATIOS = np.logspace(-13, 4, 171)
# Noise counts as seen if it raises the log-likelihood by this much.
EVIDENCE = 8.0
# Where none is seen, the data are clean if this many of their most redundant combinations are this far down.
QUIETEST, QUIET_DB = 8, 60.0
_FEWEST = 4


def variance(samples: OffLattice) -> float | None:
    """The variance of one component of H∞ across its direction, or None if the samples are too far apart to tell."""
    power = _mean_power(samples.values)
    if power == 0:
        return 0.0
    radial = (samples.directions * samples.values).sum(axis=1)
    across = _from_neighbours(samples, (samples.values - samples.directions * radial[:, None]) / np.sqrt(power))
    across = None if across is None else across * power
    along = _mean_power(radial)
    if len(samples) < _FEWEST or along <= power * 10 ** (-CLEAN_DB / 10):
        return across
    # The radial part has more values, so it is the better estimate unless the noise is mostly transverse.
    return along if across is None or across < 2 * along else across


def snr_db(samples: OffLattice) -> float | None:
    """The signal's mean power in one Cartesian component over the noise's variance, or None if no noise is seen."""
    noise, total = variance(samples), _mean_power(samples.values)
    if noise is None or noise <= total * 10 ** (-CLEAN_DB / 10):
        return None
    radial = _mean_power((samples.directions * samples.values).sum(axis=1))
    signal = total - (2 * noise + radial) / 3
    return float(10 * np.log10(max(signal / noise, 10 ** (LOWEST_DB / 10))))


def _mean_power(values: np.ndarray) -> float:
    return float(np.mean(np.abs(values) ** 2))


def _most_crowded(positions: np.ndarray) -> np.ndarray:
    """The rows of the tightest cluster, where k and −k count as one place."""
    if len(positions) <= NEIGHBOURS:
        return np.arange(len(positions))
    tree = KDTree(np.concatenate([positions, -positions]))
    places = positions[np.random.default_rng(0).permutation(len(positions))[:PLACES]]
    center = places[np.argmin(tree.query(places, [NEIGHBOURS])[0])]
    distances = np.minimum(np.linalg.norm(positions - center, axis=1), np.linalg.norm(positions + center, axis=1))
    return np.argsort(distances, kind="stable")[:NEIGHBOURS]


def _from_neighbours(samples: OffLattice, transverse: np.ndarray) -> float | None:
    """The likeliest variance of `transverse` (M, 3), of unit power, if it is noise plus a white source in the cube."""
    positions = samples.wavevectors * (samples.model.side / (2 * np.pi))
    rows = _most_crowded(positions)
    positions, values = positions[rows], transverse[rows]
    near, opposite = (np.sinc(positions[:, None] + sign * positions).prod(axis=2) for sign in (-1, 1))
    eigenvalues, powers = np.empty((2, 2, len(rows)))
    for row, (covariance, part) in enumerate([(near + opposite, values.real), (near - opposite, values.imag)]):
        eigenvalues[row], vectors = eigh(covariance, driver="evd")
        # Two components have noise, and the real or imaginary part of each has half its variance.
        powers[row] = np.sum((vectors.T @ part) ** 2, axis=1)
    eigenvalues, powers = eigenvalues.ravel().clip(0), powers.ravel()
    if not powers.any():
        return None

    expected = eigenvalues + RATIOS[:, None]
    levels = np.mean(powers / expected, axis=1)
    costs = np.log(expected).sum(axis=1) + len(powers) * np.log(levels)
    best = np.argmin(costs)
    # With no redundancy all ratios are about as likely, so the least eigenvalues must lie under the noise.
    order = np.argsort(eigenvalues)[:QUIETEST]
    if costs[0] - costs[best] > EVIDENCE and eigenvalues[order].max() < min(RATIOS[best], 0.3):
        return float(levels[best] * RATIOS[best])
    return 0.0 if powers[order].mean() < 10 ** (-QUIET_DB / 10) else None
