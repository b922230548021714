"""The table and the maps of an array's elements. No Qt."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from scipy.spatial import KDTree

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.diagnosis import Diagnosis
from mcviewer.data.units import frequency_text
from mcviewer.scene.scales import DIVERGING_COLORMAP, Scale
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError

HEADINGS = "Element", "Flag", "dB", "Phase", "Feed dB", "Feed phase"
FLAG_COLOR = "#E8175D"
# The amplitude's scale reaches this many decibels below the median, and a tile this share of the pitch.
DEPTH, TILE = 12.0, 0.84


def element_result(dataset: Dataset, view: View) -> Result | None:
    return subject_of(dataset.with_results(r for r in dataset.results.values() if r.has_elements), view)


def diagnosis_of(dataset: Dataset, view: View) -> tuple[Result, Diagnosis]:
    if (result := element_result(dataset, view)) is not None:
        dataset.require_frequency([result.label], view.frequency_place)
    if result is None or (found := result.elements(dataset.wavenumber_at(view.frequency_place))) is None:
        raise InputError("no result has elements; reconstruct with --elements, or define them in the Faults tab")
    return result, found


def table(found: Diagnosis) -> list[tuple[str, ...]]:
    def cells(level: float, phase: float) -> list[str]:
        return [text.replace("-", "−") for text in (f"{level:z.1f}", f"{phase:z.0f}°")]

    lines = []
    for row in found.rows():
        level, *rest = *cells(row["amplitude_db"], row["phase"]), *cells(row["feed_db"], row["feed_phase"])
        lines.append((row["name"], row["flag"], level, *(["–"] * 3 if row["flag"] == "dead" else rest)))
    return lines


def verdict(found: Diagnosis, unit: str) -> str:
    count = f"{len(found.flagged) or 'None'} of {len(found.flags)} elements"
    time = "exp(+jωt)" if found.convention == "engineering" else "exp(−iωt)"
    return " ".join(
        [f"{count} flagged at {frequency_text(found.wavenumber, unit)}. Phases are for {time}.", *found.notes]
    )


@dataclass(frozen=True, eq=False)
class ElementMap:
    """Square tiles of one `width` at `places` (E, 2), along the two `axes` on which the array is widest."""

    title: str
    axes: tuple[str, ...]
    places: np.ndarray
    width: float
    scale: Scale
    values: np.ndarray

    @property
    def colors(self) -> np.ndarray:
        return np.asarray(colormaps[self.scale.colormap](self.scale.fractions(self.values)))


def maps(found: Diagnosis, unit: str) -> tuple[ElementMap, ElementMap]:
    centers = found.elements.boxes.centers
    axes = np.sort(np.argsort(-np.ptp(centers, axis=0), kind="stable")[:2])
    gaps = KDTree(centers[:, axes]).query(centers[:, axes], [2], p=np.inf)[0]
    width = TILE * float(np.median(gaps) if 0 < np.median(gaps) < np.inf else 1 / found.wavenumber)
    frame = tuple("xyz"[axis] + (f" ({unit})" if unit else "") for axis in axes), centers[:, axes], width
    swing = float(np.clip(30 * np.ceil(np.abs(found.phase[found.amplitude_db > -DEPTH]).max(initial=0) / 30), 30, 180))
    # The phase of an element with no current is noise, and its tile stays empty.
    phases = np.where(found.amplitude_db > -2 * DEPTH, found.phase, np.nan)
    levels = Scale(-DEPTH, max(1.0, float(np.ceil(found.amplitude_db.max()))), "viridis", unit="dB")
    return (
        ElementMap("Amplitude", *frame, levels, found.amplitude_db),
        ElementMap("Phase", *frame, Scale(-swing, swing, DIVERGING_COLORMAP, unit="°"), phases),
    )
