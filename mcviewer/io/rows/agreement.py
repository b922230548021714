"""Whether the readings of one sample differ by noise alone, so that their mean may stand for them.

Noise is rough: it changes a reading's size as much as its phase or its direction, and it is new in each row and at each
place. A wrong sign or basis keeps the size, and a second source differs smoothly from the first.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import chdtri

# Shares of the field. Below the first, readings are copies, and above the second the user hears of them.
COPIES, NOTICEABLE = 0.02, 0.05
# A range's drift and misalignment part a seam or a pole smoothly, by up to this much.
DRIFT = 0.15
# More than this is taken for noise only if the poles and the seam both show it, or the file states it.
GROSS = 0.4
# A sample with so many readings is a pole. A wild sample differs so many times more than most.
CROWD, WILD = 4, 6.0
# How often noise may seem too smooth by chance, and the least count of differences that can show its level.
CHANCE, TELLING = 1e-4, 8


@dataclass(frozen=True)
class Verdict:
    """`share` is the scatter of the readings, relative to the field. `worst` is the row that is farthest out."""

    share: float = 0.0
    is_noise: bool = True
    worst: int = 0


def means_of(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """`values` are (M, C), and `groups` (M,) number the samples from 0 with no gap."""
    sums = np.stack([np.bincount(groups, part) for part in np.ascontiguousarray(values, complex).view(float).T], axis=1)
    return np.asarray((sums / np.bincount(groups)[:, None]).view(complex))


def _squares(values: np.ndarray) -> np.ndarray:
    return np.asarray(np.sum(np.abs(values) ** 2, axis=1))


def _is_smooth(variance: float, estimates: np.ndarray) -> bool:
    """Whether noise cannot have this variance, if each of the `estimates` is one of the noise's."""
    count = len(estimates)
    return bool(count and variance * chdtri(count, 1 - CHANCE) > 2 * estimates.sum())


def _is_systematic(gaps: np.ndarray, sizes: np.ndarray, groups: np.ndarray, places: np.ndarray) -> bool:
    """The `gaps` are the readings less their sample's mean. Each sample's rows are together, in the file's order."""
    starts = np.flatnonzero(np.r_[True, np.diff(groups) != 0])
    follows = np.diff(groups) == 0
    variance = float(_squares(gaps).sum() / follows.sum())
    # A far field has four real parts and a probe's reading two, and its size takes the noise of one.
    parts = min(4, 2 * gaps.shape[1])
    steps = _squares(np.diff(gaps, axis=0))[follows] / 2
    if _is_smooth(variance, parts * np.diff(sizes)[follows] ** 2 / 2) or _is_smooth(variance, steps):
        return True
    if len(starts) < TELLING:
        return False
    changes = gaps[starts + 1] - gaps[starts]
    near = changes[KDTree(places[starts]).query(places[starts], 2)[1][:, 1]]
    # Which reading came first may differ from one sample to the next. Choosing the sign hides up to half the noise.
    rough = np.minimum(_squares(changes - near), _squares(changes + near)) / 2
    return bool(_squares(changes).mean() * chdtri(len(rough), 1 - CHANCE) > 2 * rough.sum())


def judge(values: np.ndarray, groups: np.ndarray, places: np.ndarray, snr_db: float | None = None) -> Verdict:
    """Rows are neighbours if their `places` (M, any) are close. `snr_db` is the noise that the file states."""
    counts = np.bincount(groups)
    if len(counts) == len(groups) or not values.any():
        return Verdict()
    values = values / np.abs(values).max()
    gaps, powers = values - means_of(values, groups)[groups], _squares(values)
    # A pole may lie in a null, where only noise is left to compare. So the whole field sets the least scale.
    scales = np.sqrt(np.maximum(np.bincount(groups, powers) / counts, powers.mean()))[groups]
    gaps, sizes = gaps / scales[:, None], np.sqrt(powers) / scales
    scatters, spare = np.bincount(groups, _squares(gaps)), counts - 1
    shares, worst = np.sqrt(scatters / np.maximum(spare, 1)), int(_squares(gaps).argmax())
    differing = shares > COPIES
    pools = [pool for pool in (differing & (counts >= CROWD), differing & (counts < CROWD)) if pool.any()]
    levels = [float(np.sqrt(scatters[pool].sum() / spare[pool].sum())) for pool in pools]
    stated = 0.0 if snr_db is None else 2 * 10 ** (-max(snr_db, -100) / 20)
    is_second_sweep = 2 * differing.sum() > len(counts)
    is_everywhere = len(pools) == 2 and max(levels) < 2 * min(levels) and not is_second_sweep
    is_everywhere = is_everywhere and all(spare[pool].sum() >= TELLING for pool in pools)
    order = np.argsort(groups, kind="stable")
    for pool, level in zip(pools, levels, strict=True):
        if (largest := float(shares[pool].max())) > max(GROSS, WILD * np.median(shares[pool]), 2 * stated):
            return Verdict(largest, False, worst)
        if level > max(stated, NOTICEABLE if is_second_sweep else DRIFT):
            rows = order[pool[groups[order]]]
            is_gross = level > GROSS and not is_everywhere
            if is_gross or _is_systematic(gaps[rows], sizes[rows], groups[rows], places[rows]):
                return Verdict(level, False, worst)
    return Verdict(max(levels, default=0.0), True, worst)
