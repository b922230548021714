"""The noise in the far field of a static current, from what no real current in the cube can radiate.

A far field has no radial part. And each Cartesian component of H∞ is the transform of one of curl J, which is real and
lies in the cube, so samples that are close or opposite in k predict each other. Neither rule depends on p or the model.
Noise that respects both, such as a calibration error, goes unseen.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial import KDTree

from mcviewer.solver.estimation.noise.evidence import likeliest_noise
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import FarField, Observation
from mcviewer.solver.sources.static_samples import StaticSamples, is_ordinary, modes_of, opposite_rows

# Data whose SNR is above this are taken as exact: it is what six printed digits give.
CLEAN_DB = 100.0
LOWEST_DB = -20.0
# Fewer complex values than this say little about a variance.
FEWEST = 4
# So many neighbouring samples are tested against each other, around the most crowded of so many places.
NEIGHBOURS, PLACES = 300, 200
# The ratios of noise to signal that are tried. The first is the eigenvalues' rounding error, and stands for none.
RATIOS = np.logspace(-13, 4, 171)
# Noise counts as seen if it raises the log-likelihood by this much.
EVIDENCE = 8.0
# Where none is seen, the data are clean if this many of their most redundant combinations are this far down.
QUIETEST, QUIET_DB = 8, 60.0


def noise_variance(samples: StaticSamples) -> float | None:
    """The variance of one component of H∞ across its direction, or None if the samples cannot tell."""
    samples = samples.select(is_ordinary(samples))
    if not len(samples):
        return None
    power = _mean_power(samples.values)
    if power == 0:
        return 0.0
    radial, transverse = _parts(samples)
    find = _from_pairs if isinstance(samples, FarField) else _from_neighbours
    across, along = find(samples, transverse / np.sqrt(power)), _mean_power(radial)
    across = None if across is None else across * power
    if len(samples) < FEWEST or along <= power * 10 ** (-CLEAN_DB / 10):
        return across
    # The radial part has more values, so it is the better estimate unless the noise is mostly transverse.
    return along if across is None or across < 2 * along else across


def assumed_variance(observation: Observation | OffLatticeObservation) -> float | None:
    """That of a stated SNR, or else the one that the samples show. None if nothing is known of it."""
    samples, snr_db = observation.far_field, observation.snr_db
    if not observation.snr_is_stated and (shown := noise_variance(samples)) is not None:
        return shown
    if snr_db is None:
        return 0.0 if observation.snr_is_stated else None
    power, share = _power_and_noise_share(samples)
    return power / (share + 10 ** (snr_db / 10))


def snr_db_of(samples: StaticSamples, variance: float) -> float | None:
    """The signal's mean power in one Cartesian component over this variance, or None for clean data."""
    power, share = _power_and_noise_share(samples)
    if variance <= power * 10 ** (-CLEAN_DB / 10):
        return None
    return float(10 * np.log10(max(power / variance - share, 10 ** (LOWEST_DB / 10))))


def _power_and_noise_share(samples: StaticSamples) -> tuple[float, float]:
    """A mean power, which is the signal's plus this share of the noise's variance."""
    if not isinstance(samples, FarField):
        return _mean_power(_parts(samples)[1]), 2 / 3
    # The SNR refers to the whole lattice, so each shell counts by its size, however many samples fell on it.
    shells = np.rint(lattice.radii(samples.model.order)).astype(int).ravel()
    own = shells[samples.positions]
    weights = np.bincount(shells)[own] / np.bincount(own)[own]
    return float(np.average(np.mean(np.abs(samples.values) ** 2, axis=1), weights=weights)), 1.0


def _mean_power(values: np.ndarray) -> float:
    return float(np.mean(np.abs(values) ** 2))


def _parts(samples: StaticSamples) -> tuple[np.ndarray, np.ndarray]:
    """The radial part (M,) and the transverse one (M, 3)."""
    directions = samples.wavevectors / np.linalg.norm(samples.wavevectors, axis=1, keepdims=True)
    radial = (directions * samples.values).sum(axis=1)
    return radial, samples.values - directions * radial[:, None]


def _from_pairs(samples: StaticSamples, transverse: np.ndarray) -> float | None:
    """On the lattice only opposite samples predict each other, and exactly, so the evidence has a closed form."""
    opposite = opposite_rows(samples)
    mismatch = (transverse - transverse[opposite].conj())[opposite >= 0]
    # Two of the three components can vary, each with the noise of two samples.
    return 3 / 4 * _mean_power(mismatch) if len(mismatch) >= FEWEST else None


def _most_crowded(positions: np.ndarray) -> np.ndarray:
    """The rows of the tightest cluster, where k and −k count as one place."""
    if len(positions) <= NEIGHBOURS:
        return np.arange(len(positions))
    tree = KDTree(np.concatenate([positions, -positions]))
    places = positions[np.random.default_rng(0).permutation(len(positions))[:PLACES]]
    center = places[np.argmin(tree.query(places, [NEIGHBOURS])[0])]
    distances = np.minimum(np.linalg.norm(positions - center, axis=1), np.linalg.norm(positions + center, axis=1))
    return np.argsort(distances, kind="stable")[:NEIGHBOURS]


def _from_neighbours(samples: StaticSamples, transverse: np.ndarray) -> float | None:
    """The likeliest variance of `transverse` (M, 3), of unit power, if it is noise plus a white source in the cube."""
    rows = _most_crowded(modes_of(samples))
    positions, values = modes_of(samples)[rows], transverse[rows]
    near, opposite = (np.sinc(positions[:, None] + sign * positions).prod(axis=2) for sign in (-1, 1))
    eigenvalues, powers = np.empty((2, 2, len(rows)))
    for row, (covariance, part) in enumerate([(near + opposite, values.real), (near - opposite, values.imag)]):
        eigenvalues[row], vectors = eigh(covariance, driver="evd")
        # Two components have noise, and the real or imaginary part of each has half its variance.
        powers[row] = np.sum((vectors.T @ part) ** 2, axis=1)
    eigenvalues, powers = eigenvalues.ravel().clip(0), powers.ravel()
    if not powers.any():
        return None

    best, variance, costs = likeliest_noise(eigenvalues, powers, RATIOS)
    # With no redundancy all ratios are about as likely, so the least eigenvalues must lie under the noise.
    order = np.argsort(eigenvalues)[:QUIETEST]
    if costs[0] - costs[best] > EVIDENCE and eigenvalues[order].max() < min(RATIOS[best], 0.3):
        return variance
    return 0.0 if powers[order].mean() < 10 ** (-QUIET_DB / 10) else None
