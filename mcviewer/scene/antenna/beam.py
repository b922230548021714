"""The two principal cuts through a result's beam, with its figures beside or under them."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import frequency_text
from mcviewer.pipeline.derived.beam import antenna_of, beam_at
from mcviewer.pipeline.derived.pattern import radiator_of
from mcviewer.scene.antenna import beam_facts
from mcviewer.scene.antenna.cut_diagram import WHOLE_TURN, Paper, Trace, cut_diagram
from mcviewer.scene.diagrams import FAINT, LETTER, LINE, Diagram, Layout, Mark, text
from mcviewer.scene.scales import DECIBEL_SPAN, Scale
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.scoring.beam import Beam, Cut

COLORS = "#2F8FE0", "#E8833A"
SCALE = Scale(-DECIBEL_SPAN, 0, "gray", unit="dB")
# In degrees: a narrower beam is drawn on Cartesian paper, unless the user says. That shows this many beamwidths.
NARROW, WIDTHS_SHOWN = 35.0, 14
# In units of the font's size: a page this wide has a diagram for each cut.
WIDE = 52
# Likewise: the page's margin, the room for a Cartesian diagram's labels, a column of figures, and the gap after it.
MARGIN, LABELS, COLUMN, GAP = 0.7, 2.6, 16, 1.3


@dataclass(frozen=True, eq=False)
class BeamScene:
    """`place` is among the result's own frequencies."""

    heading: str
    beam: Beam
    place: int
    unit: str
    is_polar: bool

    def _span(self, cuts: list[Cut]) -> tuple[float, float]:
        if self.is_polar:
            return (0.0, 360.0) if cuts[0].angle_name == "φ" else WHOLE_TURN
        reach = WIDTHS_SHOWN / 2 * max(self.beam.beamwidth_e_deg or 360, self.beam.beamwidth_h_deg or 360)
        center = float(np.median(cuts[0].angles))
        angles = np.concatenate([cut.angles[np.isfinite(cut.levels)] for cut in cuts])
        low, high = max(angles.min(), center - reach), min(angles.max(), center + reach)
        return (float(low), float(high)) if high > low else WHOLE_TURN

    def diagrams(self, together: bool) -> list[Diagram]:
        """Cuts that share a diagram have their angles from the beam."""
        cuts = list(self.beam.cuts)
        if together:
            cuts = [replace(cut, angles=cut.angles - np.median(cut.angles), angle_name="") for cut in cuts]
        traces = [
            Trace(cut.name, color, cut.angles, cut.levels, cut.vouched) for cut, color in zip(cuts, COLORS, strict=True)
        ]
        if together:
            return [cut_diagram("", traces, Paper(SCALE, self.is_polar, self._span(cuts)))]
        return [
            cut_diagram(f"angle {cut.angle_name}", [trace], Paper(SCALE, self.is_polar, self._span([cut])))
            for cut, trace in zip(cuts, traces, strict=True)
        ]

    def lay_out(self, width: float, height: float, em: float, headed: bool = True) -> Layout:
        """The figures stand beside one polar diagram, and under anything else."""
        line, margin, together = LINE * em, MARGIN * em, width < WIDE * em
        marks, top, bottom, right = [], margin / 2, height - margin / 2, width - margin
        if headed:
            marks.append(text(width / 2, top + line / 2, self.heading))
            top += 1.2 * line
        if footnote := self._footnote(width / em):
            marks.append(text(width / 2, bottom - line / 2, footnote, color=FAINT))
            bottom -= line
        facts = beam_facts.texts(self.beam, self.unit)
        del facts["Beamwidths"]
        if together and self.is_polar and bottom - top < 0.9 * width:
            right -= (wide := 12.4 * em) + 0.6 * em
            marks += _listed(facts, 1, width - margin - wide, wide, (top + bottom) / 2 - 3.6 * line, line, em)
        else:
            columns = int(np.clip((width - 2 * margin) / (COLUMN * em), 2, 4))
            wide = min(width - 2 * margin, columns * COLUMN * em)
            bottom -= (-(-len(facts) // columns) + 0.2) * line
            marks += _listed(facts, columns, (width - wide) / 2, wide, bottom + 0.2 * line, line, em)

        diagrams, places = self.diagrams(together), []
        pitch = (right - margin) / len(diagrams)
        for number, diagram in enumerate(diagrams):
            room = np.array([pitch, bottom - top - line * (1 if together else 3 if self.is_polar else 2.4)])
            corner = np.array([margin + number * pitch, top + line])
            if self.is_polar:
                size = np.full(2, min(room[0] - 2.2 * em, room[1] - 1.2 * em))
                corner += (room - size) / 2
            else:
                size = room - ((LABELS + 0.7) * em, 1.7 * line)
                corner += (LABELS * em, 0.3 * line)
            size, center = size.clip(em), corner[0] + size[0] / 2
            marks += [replace(mark, points=corner + mark.points * size) for mark in diagram.marks]
            marks.append(
                text(center, corner[1] + size[1] + (0.3 if self.is_polar else 1.7) * line, diagram.title, color=FAINT)
            )
            places.append((diagram, corner, size))
            if together:
                marks += self._legend([0, 1], width / 2, top + line / 2, em)
            else:
                marks += self._legend([number], center, corner[1] - 0.9 * line, em)
        return Layout(marks, places)

    def _footnote(self, ems: float) -> str:
        has_dashes = any((~cut.vouched & np.isfinite(cut.levels)).any() for cut in self.beam.cuts)
        if self.beam.unmeasured and has_dashes and ems > 27:
            return f"{beam_facts.MARK} and dashes rest on unmeasured directions"
        return beam_facts.FOOTNOTE if self.beam.unmeasured else "Dashes were not measured" * has_dashes

    def _legend(self, numbers: list[int], center: float, y: float, em: float) -> list[Mark]:
        """Each cut's name and its half-power width."""
        widths, marks = beam_facts.width_texts(self.beam), []
        entries = [
            self.beam.cuts[n].name + ("" if widths[n] == beam_facts.UNDEFINED else f" {widths[n]} wide")
            for n in numbers
        ]
        lengths = [(len(entry) * 0.9 * LETTER + 2.2) * em for entry in entries]
        left = center - sum(lengths) / 2 + 0.4 * em
        for number, entry, length in zip(numbers, entries, lengths, strict=True):
            marks.append(Mark("line", np.array([(left, y), (left + em, y)]), COLORS[number]))
            marks.append(text(left + em, y, entry, (1, 0)))
            left += length
        return marks


def _listed(
    facts: dict[str, str], columns: int, left: float, wide: float, top: float, line: float, em: float
) -> list[Mark]:
    """Names and values in columns. The last value is long, and takes the cell that is left or a line of its own."""
    pitch, marks = (wide + GAP * em) / columns, []
    for number, (name, value) in enumerate(facts.items()):
        row, column = divmod(number, columns)
        x, y, is_last = left + column * pitch, top + (row + 0.5) * line, number == len(facts) - 1
        marks.append(text(x - 0.3 * em, y, name, (1, 0), FAINT))
        if columns > 1:
            marks.append(text(x + 7 * em, y, value, (1, 0)))
        else:
            below = line if is_last and len(value) > 8 else 0
            marks.append(text(x + pitch - (GAP - 0.3) * em, y + below, value, (-1, 0)))
    return marks


def beam_scene(dataset: Dataset, view: View) -> BeamScene:
    dipoles = antenna_of(result := subject_of(dataset, view))
    assert result is not None
    wavenumber = dataset.wavenumber_at(view.frequency_place)
    frequency = frequency_text(wavenumber, dataset.unit)
    if radiator_of(result, wavenumber) is None:
        raise InputError(f"{result.label} has no current at {frequency}; pick another frequency")
    beam = beam_at(dataset, result, place := dipoles.place_of(wavenumber))
    if not beam.cuts:
        raise InputError(f"{result.label} has no beam at {frequency}: it radiates nothing, or the data are one cut")
    is_wide = max(beam.beamwidth_e_deg or 360, beam.beamwidth_h_deg or 360) >= NARROW
    is_polar = is_wide if view.cut_paper == "auto" else view.cut_paper == "polar"
    return BeamScene(f"{result.label} at {frequency}", beam, place, dataset.unit, is_polar)
