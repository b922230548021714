"""Curves against an angle as a diagram, polar or Cartesian, which reads out under the pointer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.ticker import MaxNLocator

from mcviewer.scene.diagrams import FAINT, GRID, Diagram, Mark, Readout, outline, text
from mcviewer.scene.scales import Scale, number_text

# A polar diagram's radius, as a share of its side, and a Cartesian one's width over its height.
RADIUS, ASPECT = 0.42, 1.5
WHOLE_TURN = -180.0, 180.0


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` on the diagram's scale, or NaN, at `angles` in degrees: a line, or else `dots`.

    A line is dashed and pale where it is not `vouched` for.
    """

    name: str
    color: str
    angles: np.ndarray
    values: np.ndarray
    vouched: np.ndarray | bool = True
    dots: bool = False


@dataclass(frozen=True)
class Paper:
    """Angles run over the `span`. On polar paper they run clockwise from the top, and the span is a whole turn."""

    scale: Scale
    is_polar: bool
    span: tuple[float, float] = WHOLE_TURN

    def wrapped(self, angles: np.ndarray) -> np.ndarray:
        start = sum(self.span) / 2 - 180
        return np.asarray((angles - start) % 360 + start)

    def places(self, angles: np.ndarray, fractions: np.ndarray | float) -> np.ndarray:
        if self.is_polar:
            turns = np.radians(angles)
            return 0.5 + RADIUS * np.column_stack([fractions * np.sin(turns), -(fractions * np.cos(turns))])
        across = (angles - self.span[0]) / (self.span[1] - self.span[0])
        return np.column_stack(
            np.broadcast_arrays(np.where(np.abs(across - 0.5) <= 0.5, across, np.nan), 1 - fractions)
        )

    def angle_at(self, place: np.ndarray) -> float:
        if self.is_polar:
            return float(np.degrees(np.arctan2(place[0] - 0.5, 0.5 - place[1])))
        return float(self.span[0] + place[0] * (self.span[1] - self.span[0]))

    def _level(self, fraction: float) -> str:
        return number_text(self.scale.low + fraction * (self.scale.high - self.scale.low))

    def ruling(self) -> tuple[list[Mark], list[Mark]]:
        """The lines, which lie under the curves, and the labels, which lie over them."""
        lines, labels = [], []
        if self.is_polar:
            for radius in 0.25, 0.5, 0.75, 1.0:
                lines.append(Mark("line", self.places(np.linspace(0, 360, 91), radius), GRID if radius < 1 else FAINT))
            for radius in 0.25, 0.75:
                x, y = self.places(np.array([202.5]), radius)[0]
                labels.append(text(x, y, self._level(radius), color=FAINT))
            for angle in range(0, 360, 45):
                lines.append(Mark("line", spoke := self.places(np.full(2, angle), np.array([0, 1])), GRID))
                side = round(np.sin(np.radians(angle))), -round(np.cos(np.radians(angle)))
                name = angle - 360 if self.span[0] < 0 and angle > 180 else angle
                labels.append(text(spoke[1, 0], spoke[1, 1], f"{number_text(name)}°", side, FAINT))
            return lines, labels
        for fraction in 0.0, 0.25, 0.5, 0.75, 1.0:
            lines.append(Mark("line", np.array([(0, 1 - fraction), (1, 1 - fraction)]), GRID))
            if fraction:
                words = self._level(fraction) + (f" {self.scale.unit}".replace(" °", "°") if fraction == 1 else "")
                labels.append(text(0, 1 - fraction, words, (-1, 0), FAINT))
        steps = [1, 1.5, 3, 4.5, 6, 9, 10] if self.span[1] - self.span[0] > 60 else [1, 2, 5, 10]
        for tick in MaxNLocator(6, steps=steps).tick_values(*self.span):
            if np.isfinite(ends := self.places(np.full(2, tick), np.array([0, 1]))).all():
                lines.append(Mark("line", ends, GRID))
                labels.append(text(ends[0, 0], 1, f"{number_text(tick)}°", (0, 1), FAINT))
        return [*lines, outline(0, 0, 1, 1)], labels

    def marks(self, trace: Trace) -> list[Mark]:
        order = np.argsort(angles := self.wrapped(trace.angles), kind="stable")
        if self.is_polar and not trace.dots:
            order = np.append(order, order[:1])
        points = self.places(angles[order], self.scale.fractions(trace.values[order]))
        points[np.isnan(points).any(axis=1)] = np.nan
        if trace.dots:
            return [Mark("dots", points[np.isfinite(points[:, 0])], trace.color)]
        sure = np.broadcast_to(trace.vouched, angles.shape)[order]
        # The dashes begin where the line ends.
        doubted = ~(sure & np.roll(sure, 1) & np.roll(sure, -1))
        return [
            Mark("dashes", np.where(doubted[:, None], points, np.nan), trace.color, opacity=0.45),
            Mark("line", np.where(sure[:, None], points, np.nan), trace.color),
        ]


def _read(paper: Paper, traces: Sequence[Trace], place: np.ndarray) -> Readout | None:
    """The lines' values at the pointer's angle, or else the nearest dots'."""
    angle, lines, marks = paper.angle_at(place), [], []
    for trace in [one for one in traces if not one.dots] or [one for one in traces if len(one.angles)]:
        row = int(np.abs((trace.angles - angle + 180) % 360 - 180).argmin())
        at, value = paper.wrapped(trace.angles[[row]]), trace.values[[row]]
        if np.isfinite(value[0]):
            doubt = "" if np.broadcast_to(trace.vouched, trace.angles.shape)[row] else ", not measured"
            decimals = 1 if paper.span[1] - paper.span[0] > 30 else 2
            words = f"{round(value[0], 1) + 0:.1f} {paper.scale.unit} at {round(at[0], decimals) + 0:.{decimals}f}°"
            lines.append(f"{trace.name}: {words.replace('-', '−').replace(' °', '°')}{doubt}")
            marks.append(Mark("dots", paper.places(at, paper.scale.fractions(value)), trace.color))
    rule = Mark("line", paper.places(np.full(2, angle), np.array([0, 1])), FAINT)
    return Readout("\n".join(lines), [rule, *marks]) if lines else None


def cut_diagram(title: str, traces: Sequence[Trace], paper: Paper) -> Diagram:
    lines, labels = paper.ruling()
    curves = [mark for trace in traces for mark in paper.marks(trace)]
    return Diagram(
        title, lines + curves + labels, 1.0 if paper.is_polar else ASPECT, read=partial(_read, paper, traces)
    )
