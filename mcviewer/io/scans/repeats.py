"""Merging the rows of a scan that give one component at one point and frequency again."""

import numpy as np

from mcviewer.io.rows import agreement
from mcviewer.io.rows.repeats import distinct_wavenumbers
from mcviewer.io.rows.samples import STATE_THE_NOISE, count_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.scan import Scan

# Points are one if they agree to this part of the scan's reach, and so are unit vectors.
RESOLUTION = 1e-6
MOST_POLES = 200


def _places(scan: Scan) -> np.ndarray:
    """A number for each row, which those of one point, frequency and field share."""
    places = np.unique(np.rint(scan.places / RESOLUTION).astype(np.int64) @ [2**42, 2**21, 1], return_inverse=True)[1]
    keys = 2 * (places * len(scan.distinct_wavenumbers) + scan.frequency_numbers) + scan.is_magnetic
    return np.asarray(np.unique(keys, return_inverse=True)[1])


def _poles(scan: Scan) -> np.ndarray:
    """Whether each row is read at a point with more components than a field has, as a scanner's pole is."""
    return np.asarray(np.bincount(places := _places(scan))[places] > 3)


def _pole_notices(scan: Scan) -> list[str]:
    """A pole's readings are one vector seen by a turned probe. How they depart from that shows the range's error."""
    places, shares, usual = _places(scan), [0.0], np.mean(np.abs(scan.values) ** 2)
    for place in np.flatnonzero(np.bincount(places) > 2 * agreement.CROWD)[:MOST_POLES]:
        axes, values = scan.axes[places == place], scan.values[places == place]
        misses = values - axes @ np.linalg.lstsq(axes, values, rcond=1e-6)[0]
        shares.append(float(np.sqrt(np.mean(np.abs(misses) ** 2) / max(np.mean(np.abs(values) ** 2), usual))))
    if max(shares) <= agreement.NOTICEABLE:
        return []
    cause = "the sign of a component there" if max(shares) > agreement.GROSS else "the probe's alignment and for drift"
    return [f"The readings at a pole differ by {max(shares):.0%} as the probe turns. All are used; check {cause}."]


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
    is_pole, notices = _poles(merged)[groups], _pole_notices(scan)
    groups = np.unique(np.where(is_pole, -1 - np.arange(len(groups)), groups), return_inverse=True)[1]
    verdict = agreement.judge(values[:, None], groups, neighbourhood[order], snr_db)
    where = ", ".join(f"{at + 0:.6g}" for at in scan.positions[order[verdict.worst]].round(12))
    differ = f"a point repeats, the field differs by {verdict.share:.0%}, most at ({where}) m"
    if not verdict.is_noise:
        raise InputError(
            f"where {differ}. That is more than noise, so no mean is taken. If these are other components, frequencies "
            f"or planes, say so in the headings, and otherwise remove the wrong rows; {STATE_THE_NOISE}"
        )
    notices += [f"Where {differ}. The mean was taken; check for drift."] if verdict.share > agreement.NOTICEABLE else []
    return merged, notices, [f"{count_of(repeats, 'repeated reading')} merged"]
