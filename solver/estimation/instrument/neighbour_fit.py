"""What a sample's neighbours in k say of it, under an envelope that the inner samples show."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.estimation.instrument.compact_fit import Term, cube_correlation, fit_power, free_fit
from mcviewer.solver.estimation.instrument.inner_samples import REACH, inner_samples, is_lower
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of

INNER, ROUNDS = 130, 4
BLOCK = 160
# The floor beside the envelope is high, since what radiates at high frequencies may hardly show in the inner samples.
# The nugget is the least white share of each sample's variance.
FLOOR, NUGGET = 0.15, 1e-4
# An outlier's squared error over the one expected. Noise is Gaussian, but the errors of a sharp source are not.
OVER_NOISE, OVER_SIGNAL = 16.0, 60.0
MOST_IN_A_BLOCK = 8
# However well the inner samples predict each other, their usual score counts as this at least.
LEAST_USUAL = 0.05
# A flat face radiates a ridge far above the mean at its frequency. So many neighbours show whether a sample is on one.
# Without that, a sweep of shapes loses 8 sound samples, and one of dipoles 55.
NEAREST = 8


def _blocks(modes: np.ndarray, rows: np.ndarray) -> Iterator[np.ndarray]:
    if len(rows) <= BLOCK:
        yield rows
        return
    along = modes[rows, np.argmax(modes[rows].std(axis=0))]
    for half in np.array_split(rows[np.argsort(along, kind="stable")], 2):
        yield from _blocks(modes, half)


class NeighbourFit:
    """The samples are mirrored into one half space, and scaled to a largest size of 1."""

    def __init__(self, samples: StaticSamples, term: Term, noise: float) -> None:
        modes, self._peak = modes_of(samples), float(np.abs(samples.values).max())
        lower = is_lower(modes)[:, None]
        self._modes = np.where(lower, -modes, modes)
        self._values = np.where(lower, samples.values.conj(), samples.values) / self._peak
        powers = np.mean(np.abs(self._values) ** 2, axis=1)
        self._power = fit_power(np.linalg.norm(modes, axis=1), powers)
        self._envelope, self._noise = term.envelope, noise / self._peak**2 + 1e-12
        self._floor = FLOOR + term.levels[1] / term.levels[:2].sum()

    @classmethod
    def of(cls, samples: StaticSamples) -> "NeighbourFit | None":
        inner = inner_samples(samples, INNER, merge=False)
        if inner is None:
            return None
        term = free_fit(inner, ROUNDS)
        return cls(samples, term, term.levels[2] * inner.unit**2)

    def _covariance(self, modes: np.ndarray) -> np.ndarray:
        waves, kernel = self._envelope.waves(modes), np.sqrt(self._power.at(np.linalg.norm(modes, axis=1)))
        correlation = waves @ waves.conj().T + self._floor * cube_correlation(modes, modes)
        return correlation * np.outer(kernel, kernel) + np.diag(self._noise + NUGGET * kernel**2)

    def predict(self, mode: np.ndarray) -> np.ndarray:
        """H∞ at a mode that has no sample."""
        if is_lower(mode):
            return self.predict(-mode).conj()
        rows = np.argsort(np.linalg.norm(self._modes - mode, axis=1))[:BLOCK]
        covariance = self._covariance(np.vstack([mode, self._modes[rows]]))
        return covariance[0, 1:] @ np.linalg.solve(covariance[1:, 1:], self._values[rows]) * self._peak

    def outliers(self, harmless: float) -> np.ndarray:
        """A mask of the samples that the others miss by far more than expected, and by more than is `harmless`."""
        found, least = np.zeros(len(self._modes), bool), harmless / self._peak
        heights = self._ridge_heights()
        for rows in _blocks(self._modes, np.arange(len(found))):
            if np.linalg.norm(self._values[rows], axis=1).max() > least:
                found[self._outliers_among(rows, heights, least)] = True
        return found

    def _ridge_heights(self) -> np.ndarray:
        """The greatest power among each sample's neighbours, over the usual one there. At least 1."""
        usual = self._power.at(np.linalg.norm(self._modes, axis=1)) + self._noise
        heights = np.tile(np.mean(np.abs(self._values) ** 2, axis=1) / usual, 2)
        neighbours = KDTree(np.vstack([self._modes, -self._modes])).query(self._modes, NEAREST + 2)[1]
        # Its own mirror image, or the sample opposite, is no witness.
        apart = np.linalg.norm(self._modes[neighbours % len(usual)] - self._modes[:, None], axis=2) > 1e-5
        return np.maximum((heights[neighbours] * apart).max(axis=1), 1)

    def _outliers_among(self, rows: np.ndarray, heights: np.ndarray, least: float) -> list[int]:
        """The worst are taken out in turn, since each spoils its neighbours' prediction, and judged by the rest."""
        precision, suspects = np.linalg.inv(self._covariance(self._modes[rows])), []
        for _ in range(min(MOST_IN_A_BLOCK, len(rows) // 2)):
            variances = 1 / precision.diagonal().real
            errors = np.sum(np.abs(precision @ self._values[rows]) ** 2, axis=1) * variances**2
            scores = errors / (3 * variances)
            worst = np.argmax(scores * (errors > least**2))
            if errors[worst] <= least**2:
                break
            suspects.append((int(rows[worst]), scores[worst], min(self._noise / variances[worst], 1)))
            others = np.arange(len(rows)) != worst
            precision = precision - np.outer(precision[:, worst], precision[worst]) * variances[worst]
            precision, rows = precision[np.ix_(others, others)], rows[others]
        usual, found = float(np.quantile(scores, 0.7)), []
        for row, score, noise_share in suspects:
            over_signal = OVER_SIGNAL * heights[row]
            limit = max(usual, 1) * (
                OVER_NOISE * max(heights[row] / 2, 1) * noise_share + over_signal * (1 - noise_share)
            )
            # A wild inner sample has itself raised the errors that the fit expects.
            if np.linalg.norm(self._modes[row]) <= REACH:
                limit = min(limit, over_signal * max(usual, LEAST_USUAL))
            if score > limit:
                found.append(row)
        return found
