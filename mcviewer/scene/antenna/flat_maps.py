"""A map on a plane with a colour bar of its own, and curves, as diagrams."""

from collections.abc import Sequence

import numpy as np

from mcviewer.scene.diagrams import GRID, Diagram, Mark, colored, frame, image, text
from mcviewer.scene.scales import Scale, ticks

# The diagram's width over its height. The map is square, and the rest holds the bar.
ASPECT = 1.25


def _ticks(ends: np.ndarray | Sequence[float], downward: bool = False) -> list[tuple[float, str]]:
    low, high = ends
    return [((high - at if downward else at - low) / (high - low), label) for at, label in ticks(low, high, 4)]


def flat_map(
    title: str, values: np.ndarray, scale: Scale, ends: np.ndarray, titles: tuple[str, str], more: Sequence[Mark] = ()
) -> Diagram:
    """`values` are indexed [up, across], between the `ends` (2, 2) of each axis. `more` lie in the map's own square."""
    marks = [image(colored(values[::-1], scale)), *frame(_ticks(ends[0]), _ticks(ends[1], True), titles), *more]
    bar = colored(np.linspace(scale.high, scale.low, 128)[:, None], scale)
    marks += [Mark("image", np.array([(1.04, 0.0), (1.09, 1.0)]), colors=bar), text(1.065, 0, scale.unit, (0, -1))]
    marks += [text(1.09, at, label, (1, 0)) for at, label in _ticks((scale.low, scale.high), True)]
    return Diagram(title, [_narrowed(mark) for mark in marks], ASPECT)


def _narrowed(mark: Mark) -> Mark:
    return Mark(mark.kind, mark.points / (ASPECT, 1), mark.color, mark.colors, mark.text, mark.side)


def curves(
    title: str, lines: dict[str, tuple[np.ndarray, np.ndarray]], span: tuple[float, float], titles: tuple[str, str]
) -> Diagram:
    """The `lines` by their colours are places and values."""
    low, high = min(places[0] for places, _ in lines.values()), max(places[-1] for places, _ in lines.values())
    marks = [Mark("line", np.array([(0, at), (1, at)]), GRID) for at, _ in _ticks(span, True)]
    for color, (places, values) in lines.items():
        heights = (span[1] - values.clip(*span)) / (span[1] - span[0])
        marks.append(Mark("line", np.column_stack([(places - low) / (high - low), heights]), color))
    return Diagram(title, marks + frame(_ticks((low, high)), _ticks(span, True), titles), 2.2)
