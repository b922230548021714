"""The sign of the rows at negative θ.

Some programs list Eθ and Eφ there on the unit vectors of the signed angle, and others list the values of the same
direction at (−θ, φ + 180°), which are their negatives. A file need repeat no direction to show which, but a field is
smooth, and the wrong sign makes it jump where the two halves meet.
"""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.io.rows.repeats import SAME_DIRECTION

# A pole's sign is settled if its correlation with the nearest rows is this strong. No shift of the source gives −0.41.
CONTINUOUS = 0.5
# One sign must leave so many times less squared curvature than the other. Aliasing alone gives up to 4.
SMOOTHER = 5.0
NEGATED = (
    "The field jumps in sign between the rows at negative θ and their neighbours, so the former were negated. Programs "
    "differ on whether a row at −θ is on its own unit vectors or holds the values of (θ, φ + 180°)."
)
UNDECIDED = (
    "The sign of the rows at negative θ is in doubt: the field would be smoother with them negated, but is sampled too "
    "coarsely to be sure. If the result fits badly, negate them, or export θ from 0° to 180°."
)


def _roughness(directions: np.ndarray, field: np.ndarray, is_beyond: np.ndarray) -> tuple[float, float]:
    """The squared second differences across the border of the halves, as listed and with one half negated."""
    here, there = directions[is_beyond], directions[~is_beyond]
    if not len(here) or not len(there):
        return 0.0, 0.0
    trees, fields = (KDTree(here), KDTree(there)), (field[is_beyond], field[~is_beyond])
    # The halves meet along a seam, and each cut passes from one to the other at a pole.
    nearest, back = trees[1].query(here)[1], trees[0].query(there)[1]
    seam = np.flatnonzero(back[nearest] == np.arange(len(here)))
    ring = np.flatnonzero(np.abs(here[:, 2]) > np.abs(here[:, 2]).max() - 1e-9)
    pairs = np.r_[seam, ring], np.r_[nearest[seam], trees[1].query(here[ring] * [-1, -1, 1])[1]]
    ends = here[pairs[0]], there[pairs[1]]
    steps, cosines = np.linalg.norm(ends[0] - ends[1], axis=1), np.sum(ends[0] * ends[1], axis=1, keepdims=True)
    # Between a few cuts, the nearest row of the other half is too far away to tell.
    is_close = steps <= 5 * np.hypot(*here[ring[0], :2])
    listed = negated = 0.0
    for own, other in (0, 1), (1, 0):
        misses, behind = trees[own].query(2 * cosines * ends[own] - ends[other])
        usable = (misses <= steps / 2 + SAME_DIRECTION) & is_close
        foreseen = (2 * fields[own][pairs[own]] - fields[own][behind])[usable]
        found = fields[other][pairs[other]][usable]
        listed += float(np.sum(np.abs(foreseen - found) ** 2))
        negated += float(np.sum(np.abs(foreseen + found) ** 2))
    return listed, negated


def at_poles(directions: np.ndarray) -> np.ndarray:
    return np.asarray(np.hypot(directions[:, 0], directions[:, 1]) < SAME_DIRECTION)


def continuous(
    theta: np.ndarray, directions: np.ndarray, field: np.ndarray, blocks: np.ndarray | None = None
) -> tuple[np.ndarray, list[str]]:
    """The Cartesian `field` (M, 3) with no jump in sign, and notices. A pole whose sign cannot be told becomes NaN.

    `theta` (M,) is in degrees. Only rows with the same value in `blocks` (M,), such as their frequency, are compared.
    """
    at_pole = at_poles(directions)
    is_beyond = (np.sin(np.radians(theta)) < 0) & ~at_pole
    if not is_beyond.any():
        return field, []
    numbers = np.zeros(len(field), int) if blocks is None else np.unique(blocks, return_inverse=True)[1]
    is_finite = np.isfinite(field).all(axis=1) & np.isfinite(directions).all(axis=1)
    rows = (numbers == np.bincount(numbers).argmax()) & is_finite & ~at_pole
    scale = np.abs(field[rows]).max(initial=0) or 1.0
    listed, negated = _roughness(directions[rows], field[rows] / scale, is_beyond[rows])
    if listed <= SMOOTHER * negated:
        return field, [UNDECIDED] if listed > 1.5 * negated else []
    field = np.where(is_beyond[:, None], -field, field)
    for number in np.unique(numbers[at_pole]):
        rows = (numbers == number) & is_finite
        block = field[rows]
        block[~settle_poles(directions[rows], block, at_pole[rows])] = np.nan
        field[rows] = block
    return field, [NEGATED]


def settle_poles(directions: np.ndarray, field: np.ndarray, at_pole: np.ndarray) -> np.ndarray:
    """Give each row at a pole, in place, the sign that continues the nearest rows, and return which rows to keep.

    A pole's rows agree among themselves with either sign, so the repeats cannot tell.
    """
    kept = np.ones(len(field), bool)
    for height in directions[:, 2], -directions[:, 2]:
        pole = at_pole & (height > 0)
        if not pole.any() or at_pole.all():
            continue
        ring = ~at_pole & (height >= height[~at_pole].max() - 1e-9)
        values, near = field[pole], field[ring]
        scale = np.linalg.norm(values, axis=1) * np.linalg.norm(near) / np.sqrt(len(near))
        overlap = (values.conj() @ near.mean(axis=0)).real
        kept[pole] = np.abs(overlap) >= CONTINUOUS * scale
        field[pole] = np.where(overlap[:, None] < 0, -values, values)
    return kept
