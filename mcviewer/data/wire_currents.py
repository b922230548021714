"""The current along each wire at one frequency, beside the design's, and the wires that differ."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcviewer.data.wiring import Wiring

# A wire differs if it departs from the design by this share of its current, and by so many standard deviations.
DIFFERENT, SIGNIFICANT = 0.25, 3.0
# The deviations are too small for a wire of under this many wavelengths, so there they count this many times.
SHORT, SHORT_CAUTION = 0.02, 3.0
# A wire's departure is a share of its own designed current, or of this share of the strongest wire's if that is more.
WEAKEST = 0.1
# A wire with under this share of its designed current is dead.
DEAD = 0.3
# A reason names each part of a departure that is at least this share of the largest.
WORTH_NAMING = 0.5
TOLERANCE, MOST_ROUNDS = 1e-6, 200


@dataclass(frozen=True, eq=False)
class Wire:
    """Its arrays are for the middle of each segment: `points` (N, 3), and `distances` (N,) from the wire's first end.

    `current` is complex, and positive away from that end. `deviation` is its standard deviation. `designed` is the
    design's current times the `drive`, and `departure` the share by which the two differ. `flag` is a reason, or "".
    """

    name: str
    tag: int
    points: np.ndarray
    distances: np.ndarray
    length: float
    current: np.ndarray
    deviation: np.ndarray
    designed: np.ndarray | None = None
    departure: float | None = None
    flag: str = ""

    def summary(self) -> dict[str, Any]:
        """The current where it is strongest, as JSON holds it."""
        peak = int(np.abs(self.current).argmax())
        facts = {"name": self.name, "tag": self.tag, "length": self.length, "segments": len(self.current)}
        return facts | self.values_at(peak) | {"departure": self.departure, "flag": self.flag}

    def values_at(self, place: int) -> dict[str, Any]:
        values = {"distance": self.distances[place], "current": abs(self.current[place])}
        values |= {"phase": np.angle(self.current[place], deg=True), "deviation": self.deviation[place]}
        if self.designed is not None:
            values |= {
                "designed": abs(self.designed[place]),
                "designed_phase": np.angle(self.designed[place], deg=True),
            }
        return {name: float(value) for name, value in values.items()}


@dataclass(frozen=True, eq=False)
class WireCurrents:
    """Currents are peak values in the `convention` in which the data came. Their `unit` is "A", or "" if not known.

    The `drive` is the one complex factor that takes the design's currents to the found ones, if there is a design.
    """

    wavenumber: float
    convention: str
    unit: str
    wires: tuple[Wire, ...]
    drive: complex | None
    notes: tuple[str, ...]

    @property
    def flagged(self) -> dict[str, str]:
        """The reasons by the wires' names, with the wire that differs most first."""
        return {wire.name: wire.flag for wire in sorted(self.wires, key=lambda w: -(w.departure or 0)) if wire.flag}

    def rows(self) -> list[dict[str, Any]]:
        """One for each segment, as CSV holds them."""
        return [
            {"wire": wire.name, "tag": wire.tag, "segment": place + 1, **dict(zip("xyz", point, strict=True))}
            | wire.values_at(place)
            | {"unit": self.unit or "arbitrary", "flag": wire.flag}
            for wire in self.wires
            for place, point in enumerate(wire.points.tolist())
        ]


def along_wires(wiring: Wiring, place: int, wavenumber: float, convention: str) -> WireCurrents:
    """At the frequency in this `place`."""
    model, found, deviations = wiring.wires, wiring.currents[place], wiring.deviations[place]
    runs, centers = model.runs(), model.centers
    notes = [] if wiring.in_amperes else ["The field's scale is not known, so the current is not in amperes."]
    comparison = None
    if wiring.designed is not None and wiring.designed[place].any() and found.any():
        comparison = _Comparison(found, wiring.designed[place], model.lengths, runs)
        if comparison.is_mostly_unsettled(deviations):
            notes.append("The data leave most wires too uncertain to show a fault.")
    elif wiring.designed is not None and found.any():
        notes.append("The design has no currents at this frequency.")

    stated = np.conj if convention == "engineering" else np.asarray
    tags, wires = [int(model.tags[run.start]) for run in runs], []
    for number, (run, name) in enumerate(zip(runs, wire_names(tags), strict=True)):
        lengths = model.lengths[run]
        shape = name, tags[number], centers[run], np.cumsum(lengths) - lengths / 2, float(lengths.sum())
        verdict: tuple[Any, ...] = ()
        if comparison is not None:
            caution = SHORT_CAUTION if lengths.sum() * wavenumber < 2 * np.pi * SHORT else 1.0
            verdict = stated(comparison.designed[run]), *comparison.verdict(number, caution * deviations)
        wires.append(Wire(*shape, stated(found[run]), deviations[run], *verdict))
    drive = None if comparison is None else complex(stated(comparison.drive))
    return WireCurrents(wavenumber, convention, "A" * wiring.in_amperes, tuple(wires), drive, tuple(notes))


def wire_names(tags: list[int]) -> list[str]:
    """Wires that share a tag are numbered within it: 3/1, 3/2."""
    counts, seen, names = Counter(tags), Counter[int](), []
    for tag in tags:
        seen[tag] += 1
        names.append(f"{tag}/{seen[tag]}" if counts[tag] > 1 else str(tag))
    return names


class _Comparison:
    """`designed` is the design's current times the `drive`."""

    def __init__(self, found: np.ndarray, design: np.ndarray, lengths: np.ndarray, runs: list[slice]) -> None:
        self._found, self._lengths, self._runs = found, lengths, runs
        self._starts = [run.start for run in runs]
        self._totals = np.add.reduceat(lengths, self._starts)
        sizes = self._sizes(design)
        sizes = sizes.clip(WEAKEST * sizes.max())
        self.drive = self._drive(design, self._totals / sizes)
        self.designed, self._scales = self.drive * design, (abs(self.drive) or 1) * sizes

    def _means(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.add.reduceat(self._lengths * values, self._starts) / self._totals)

    def _sizes(self, currents: np.ndarray) -> np.ndarray:
        """The root mean square on each wire."""
        return np.sqrt(self._means(np.abs(currents) ** 2))

    def _drive(self, design: np.ndarray, importance: np.ndarray) -> complex:
        """The least sum of unsquared departures, by Weiszfeld's reweighting. A faulty few have little say in it."""
        products, powers = self._means(design.conj() * self._found), self._sizes(design) ** 2
        weights, drive, least = importance, 0j, TOLERANCE * np.abs(self._found).max()
        for _ in range(MOST_ROUNDS):
            before, drive = drive, complex(weights @ products / (weights @ powers))
            if abs(drive - before) <= TOLERANCE * abs(drive):
                break
            weights = importance / self._sizes(self._found - drive * design).clip(least)
        return drive

    def is_mostly_unsettled(self, deviations: np.ndarray) -> bool:
        return bool(np.median(SIGNIFICANT * self._sizes(deviations) / self._scales) > 1)

    def verdict(self, number: int, deviations: np.ndarray) -> tuple[float, str]:
        """A wire's departure and its flag."""
        run = self._runs[number]
        roots = np.sqrt(self._lengths[run] / self._totals[number]) / self._scales[number]
        found, designed, deviation = (roots * values[run] for values in (self._found, self.designed, deviations))
        departure = float(np.linalg.norm(found - designed))
        is_flagged = departure > max(DIFFERENT, SIGNIFICANT * float(np.linalg.norm(deviation)))
        return departure, _reason(found, designed) if is_flagged else ""


def _reason(found: np.ndarray, designed: np.ndarray) -> str:
    """Both are for exp(−iωt), in which a greater phase is later."""
    size, wanted = np.linalg.norm(found), np.linalg.norm(designed)
    if size < DEAD * wanted:
        return "dead"
    if wanted < WEAKEST * size:
        return "live, but designed idle"
    gain, likeness = np.log(size / wanted), np.vdot(designed, found) / (size * wanted)
    delay = np.angle(likeness)
    parts = {
        f"{abs(20 * np.log10(size / wanted)):.1f} dB {'strong' if gain > 0 else 'weak'}": abs(gain),
        f"{abs(np.degrees(delay)):.0f}° {'late' if delay > 0 else 'early'}": abs(delay * likeness),
        "another shape": np.arccos(min(abs(likeness), 1)),
    }
    return ", ".join(text for text, part in parts.items() if part >= WORTH_NAMING * max(parts.values()))
