"""The measured, predicted and residual far field, or the pattern with and without a region, as a board of diagrams."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from matplotlib.colors import to_rgba_array

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.pipeline.derived import region
from mcviewer.pipeline.derived.pattern import (
    Radiator,
    Shell,
    as_solved,
    electric,
    ground_under,
    radiated,
    radiator_of,
    radius_of,
    shells_of,
    sight_at,
)
from mcviewer.scene.antenna.pattern_cuts import CLEANED, FILLED, HELD, PREDICTED, RESIDUAL, USED, cuts
from mcviewer.scene.antenna.pattern_forms import hatched, lobe_diagram, map_diagram
from mcviewer.scene.antenna.pattern_samples import Reading, Samples
from mcviewer.scene.antenna.region import POINTS, Projections, region_of
from mcviewer.scene.builder import STALE_MARK
from mcviewer.scene.diagrams import Board, Diagram, colored
from mcviewer.scene.scan_facts import cone_text
from mcviewer.scene.view import CO_POLAR, PATTERN_PARTS, View, kind_of, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import sphere
from mcviewer.solver.sources.directions import spread_evenly

T = TypeVar("T")

# In degrees: the steps of the grid on which a pattern is drawn.
COARSEST, FINEST = 2.0, 0.5
# A good fit's residual would lie below the colour scale, so it is raised by this much.
RAISED_DB = 30
# A lobe marks its samples if it has no more than this many.
MOST_DOTS = 1500
# A scan's pattern has its peak and its polarization from this many directions.
SCAN_DIRECTIONS = 8000
# Those of used and held-out samples, and of directions that have no sample.
ROLE_COLORS = (255 * to_rgba_array([USED, HELD, FILLED])).round().astype(np.uint8)


@dataclass(frozen=True, eq=False)
class PatternScene:
    """`place` is among the `shells`. `projections` and `box` are there while a region is switched off."""

    board: Board
    shells: list[Shell]
    place: int
    projections: Projections | None = None
    box: region.Box = ()


class PatternBuilder:
    """Serves one dataset's samples, and keeps what the last scene needed. It is for one thread at a time."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Any, Any]] = {}

    def _keep(self, name: str, key: Any, make: Callable[[], T]) -> T:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = key, make()
        return self._kept[name][1]

    def build(self, dataset: Dataset, view: View, axes: np.ndarray) -> PatternScene:
        """A lobe is seen along the `axes`: to the right, up, and towards the eye."""
        shells = self._keep("shells", (dataset.far_field, dataset.scan), partial(shells_of, dataset))
        place = len(shells) // 2 if view.frequency_place is None else min(view.frequency_place, len(shells) - 1)
        if dataset.per_frequency:
            place = dataset.frequency_at(view.frequency_place)
        shell, result = shells[place], subject_of(dataset, view)
        current = radiator_of(result, shell.wavenumber)
        samples = self._keep("samples", (shell, result), partial(self._samples, dataset, shell, result, current))
        reading, heading = _reading(dataset, view, samples)
        heading = f"{shell.name}, {heading}"
        if result is not None:
            heading = f"{result.label}{STALE_MARK if result.label in view.stale else ''}: {heading}"
        doubt = ""
        if result is not None and current is not None and not shell.is_band:
            doubt = self._keep("doubt", (samples, view.pattern_form), partial(_doubt, dataset, view, result, samples))
        if view.switching_off and isinstance(current, DipoleCurrent):
            box = region_of(result, view)
            board = self._switched_off(dataset, view, axes, shell, samples, reading, current, box)
            board = replace(board, heading=heading, note=f"{board.note} {doubt}".strip())
            if isinstance(box, region.MeshPart):
                return PatternScene(board, shells, place)
            grid = dataset.grid([current], POINTS, place, view.blur)
            grid = replace(grid, kind=kind if (kind := kind_of(dataset, view)) in current.kinds else None)
            projections = self._keep("projections", (current, grid), partial(Projections, current, grid, dataset.unit))
            board = replace(board, groups=[*board.groups, projections.diagrams(box, view.colormap)])
            return PatternScene(board, shells, place, projections, box)
        if dataset.scan is not None and current is not None:
            diagrams = self._of_scan(dataset, view, axes, shell, samples, reading, current)
            bar = None if view.pattern_form == "cuts" else reading.scale
            return PatternScene(Board(heading, [diagrams], bar, {}, doubt), shells, place)

        # The samples of a band differ in frequency, so no one pattern could be compared with them.
        smooth = None if shell.is_band else current
        legend = {"measured": USED} | ({} if samples.used.all() else {"held out": HELD})
        scale, note = reading.scale, f"{_note(samples, shell, result)} {doubt}".strip()
        if view.pattern_form == "cuts":
            curves = (
                {} if smooth is None else {PREDICTED: partial(radiated, dataset, smooth, wavenumbers=shell.wavenumber)}
            )
            legend |= {} if current is None else {"predicted": PREDICTED, "residual": RESIDUAL}
            diagrams = cuts(samples, reading, view, curves, with_samples=True)
            return PatternScene(Board(heading, [diagrams], None, legend, note), shells, place)
        legend["no sample"] = FILLED
        diagrams = self._compared(dataset, view, axes, shell, samples, reading, smooth)
        return PatternScene(Board(heading, [diagrams], scale, legend, note), shells, place)

    def _samples(self, dataset: Dataset, shell: Shell, result: Result | None, current: Radiator | None) -> Samples:
        if dataset.scan is not None:
            return _stand_ins(dataset, shell, result, current)
        if result is None:
            measurements, used = dataset.measurements, np.ones(len(dataset.measurements), bool)
        else:
            measurements, used = self._keep("solved", result, partial(as_solved, dataset, result))
        at = measurements.select(shell.rows)
        predicted = None if current is None else radiated(dataset, current, at.directions, at.wavenumbers)
        ground = dataset.domain.ground if current is None else ground_under(current)
        sight = None
        if result is not None and isinstance(current, DipoleCurrent):
            sight = sight_at(dataset, result, shell.wavenumber)
        return Samples(at.directions, electric(dataset, at), predicted, used[shell.rows], ground is not None, sight)

    def _on_grid(
        self, dataset: Dataset, shell: Shell, current: Radiator, theta: np.ndarray, phi: np.ndarray
    ) -> np.ndarray:
        return self._keep(
            "field",
            (shell, current, theta.shape),
            lambda: radiated(dataset, current, sphere.directions_at(theta, phi), shell.wavenumber),
        )

    def _compared(
        self,
        dataset: Dataset,
        view: View,
        axes: np.ndarray,
        shell: Shell,
        samples: Samples,
        reading: Reading,
        current: Radiator | None,
    ) -> list[Diagram]:
        theta, phi = _grid(dataset, shell, samples, current)
        rows = self._keep("nearest", (samples, theta.shape), lambda: samples.nearest(sphere.directions_at(theta, phi)))
        # A sample at a pole has no φ of its own.
        own_theta, own_phi = (angle[rows] for angle in samples.angles)
        angles = own_theta, np.where(np.sin(own_theta) < 1e-6, phi, own_phi)
        parts = {"Measured": reading.part(samples.measured[rows], *angles)}
        if samples.predicted is not None:
            parts["Predicted"] = reading.part(samples.predicted[rows], *angles)
            residual = reading.residual(samples.measured[rows], samples.predicted[rows], *angles)
            if not reading.is_phase and reading.decibels(residual).max() < -RAISED_DB:
                parts[f"Residual, raised by {RAISED_DB} dB"] = residual * 10 ** (RAISED_DB / 20)
            else:
                parts["Residual"] = residual
        parts = {title: np.where(rows < 0, np.nan, part) for title, part in parts.items()}
        roles, dots, diagrams = np.where(samples.used, 0, 1), None, []
        if len(roles) <= MOST_DOTS:
            radii = reading.radii(reading.part(samples.measured, *samples.angles))
            dots = samples.directions * radii[:, None], ROLE_COLORS[roles]
        for title, part in parts.items():
            colors = colored(reading.values(part), reading.scale)
            if title == "Predicted" and current is not None:
                whole = reading.part(self._on_grid(dataset, shell, current, theta, phi), theta, phi)
                diagrams.append(_of_result(title, whole, view, axes, samples, reading))
            elif view.pattern_form == "map":
                diagrams.append(map_diagram(title, colors))
            else:
                diagrams.append(
                    lobe_diagram(title, reading.radii(part), colors, axes, dots if title == "Measured" else None)
                )
        if view.pattern_form == "map":
            colors = ROLE_COLORS[np.where(rows < 0, 2, roles[rows])]
            colors[samples.is_buried(sphere.directions_at(theta, phi))] = 0
            diagrams.append(map_diagram("Directions", colors))
        return diagrams

    def _of_scan(
        self,
        dataset: Dataset,
        view: View,
        axes: np.ndarray,
        shell: Shell,
        samples: Samples,
        reading: Reading,
        current: Radiator,
    ) -> list[Diagram]:
        if view.pattern_form == "cuts":
            curves = {PREDICTED: partial(radiated, dataset, current, wavenumbers=shell.wavenumber)}
            return cuts(samples, reading, view, curves, with_samples=False)
        theta, phi = _grid(dataset, shell, samples, current)
        part = reading.part(self._on_grid(dataset, shell, current, theta, phi), theta, phi)
        return [_of_result("Far field", part, view, axes, samples, reading)]

    def _switched_off(
        self,
        dataset: Dataset,
        view: View,
        axes: np.ndarray,
        shell: Shell,
        samples: Samples,
        reading: Reading,
        current: DipoleCurrent,
        box: region.Region,
    ) -> Board:
        dipoles, name = current.dipoles, box.name if isinstance(box, region.MeshPart) else "the region"
        share = self._keep(
            "share", (shell, current, box), partial(region.share_at, dipoles, dipoles.place_of(shell.wavenumber), box)
        )
        cleaned = replace(current, dipoles=region.without(dipoles, box))
        if view.pattern_form == "cuts":
            curves = {
                color: partial(radiated, dataset, one, wavenumbers=shell.wavenumber)
                for color, one in ((PREDICTED, current), (CLEANED, cleaned))
            }
            diagrams = cuts(samples, reading, view, curves, with_samples=False)
            return Board("", [diagrams], None, {"whole": PREDICTED, f"without {name}": CLEANED}, str(share))
        theta, phi = _grid(dataset, shell, samples, current)
        fields = {
            "Whole": self._on_grid(dataset, shell, current, theta, phi),
            f"Without {name}": self._keep(
                "cleaned",
                (shell, current, box, theta.shape),
                lambda: radiated(dataset, cleaned, sphere.directions_at(theta, phi), shell.wavenumber),
            ),
        }
        parts = {title: reading.part(field, theta, phi) for title, field in fields.items()}
        diagrams = [_of_result(title, part, view, axes, samples, reading) for title, part in parts.items()]
        return Board("", [diagrams], reading.scale, {}, str(share))


def _grid(dataset: Dataset, shell: Shell, samples: Samples, current: Radiator | None) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ."""
    step = COARSEST if samples.reach > np.radians(COARSEST) else COARSEST / 2
    if current is not None:
        step = max(FINEST, min(step, sphere.step_for(2 * shell.wavenumber * radius_of(dataset, current))))
    return sphere.grid(step)


def _stand_ins(dataset: Dataset, shell: Shell, result: Result | None, current: Radiator | None) -> Samples:
    if result is None:
        raise InputError("a scan has no pattern until its source is found; reconstruct first")
    if current is None:
        raise InputError(f"{result.label} has no current at {shell.name}; pick another frequency")
    sight, directions = sight_at(dataset, result, shell.wavenumber), spread_evenly(SCAN_DIRECTIONS)
    for keeps in sight.unseen.miss, sight.vouches:
        if (good := keeps(directions)).any():
            directions = directions[good]
    field, used = radiated(dataset, current, directions, shell.wavenumber), np.ones(len(directions), bool)
    return Samples(directions, field, None, used, ground_under(current) is not None, sight)


def _doubt(dataset: Dataset, view: View, result: Result, samples: Samples) -> str:
    """What is marked or left out because the data do not vouch for it, if anything is."""
    directions = spread_evenly(SCAN_DIRECTIONS)
    directions = directions[~samples.is_buried(directions)]
    doubted, hidden = ~samples.vouch_for(directions), samples.is_hidden(directions)
    marked = {"map": "hatched", "cuts": "dashed"}.get(view.pattern_form, "pale")
    notes = [] if dataset.scan is None else [f"The scan settles the pattern {cone_text(result)}."]
    if (doubted & ~hidden).any():
        notes.append(f"{'The rest' if notes else 'What is far from every sample'} is {marked}.")
    return " ".join(notes + ["The side that was not measured is left out."] * bool(hidden.any()))


def _of_result(
    title: str, part: np.ndarray, view: View, axes: np.ndarray, samples: Samples, reading: Reading
) -> Diagram:
    """A map or a lobe of a result's field on a grid of the sphere, which shows what the data do not vouch for."""
    towards = sphere.directions_at(*sphere.grid(180 / (len(part) - 1)))
    part = np.where(samples.is_hidden(towards), np.nan, part)
    doubted = ~samples.vouch_for(towards) & ~samples.is_buried(towards)
    colors = colored(reading.values(part), reading.scale)
    if view.pattern_form == "map":
        return map_diagram(title, hatched(colors, doubted, ROLE_COLORS[2]))
    colors[doubted] = colors[doubted] // 2 + ROLE_COLORS[2] // 2
    return lobe_diagram(title, reading.radii(part), colors, axes)


def _reading(dataset: Dataset, view: View, samples: Samples) -> tuple[Reading, str]:
    """With its name."""
    polarization, name, is_phase = None, "total field", view.pattern_part.endswith("phase")
    if view.pattern_part != "total":
        polarization = samples.strongest if view.co_polar == "auto" else view.co_polar
        if view.pattern_part.startswith("cross"):
            polarization = sphere.CROSS[polarization]
        name = f"{PATTERN_PARTS[view.pattern_part]} ({CO_POLAR[polarization]})"
    peak = "measured peak" if dataset.scan is None else "peak"
    name += f" in degrees, for {CONVENTIONS[dataset.convention]}" if is_phase else f" in dB from the {peak}"
    return Reading(polarization, is_phase, dataset.convention, samples.peak, view.colormap), name


def _note(samples: Samples, shell: Shell, result: Result | None) -> str:
    if result is None:
        note = f"{len(samples.used):,} samples."
    elif samples.predicted is None:
        note = "This result has no current at this frequency."
    else:
        groups = {"used": samples.used, "held-out": ~samples.used}
        misfits = [
            f"{samples.misfit(rows):.1%} at {rows.sum():,} {name}" for name, rows in groups.items() if rows.any()
        ]
        note = f"The residual is {' and '.join(misfits)} samples."
        if result.parameters.get("calibrate"):
            note += " Only the used ones are calibrated."
    return f"{note} Each sample is at its own frequency." if shell.is_band else note
