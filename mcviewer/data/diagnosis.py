"""Each element's moment at one frequency, and what is wrong with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcviewer.data.elements import Elements
from mcviewer.solver.estimation.arrays.coupling import mutual_impedances
from mcviewer.solver.estimation.arrays.feeds import FEWEST_COUPLED, UNCOUPLED_DEPARTURE, WEAKEST, Feeds, fit_feeds
from mcviewer.solver.model.dipoles import Dipoles

# A feed under this share of the expected one is dead.
DEAD = 0.3
# A reason names the amplitude or the phase if its departure is at least this share of the other's.
WORTH_NAMING = 0.5
# Elements are alike if one polarization has this share of their power.
ALIKE = 0.9
# The lowest level that is reported, as a ratio.
FLOOR = 1e-5


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`moments` (E, 3) are the sums over each box, for exp(−iωt). The other arrays are (E,).

    `amplitude_db` and `phase` are relative to the median element and to the healthy one nearest the middle.
    `feed_db` and `feed_phase` are how far the feed departs from what is expected, once coupling is taken out.
    Phases are in degrees, in the `convention` in which the data came. `flags` has a reason or "" for each element.
    """

    elements: Elements
    wavenumber: float
    convention: str
    moments: np.ndarray
    amplitude_db: np.ndarray
    phase: np.ndarray
    feed_db: np.ndarray
    feed_phase: np.ndarray
    flags: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def flagged(self) -> dict[str, str]:
        """The reasons, by the elements' names."""
        return {row.name: flag for row, flag in zip(self.elements.rows, self.flags, strict=True) if flag}

    def rows(self) -> list[dict[str, Any]]:
        """As JSON and CSV hold them."""
        columns = "amplitude_db", "phase", "feed_db", "feed_phase"
        return [
            {"name": row.name, "x": row.x, "y": row.y, "z": row.z, "moment": float(np.linalg.norm(self.moments[place]))}
            | {name: float(getattr(self, name)[place]) for name in columns}
            | {"flag": self.flags[place]}
            for place, row in enumerate(self.elements.rows)
        ]


def diagnose(elements: Elements, dipoles: Dipoles, place: int, convention: str) -> Diagnosis:
    """At the frequency in this `place`. Of a current of both kinds, the electric part is judged."""
    if dipoles.magnetic is not None and not dipoles.moments.any():
        # By duality, slots couple as the wires of their shape do.
        dipoles = Dipoles(dipoles.wavenumbers, dipoles.points, dipoles.magnetic)
    boxes, wavenumber, count = elements.boxes, float(dipoles.wavenumbers[place]), len(elements)
    owners, moments = boxes.owners(dipoles.points), np.zeros((count, 3), complex)
    np.add.at(moments, owners[owners >= 0], dipoles.moments[place][owners >= 0])
    if not moments.any():
        low, zero, note = np.full(count, 20 * np.log10(FLOOR)), np.zeros(count), "No element carries a current."
        return Diagnosis(elements, wavenumber, convention, moments, low, zero, low, zero, ("",) * count, (note,))

    scaled = moments / np.abs(moments).max()
    _, strengths, turn = np.linalg.svd(scaled, full_matrices=False)
    values = np.linalg.norm(scaled, axis=1) * np.exp(1j * np.angle(scaled @ turn[0].conj()))
    shape = _common_shape(elements, dipoles, place, owners, values) or (np.zeros((1, 3)), turn[:1])
    impedances = mutual_impedances(
        boxes.centers, Dipoles(np.array([wavenumber]), shape[0], shape[1][None], dipoles.ground)
    )
    sign, first = -1 if convention == "engineering" else 1, elements.rows[0]
    amplitudes = None if first.amplitude is None else np.array([row.amplitude for row in elements.rows], float)
    phases = None if first.phase is None else sign * np.radians(np.array([row.phase for row in elements.rows], float))
    feeds = fit_feeds(values, wavenumber * boxes.centers, impedances, amplitudes, phases)

    has_design = amplitudes is not None or phases is not None
    is_off = np.abs(feeds.expected) < FLOOR
    ratios = feeds.found / np.where(is_off, 1, feeds.expected)
    is_flagged = feeds.departures > (min(feeds.limit, UNCOUPLED_DEPARTURE) if has_design else feeds.limit)
    # An open element has no current, whatever the law of the feeds. One that is switched off has what others induce.
    usual = float(np.median(np.abs(values)) or np.abs(values).max())
    is_open = np.abs(values) < DEAD / 2 * usual * np.abs(feeds.expected)
    is_flagged = np.where(is_off, np.abs(feeds.found) > 2 * WEAKEST, is_flagged | is_open)
    flags = tuple(
        "" if not flagged else "on, but designed off" if off else _reason(0 if lifeless else ratio)
        for ratio, flagged, off, lifeless in zip(ratios, is_flagged, is_off, is_open, strict=True)
    )
    distances = np.linalg.norm(boxes.centers - boxes.centers.mean(axis=0), axis=1)
    middle = np.lexsort((np.round(wavenumber * distances, 3), is_flagged | is_off))[0]
    notes = _notes(feeds, has_design, strengths[0] ** 2 / np.sum(strengths**2))
    currents = _polar(values / usual * np.exp(-1j * np.angle(values[middle])), sign)
    return Diagnosis(elements, wavenumber, convention, moments, *currents, *_polar(ratios, sign), flags, notes)


def _polar(ratios: np.ndarray, sign: int) -> tuple[np.ndarray, np.ndarray]:
    return 20 * np.log10(np.maximum(np.abs(ratios), FLOOR)), sign * np.angle(ratios, deg=True)


def _common_shape(
    elements: Elements, dipoles: Dipoles, place: int, owners: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The points about an element's centre and their usual moments, if all elements have the same points."""
    boxes = elements.boxes
    if len(boxes.kinds()) > 1 or owners.min() < 0 or np.ptp(np.bincount(owners, minlength=len(boxes))):
        return None
    rows = np.argsort(owners, kind="stable").reshape(len(boxes), -1)
    moments = np.tensordot(values.conj(), dipoles.moments[place][rows], 1)
    return dipoles.points[rows[0]] - boxes.centers[0], moments / np.linalg.norm(moments.sum(axis=0))


def _reason(ratio: complex) -> str:
    if abs(ratio) < DEAD:
        return "dead"
    gain, delay, parts = np.log(abs(ratio)), np.angle(ratio), []
    if abs(gain) >= WORTH_NAMING * abs(delay):
        parts.append(f"{abs(20 * np.log10(abs(ratio))):.1f} dB {'strong' if gain > 0 else 'weak'}")
    if abs(delay) >= WORTH_NAMING * abs(gain):
        parts.append(f"{abs(np.degrees(delay)):.0f}° {'late' if delay > 0 else 'early'}")
    return ", ".join(parts)


def _notes(feeds: Feeds, has_design: bool, polarized: float) -> tuple[str, ...]:
    notes = []
    if len(feeds.found) < FEWEST_COUPLED:
        notes.append(f"Fewer than {FEWEST_COUPLED} elements cannot show their coupling, so only gross faults show.")
    if feeds.limit > UNCOUPLED_DEPARTURE and has_design:
        notes.append("Most feeds are far from the design. Check its order and the sign of its phases.")
    elif feeds.limit > UNCOUPLED_DEPARTURE:
        notes.append("The feeds follow no taper and steering, so faults may go unseen. State the design.")
    if polarized < ALIKE:
        notes.append("The elements differ in polarization, so their phases and flags are doubtful.")
    return tuple(notes)
