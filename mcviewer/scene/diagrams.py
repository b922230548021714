"""Diagrams as plain marks, which the window and the printed figures paint alike.

Within a diagram, places run from (0, 0) at the top left to (1, 1). A colour is "#RRGGBB", INK, FAINT or GRID.
"""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import matplotlib
import numpy as np

from mcviewer.scene.scales import Scale, ticks

INK, FAINT, GRID = "ink", "faint", "grid"
# In units of the font's size: the room about a diagram, the colour bar's, a line's height and a letter's width.
LEFT, RIGHT, ABOVE, BELOW, BAR, LINE, LETTER = 4.0, 1.4, 2.0, 3.0, 4.6, 1.35, 0.58


@dataclass(frozen=True, eq=False)
class Mark:
    """An "image", "line", "dashes", "dots", "faces" or "text".

    An image's `points` are two corners and its `colors` RGBA bytes. Faces have `points` (F, 4, 2), back to front, and
    `colors` (F, 4). NaN breaks a line. Text lies to the `side` of its point, as signs of x and y, or is centred on it.
    """

    kind: str
    points: np.ndarray
    color: str = INK
    colors: np.ndarray = field(default_factory=lambda: np.empty(0))
    text: str = ""
    side: tuple[int, int] = (0, 0)
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Readout:
    """What lies under the pointer, and marks within the diagram that point it out."""

    text: str
    marks: list[Mark]


@dataclass(frozen=True, eq=False)
class Diagram:
    """`aspect` is the width over the height. `across` holds the axes of a projection of the current.

    `read` tells what lies at a place in the diagram.
    """

    title: str
    marks: list[Mark]
    aspect: float = 1.0
    across: tuple[int, int] | None = None
    read: Callable[[np.ndarray], Readout | None] | None = None


@dataclass(frozen=True, eq=False)
class Board:
    """Groups of diagrams, each of which starts a row, with one colour bar. `legend` maps names to colours.

    In a board that `is_table` each group is one row, and only its first diagram has room for labels on its left.
    """

    heading: str
    groups: list[list[Diagram]]
    scale: Scale | None
    legend: dict[str, str]
    note: str
    is_table: bool = False

    @property
    def indent(self) -> float:
        return LEFT if self.is_table else 0.0


@dataclass(frozen=True, eq=False)
class Layout:
    """The marks on a page, and each diagram with its top left corner and its size."""

    marks: list[Mark]
    places: list[tuple[Diagram, np.ndarray, np.ndarray]]


def text(x: float, y: float, words: str, side: tuple[int, int] = (0, 0), color: str = INK) -> Mark:
    return Mark("text", np.array([x, y]), color, text=words, side=side)


def outline(left: float, top: float, right: float, bottom: float, color: str = FAINT) -> Mark:
    return Mark("line", np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]), color)


def colored(values: np.ndarray, scale: Scale) -> np.ndarray:
    """RGBA bytes, clear where a value is NaN."""
    return matplotlib.colormaps[scale.colormap](scale.fractions(values), bytes=True)


def image(colors: np.ndarray) -> Mark:
    return Mark("image", np.array([(0.0, 0.0), (1.0, 1.0)]), colors=np.ascontiguousarray(colors))


def frame(along: list[tuple[float, str]], down: list[tuple[float, str]], titles: tuple[str, str]) -> list[Mark]:
    """An outline with labelled ticks, at fractions of its width and its height."""
    marks = [outline(0, 0, 1, 1), text(0.5, 1, f"\n{titles[0]}", (0, 1)), text(0, 0, f"{titles[1]}\n", (-1, 0))]
    for at, label in along:
        marks += [text(at, 1, label, (0, 1)), Mark("line", np.array([(at, 1), (at, 1.015)]), FAINT)]
    for at, label in down:
        marks.append(Mark("line", np.array([(0, at), (-0.012, at)]), FAINT))
        if at > 0.08:
            marks.append(text(0, at, label, (-1, 0)))
    return marks


def _foot(board: Board, width: float, em: float) -> list[str]:
    return textwrap.wrap(board.note, max(20, int(width / (LETTER * em))))


def _heading(board: Board, width: float, em: float) -> list[str]:
    return textwrap.wrap(board.heading, max(20, int(width / (LETTER * em))))


def _rows(board: Board, columns: int) -> list[list[Diagram]]:
    return [group[start : start + columns] for group in board.groups for start in range(0, len(group), columns)]


def _heights(rows: list[list[Diagram]], board: Board, width: float, em: float, columns: int) -> np.ndarray:
    """The most that each row's diagrams can have in this width."""
    room = width - (BAR * em if board.scale else 0) - board.indent * em
    counts = {id(one): min(columns, len(group)) for group in board.groups for one in group}
    return np.array(
        [max(room / counts[id(row[0])] - (LEFT - board.indent + RIGHT) * em, em) / row[0].aspect for row in rows]
    )


def _margins(board: Board, rows: int, width: float, em: float) -> float:
    lines = len(_heading(board, width, em)) + len(_foot(board, width, em)) + bool(board.legend) + 1
    return em * (LINE * lines + rows * (ABOVE + BELOW))


def height_for(board: Board, width: float, em: float, columns: int) -> float:
    rows = _rows(board, columns)
    return float(_heights(rows, board, width, em, columns).sum()) + _margins(board, len(rows), width, em)


def lay_out(board: Board, width: float, height: float, em: float) -> Layout:
    """With the number of columns that gives the largest diagrams. `em` is the font's size."""

    def fitted(columns: int) -> tuple[list[list[Diagram]], np.ndarray]:
        rows = _rows(board, columns)
        heights = _heights(rows, board, width, em, columns)
        return rows, heights * np.clip((height - _margins(board, len(rows), width, em)) / heights.sum(), 0.05, 1)

    choices = (len(board.groups[0]),) if board.is_table else (2, 3, 1)
    rows, heights = max(map(fitted, choices), key=lambda found: round(found[1].min()))
    heading, foot = _heading(board, width, em), _foot(board, width, em)
    marks, places = [text(width / 2, 0, "\n".join(heading), (0, 1))], []
    spare = max(0.0, height - _margins(board, len(rows), width, em) - heights.sum())
    top = first = em * LINE * (len(heading) + 0.3) + spare / 2
    room, right = width - (BAR * em if board.scale else 0), 0.0
    for row, high in zip(rows, heights, strict=True):
        size = np.array([high * row[0].aspect, high])
        pitch = size[0] + (LEFT - board.indent + RIGHT) * em
        span = len(row) * pitch + board.indent * em
        for column, diagram in enumerate(row):
            corner = np.array([(room - span) / 2 + column * pitch + LEFT * em, top + ABOVE * em])
            marks += [replace(mark, points=corner + mark.points * size) for mark in diagram.marks]
            marks.append(text(corner[0] + size[0] / 2, corner[1], diagram.title, (0, -1)))
            places.append((diagram, corner, size))
        right = max(right, (room + span) / 2)
        top += high + (ABOVE + BELOW) * em
    if board.scale:
        marks += _bar(board.scale, right + 0.4 * em, first + ABOVE * em, float(heights[0]), em)
    left = (width - sum(len(name) + 4 for name in board.legend) * LETTER * em) / 2
    for name, color in board.legend.items():
        marks += [text(left, top, "●", (1, 1), color), text(left + em, top, name, (1, 1))]
        left += (len(name) + 4) * LETTER * em
    marks.append(text(width / 2, top + LINE * em * bool(board.legend), "\n".join(foot), (0, 1)))
    return Layout(marks, places)


def _bar(scale: Scale, left: float, top: float, height: float, em: float) -> list[Mark]:
    shades = colored(np.linspace(scale.high, scale.low, 128)[:, None], scale)
    marks = [
        Mark("image", np.array([(left, top), (left + em, top + height)]), colors=shades),
        text(left + em / 2, top, scale.unit, (0, -1)),
    ]
    for value, label in scale.ticks() if scale.unit == "°" else ticks(scale.low, scale.high, 4):
        marks.append(text(left + em, top + height * (scale.high - value) / (scale.high - scale.low), label, (1, 0)))
    return marks
