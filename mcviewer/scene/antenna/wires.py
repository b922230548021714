"""The table and the curves of the current along known wires. No Qt."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.units import frequency_text
from mcviewer.data.wire_currents import WireCurrents
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError

FOUND_COLOR, DESIGN_COLOR = "#1F77B4", "#8C8C8C"
# The band reaches so many standard deviations to each side.
BAND = 2
# Wires lie side by side on one axis, with this share of their mean length between them.
GAP = 0.12
# No more wires than this are named on the axis, and no more flags in the verdict.
MOST_TICKS, MOST_NAMED = 24, 3
_PREFIXES = {"k": 1e3, "": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9}


def wire_result(dataset: Dataset, view: View) -> Result | None:
    return subject_of(dataset.with_results(r for r in dataset.results.values() if r.wiring is not None), view)


def currents_of(dataset: Dataset, view: View) -> tuple[Result, WireCurrents]:
    if (result := wire_result(dataset, view)) is not None:
        dataset.require_frequency([result.label], view.frequency_place)
    if result is None or (found := result.wires(dataset.wavenumber_at(view.frequency_place))) is None:
        raise InputError("no result lies on known wires; reconstruct with a NEC deck or printout as the --support")
    return result, found


def shown_unit(found: WireCurrents) -> tuple[str, float]:
    """The unit in which the peak has few digits, and its size. With no scale it is the peak itself."""
    peak = max(float(np.abs(wire.current).max()) for wire in found.wires) or 1.0
    if not found.unit:
        return "relative", peak
    prefix = next((prefix for prefix, size in _PREFIXES.items() if peak >= size), "n")
    return prefix + found.unit, _PREFIXES[prefix]


def table(found: WireCurrents) -> tuple[list[str], list[list[str]]]:
    """The headings, and a row for each wire at its strongest segment."""
    unit, size = shown_unit(found)
    headings, rows = ["Wire", f"Peak ({unit})", f"± {BAND}σ", "Phase"], []
    for wire in found.wires:
        peak = wire.summary()
        row = [wire.name, f"{peak['current'] / size:.3g}", f"{BAND * peak['deviation'] / size:.2g}"]
        row.append(f"{peak['phase']:z.0f}°".replace("-", "−"))
        if wire.designed is not None:
            row += [f"{np.abs(wire.designed).max() / size:.3g}", f"{wire.departure:.0%}", wire.flag]
        rows.append(row)
    return headings + ["Designed", "Departure", "Flag"] * (found.drive is not None), rows


def verdict(found: WireCurrents, unit: str) -> str:
    at, flagged = frequency_text(found.wavenumber, unit), found.flagged
    time = "exp(+jωt)" if found.convention == "engineering" else "exp(−iωt)"
    if found.drive is None:
        return " ".join([f"Peak currents at {at}, for {time}.", *found.notes])
    named = "; ".join(f"wire {name} ({reason})" for name, reason in list(flagged.items())[:MOST_NAMED])
    count = f"{len(flagged) or 'None'} of {len(found.wires)} wires {'differs' if len(flagged) < 2 else 'differ'}"
    worst = f"{', most of all' if len(flagged) > 1 else ':'} {named}" if flagged else ""
    drive = f"{abs(found.drive):.3g} at {np.angle(found.drive, deg=True):z.0f}°".replace(" -", " −")
    scaled = f"The design is scaled by {drive}. Phases are for {time}."
    return " ".join([f"{count} from the design at {at}{worst}.", scaled, *found.notes])


@dataclass(frozen=True, eq=False)
class Trace:
    """One wire's values at `places` on the common axis, the edges of their band, and the design's."""

    places: np.ndarray
    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    designed: np.ndarray | None
    is_flagged: bool


@dataclass(frozen=True, eq=False)
class Chart:
    """The `traces` of the wires, in their order. The `ticks` are places with the names of the wires there."""

    title: str
    traces: list[Trace]
    ticks: list[tuple[float, str]]
    axis = "wire, from its first end to its second"

    def joined(self, name: str, is_flagged: bool | None = None) -> np.ndarray:
        """One array of the traces (or of those so flagged), with NaN between them."""
        chosen = [getattr(trace, name) for trace in self.traces if is_flagged in (None, trace.is_flagged)]
        return np.concatenate([[], *(np.append(values, np.nan) for values in chosen)])

    def band(self) -> np.ndarray:
        """The places and the two edges (3, N) of one band for all wires, which has no width between them."""
        parts = [np.pad([trace.places, trace.low, trace.high], ((0, 0), (1, 1)), "edge") for trace in self.traces]
        for part in parts:
            part[2, [0, -1]] = part[1, [0, -1]]
        return np.hstack(parts)


def charts(found: WireCurrents) -> tuple[Chart, Chart]:
    """Of the magnitude and of the phase."""
    unit, size = shown_unit(found)
    lengths = np.array([wire.length for wire in found.wires])
    starts = np.cumsum(lengths) - lengths + GAP * lengths.mean() * np.arange(len(lengths))
    magnitudes, phases = [], []
    for wire, start in zip(found.wires, starts, strict=True):
        # A wire of one segment is drawn as a level line.
        places = start + (wire.distances if len(wire.distances) > 1 else np.array([0, wire.length]))
        current, reach = np.resize(wire.current, len(places)), BAND * np.resize(wire.deviation, len(places))
        designed = None if wire.designed is None else np.resize(wire.designed, len(places))
        level, angle = np.abs(current), np.degrees(np.unwrap(np.angle(current)))
        angle -= 360 * np.round(angle[level.argmax()] / 360)
        swing = np.degrees(np.arcsin((reach / level.clip(1e-300)).clip(max=1)))
        wanted = None if designed is None else np.abs(designed) / size
        low, high = (level - reach).clip(0) / size, (level + reach) / size
        magnitudes.append(Trace(places, level / size, low, high, wanted, bool(wire.flag)))
        if designed is not None:
            wanted = np.degrees(np.unwrap(np.angle(designed)))
            wanted -= 360 * np.round((wanted - angle)[level.argmax()] / 360)
        phases.append(Trace(places, angle, angle - swing, angle + swing, wanted, bool(wire.flag)))

    ticks: list[tuple[float, str]] = []
    room = (starts[-1] + lengths[-1]) / MOST_TICKS
    for wire, middle in sorted(zip(found.wires, starts + lengths / 2, strict=True), key=lambda pair: not pair[0].flag):
        if all(abs(middle - place) >= room for place, _ in ticks):
            ticks.append((float(middle), wire.name))
    return Chart(f"Current ({unit})", magnitudes, sorted(ticks)), Chart("Phase (°)", phases, sorted(ticks))
