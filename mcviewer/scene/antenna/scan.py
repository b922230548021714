"""A scan at its probes: measured, and each result's prediction and residual, all on one scale."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.data.units import frequency_text
from mcviewer.pipeline.derived.pattern import used_rows
from mcviewer.pipeline.derived.scan import Component, components_of, predicted, required_scan
from mcviewer.scene.antenna.pattern import ROLE_COLORS
from mcviewer.scene.antenna.pattern_cuts import HELD, USED
from mcviewer.scene.antenna.pattern_samples import Reading
from mcviewer.scene.antenna.probe_map import ProbeMap
from mcviewer.scene.builder import STALE_MARK, Memo
from mcviewer.scene.diagrams import Board, colored
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model.scan import Scan

# In decibels. It is wide enough to show a good fit's residual beside the field.
SPAN = 60


@dataclass(frozen=True, eq=False)
class ScanScene:
    board: Board
    components: list[str]
    component: str


@dataclass(frozen=True, eq=False)
class _Fit:
    """`values` and `used` are at the component's rows, and `picture` at the pixels."""

    values: np.ndarray
    used: np.ndarray
    picture: np.ndarray


def shown_results(dataset: Dataset, view: View) -> list[Result]:
    return [one for one in dataset.results.values() if one.method != IMPORTED and one.label not in view.hidden]


class ScanBuilder:
    """Keeps what the last scene needed. It is for one thread at a time."""

    def __init__(self) -> None:
        self._memo = Memo()

    @one_blas_thread()
    def build(self, dataset: Dataset, view: View) -> ScanScene:
        memo, scan = self._memo, required_scan(dataset)
        memo.begin()
        wavenumber = dataset.wavenumber_at(view.frequency_place)
        tuned = {one: rows[scan.wavenumbers[rows] == wavenumber] for one, rows in components_of(scan).items()}
        powers = {one: np.linalg.norm(scan.values[rows]) for one, rows in tuned.items() if len(rows)}
        component = max(powers, key=lambda one: (one.name == view.scan_component, powers[one]))
        rows = tuned[component]
        at = scan.select(rows)
        chart = memo((scan, "map"), lambda: ProbeMap(scan.probes, dataset.unit))
        pixels = memo((scan, wavenumber, component), partial(chart.rows, at.positions))

        def fit(result: Result) -> _Fit | None:
            if (values := predicted(scan, result, rows)) is None:
                return None
            picture = _completed_picture(result, wavenumber, component, chart)
            return _Fit(values, used_rows(dataset, result)[rows], _at(values, pixels) if picture is None else picture)

        results, subject = shown_results(dataset, view), subject_of(dataset, view)
        found = {one.label: memo((one.field, wavenumber, component), partial(fit, one)) for one in results}
        fits = {label: one for label, one in found.items() if one is not None}
        memo.end()

        peak = float(np.abs(scan.values[scan.wavenumbers == wavenumber]).max()) or 1.0
        reading = Reading(None, view.scan_phase, dataset.convention, peak, view.colormap)
        heading = f"{frequency_text(wavenumber, dataset.unit)}, {component.name} "
        heading += f"in degrees, for {CONVENTIONS[dataset.convention]}" if view.scan_phase else "in dB from the peak"
        marked = subject.label if subject is not None and subject.label in fits else next(iter(fits), "")
        board = _board(heading, at, fits, marked, chart, pixels, reading, view.stale)
        absence = dataset.absence([one.label for one in results], view.frequency_place)
        board = replace(board, note=f"{board.note} {absence}".strip())
        return ScanScene(board, [one.name for one in powers], component.name)


def _at(values: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    return np.where(pixels < 0, np.nan, values[pixels])


def _completed_picture(result: Result, wavenumber: float, component: Component, chart: ProbeMap) -> np.ndarray | None:
    """It may fill the scan's own holes too."""
    if (completed := result.completed_scan) is None:
        return None
    own = completed.select((completed.wavenumbers == wavenumber) & component.matches(completed))
    return _at(own.values[:, 0], chart.rows(own.positions))


def _misfit(measured: np.ndarray, fit: _Fit) -> float:
    """At the points that were left out, or at all if none was."""
    rows = fit.used if fit.used.all() else ~fit.used
    return float(np.linalg.norm((fit.values - measured)[rows]) / (np.linalg.norm(measured[rows]) or 1))


def _board(
    heading: str,
    at: Scan,
    fits: dict[str, _Fit],
    marked: str,
    chart: ProbeMap,
    pixels: np.ndarray,
    reading: Reading,
    stale: tuple[str, ...],
) -> Board:
    """`marked` labels the fit whose points are shown."""

    scale = reading.scale if reading.is_phase else replace(reading.scale, low=-SPAN)

    def painted(values: np.ndarray) -> np.ndarray:
        return colored(reading.values(values.conj() if reading.convention == "engineering" else values), scale)

    measured, notes = at.values[:, 0], [f"{len(at):,} points."]
    gaps = {
        label: measured * fit.values.conj() if reading.is_phase else measured - fit.values
        for label, fit in fits.items()
    }
    fields = [("Measured", painted(_at(measured, pixels)))]
    fields += [(label + STALE_MARK * (label in stale), painted(fit.picture)) for label, fit in fits.items()]
    errors = [(f"Residual {_misfit(measured, fits[one]):.1%}", painted(_at(gap, pixels))) for one, gap in gaps.items()]
    legend, groups = {}, [fields]
    if fits:
        used = fits[marked].used
        roles = ("Points", ROLE_COLORS[np.where(used, 0, 1)[pixels]] * (pixels >= 0)[..., None])
        groups = [fields + errors] if len(fits) == 1 and used.all() else [fields, [roles, *errors]]
        if len(groups) > 1:
            legend = {f"used by {marked}": USED} | ({} if used.all() else {"left out": HELD})
        if not all(fit.used.all() for fit in fits.values()):
            notes.append("Where a result left points out, its percentage is that of those points alone.")
    diagrams = [[chart.diagram(*panel, is_first=not place) for place, panel in enumerate(row)] for row in groups]
    return Board(heading, diagrams, scale, legend, " ".join(notes), is_table=True)
