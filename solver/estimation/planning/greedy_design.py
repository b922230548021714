"""Picking, one after another, the samples that most reduce a current's posterior variance."""

from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree

from mcviewer.solver.estimation.planning.spectral_prior import SpectralPrior

# The variance of the noise in Ĵ at some points (M, 3).
Noise = Callable[[np.ndarray], np.ndarray]

# Only so many candidates are weighed, and only so many picked by their gain. Any more follow by the prior alone.
POOL, MOST_PICKS = 4000, 2000
# A longer list is picked in this many rounds, with several samples in each.
ROUNDS = 75
# Of the samples so far, those with the best SNR count, up to this many.
MOST_SEEN = 20_000
ROWS_AT_ONCE = 2000


def _unknown_share(points: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """How much of the nugget the nearest sample leaves open: about 1 − sinc² of its distance."""
    distances = KDTree(np.concatenate([seen, -seen])).query(points)[0]
    return 1 - np.exp(-((np.pi * distances) ** 2) / 3)


class _Posterior:
    """The covariance C of the unknowns, and for each candidate row r its variance r C rᵀ and its effect r C B C rᵀ."""

    def __init__(self, rows: np.ndarray, covariance: np.ndarray, energy: np.ndarray) -> None:
        self._rows, self._covariance, self._energy = rows, covariance, energy
        spread = rows @ covariance
        self.variances = np.einsum("mv,mv->m", spread, rows)
        self.effects = np.einsum("mv,mv->m", spread @ energy, spread)

    def measure(self, numbers: np.ndarray, noise: np.ndarray) -> None:
        spread = self._rows[numbers] @ self._covariance
        values, vectors = np.linalg.eigh(spread @ self._rows[numbers].T + np.diag(noise))
        # C loses DᵀD.
        drop = (vectors / np.sqrt(np.maximum(values, noise.min()))).T.astype(np.float32) @ spread
        weighed = drop @ self._energy
        shares, crossed = np.vsplit(np.vstack([drop, weighed @ self._covariance]) @ self._rows.T, 2)
        self.variances -= (shares**2).sum(axis=0)
        self.effects -= (shares * (2 * crossed - weighed @ drop.T @ shares)).sum(axis=0)
        self._covariance -= drop.T @ drop


def _covariance(prior: SpectralPrior, seen: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """That of the unknowns after the samples so far. `noise` is the variance of each part of û."""
    precision = np.eye(prior.rows(seen[:1]).shape[-1])
    clearest = np.argsort(noise, kind="stable")[:MOST_SEEN]
    for block in np.array_split(clearest, len(clearest) // ROWS_AT_ONCE + 1):
        rows = (prior.rows(seen[block]) / np.sqrt(noise[block])[:, None, None]).reshape(-1, len(precision))
        precision += rows.T @ rows
    return linalg.inv(precision).astype(np.float32)


def choose(prior: SpectralPrior, noise: Noise, seen: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """The numbers of `count` of the `candidates` (M, 3), best first, given the points `seen` so far."""

    def power(points: np.ndarray) -> np.ndarray:
        return prior.deviations(np.linalg.norm(points, axis=1)) ** 2

    def scatter(points: np.ndarray) -> np.ndarray:
        return (prior.nugget + noise(points) / power(points)) / 2

    unknown = _unknown_share(candidates, seen)
    ranked = np.argsort(-unknown * power(candidates) / (1 + scatter(candidates)), kind="stable")
    pool = ranked[:POOL]
    points, unknown = candidates[pool], unknown[pool]
    powers, scatters = power(points), scatter(points)
    rows = prior.rows(points).reshape(2 * len(pool), -1)
    posterior = _Posterior(rows, _covariance(prior, seen, scatter(seen)), prior.energy())

    picks = min(count, MOST_PICKS)
    chosen: list[int] = []
    for batch in np.array_split(np.arange(picks), min(picks, ROUNDS)):
        variances = posterior.variances.reshape(-1, 2).clip(0)
        nuggets = (prior.nugget / 2 * unknown)[:, None]
        effects = posterior.effects.reshape(-1, 2).clip(0) + powers[:, None] * nuggets * (nuggets + 2 * variances)
        gains = (effects / (variances + scatters[:, None])).sum(axis=1)
        gains[chosen] = -np.inf
        best = np.argsort(-gains, kind="stable")[: len(batch)]
        chosen += best.tolist()
        posterior.measure((2 * best[:, None] + [0, 1]).ravel(), np.repeat(scatters[best], 2))
        unknown = np.minimum(unknown, _unknown_share(points, points[best]))
    return np.concatenate([pool[chosen], np.delete(ranked, chosen)[: count - picks]])
