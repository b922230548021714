"""Merging the rows of a scan that give one component at one point and frequency again."""

import numpy as np

from mcviewer.io.rows import agreement
from mcviewer.io.rows.repeats import distinct_wavenumbers
from mcviewer.io.rows.samples import STATE_THE_NOISE, count_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.scan import Scan

# Points are one if they agree to this part of the scan's reach, and so are unit vectors.
RESOLUTION = 1e-6


def merge(scan: Scan, snr_db: float | None = None) -> tuple[Scan, list[str], list[str]]:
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
    # Another component or frequency is no neighbour.
    neighbourhood = np.column_stack([scan.places, 10 * RESOLUTION * keys[:, 3:6], 10 * keys[:, 6:]])
    verdict = agreement.judge(values[:, None], groups, neighbourhood[order], snr_db)
    where = ", ".join(f"{at:.6g}" for at in scan.positions[order[verdict.worst]])
    differ = f"a point repeats, the field differs by {verdict.share:.0%}, most at ({where}) m"
    if not verdict.is_noise:
        raise InputError(
            f"where {differ}. That is more than noise, so no mean is taken. If these are other components, frequencies "
            f"or planes, say so in the headings, and otherwise remove the wrong rows; {STATE_THE_NOISE}"
        )
    notices = [f"Where {differ}. The mean was taken; check for drift."] if verdict.share > agreement.NOTICEABLE else []
    return merged, notices, [f"{count_of(repeats, 'repeated reading')} merged"]
