"""Paired statistics. A figure that the sample cannot give is None.

scipy.stats takes half a second to import, so it is left to load on first use.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

RESAMPLES = 10_000


@dataclass(frozen=True)
class Paired:
    """Of differences, ours less theirs. `low` and `high` bound the 95% bootstrap interval of their mean."""

    pairs: int
    mean: float
    low: float | None
    high: float | None
    p: float
    d_z: float | None
    rank_biserial: float
    win_rate: float


def t_interval(values: Sequence[float]) -> float | None:
    """Half the width of the mean's 95% Student-t interval."""
    count = len(values)
    return float(scipy.special.stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / count**0.5) if count > 1 else None


def wilcoxon(differences: np.ndarray) -> float:
    """The exact two-sided p of the signed-rank test. Zero differences are dropped, as Wilcoxon did."""
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0
    # SciPy's exact distribution assumes no ties, and rounds a far upper tail to 0. Twice a mid-rank is whole, so the
    # true one is a convolution, of which only the lower tail is needed.
    doubled = np.rint(2 * scipy.stats.rankdata(np.abs(differences))).astype(int)
    doubled //= np.gcd.reduce(doubled)
    chances = np.zeros(min(doubled[differences > 0].sum(), doubled[differences < 0].sum()) + 1)
    chances[0] = 1
    for rank in doubled:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return float(np.clip(2 * chances.sum(), np.finfo(float).tiny, 1))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1)).clip(max=1)
    return list(map(float, adjusted))


def paired(differences: Sequence[float], higher_is_better: bool = True) -> Paired:
    """A tie counts as half a win."""
    values = np.asarray(differences, float)
    mean, varies = float(values.mean()), bool(np.ptp(values) > 0)
    low = high = mean if len(values) > 1 else None
    if varies:
        found = scipy.stats.bootstrap(
            (values,), np.mean, n_resamples=RESAMPLES, method="percentile", rng=np.random.default_rng(0)
        )
        low, high = map(float, found.confidence_interval)
    signed = values[values != 0]
    ranks = scipy.stats.rankdata(np.abs(signed))
    return Paired(
        pairs=len(values),
        mean=mean,
        low=low,
        high=high,
        p=wilcoxon(values),
        d_z=mean / float(values.std(ddof=1)) if varies else None,
        rank_biserial=float(ranks @ np.sign(signed) / ranks.sum()) if len(signed) else 0.0,
        win_rate=float(np.mean((1 + np.sign(values) * (1 if higher_is_better else -1)) / 2)),
    )
