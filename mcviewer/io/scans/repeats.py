"""Merging the rows of a scan that give one component at one point and frequency again."""

import numpy as np

from mcviewer.io.rows.repeats import distinct_wavenumbers
from mcviewer.io.rows.samples import count_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.scan import Scan

# Points are one if they agree to this part of the scan's reach, and so are unit vectors.
RESOLUTION = 1e-6
# Shares of the field. Repeats that differ by the first are reported, and by the second are no repeats at all.
NOISY, DIFFERENT = 0.05, 0.4


def merge(scan: Scan) -> tuple[Scan, list[str], list[str]]:
    """The scan in an order that is independent of the file's, with notices and assumptions."""
    frequencies, wavenumbers = distinct_wavenumbers(scan.wavenumbers)
    places, axes = (np.rint(part / RESOLUTION).astype(np.int32) for part in (scan.places, scan.axes))
    # Opposite unit vectors, as at a pole, are one component.
    signs = np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])
    keys = np.column_stack([places, -axes * signs[:, None], scan.is_magnetic, frequencies.astype(np.int32)])
    order = np.lexsort(keys.T)
    is_first = np.r_[True, np.diff(keys[order], axis=0).any(axis=1)]
    first, groups, values = order[is_first], np.cumsum(is_first) - 1, (scan.values[:, 0] * signs)[order]
    counts = np.bincount(groups)
    means = np.add.reduceat(values, np.flatnonzero(is_first)) / counts
    kept = scan.select(first)
    merged = Scan(
        kept.positions, kept.axes, kept.is_magnetic, wavenumbers[frequencies[first]], (means * signs[first])[:, None]
    )
    if not (repeats := len(scan) - len(merged)):
        return merged, [], []
    # A repeat may lie in a null, where only noise is left to compare. So the whole scan sets the least scale.
    power = max(np.mean(np.abs(values[counts[groups] > 1]) ** 2), np.mean(np.abs(means) ** 2))
    gaps = np.abs(values - means[groups])
    share, worst = np.sqrt(np.sum(gaps**2) / repeats / power), gaps.argmax()
    where = ", ".join(f"{at:.6g}" for at in scan.positions[order[worst]])
    differ = f"a point repeats, the field differs by {share:.0%}, most at ({where}) m"
    if share > DIFFERENT:
        raise InputError(
            f"where {differ}; if these are other components, frequencies or planes, say so in the headings, and "
            "otherwise remove the wrong rows"
        )
    is_noisy = share > NOISY or gaps[worst] > DIFFERENT * np.sqrt(power)
    notices = [f"Where {differ}. The mean was taken; check for drift."] if is_noisy else []
    return merged, notices, [f"{count_of(repeats, 'repeated reading')} merged"]
