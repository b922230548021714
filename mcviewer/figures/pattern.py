"""The far-field pattern, as the window shows it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from mcviewer.figures.camera import Camera
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene.antenna.pattern import PatternBuilder
from mcviewer.scene.diagrams import FAINT, GRID, INK, Board, Layout, Mark, height_for, lay_out

POINTS_PER_INCH = 72
FONT_SIZE = 6.5
COLORS = {INK: "black", FAINT: "#70767E", GRID: "#D0D4DA"}
# In inches: a narrower figure has fewer columns.
WIDE = 5.0


def _board(sheet: Sheet) -> Board:
    axes = Camera.of(sheet.view.camera).axes
    return sheet.shared("pattern", lambda: PatternBuilder().build(sheet.dataset, sheet.view, axes).board)


def _paint(axes: Any, mark: Mark) -> None:
    color, points = COLORS.get(mark.color, mark.color), mark.points
    if mark.kind == "image":
        (left, top), (right, bottom) = points
        axes.imshow(mark.colors, extent=(left, right, bottom, top), aspect="auto", interpolation="nearest")
    elif mark.kind == "faces":
        colors = mark.colors / 255
        axes.add_collection(
            PolyCollection(list(points), facecolors=colors, edgecolors=colors, linewidths=0.15, rasterized=True)
        )
    elif mark.kind == "dots":
        axes.plot(*points.T, ".", color=color, markersize=3, markeredgewidth=0)
    elif mark.kind == "text":
        across, down = mark.side
        place = points + 0.3 * FONT_SIZE * np.array(mark.side)
        ha, va = ("right", "center", "left")[across + 1], ("bottom", "center", "top")[down + 1]
        axes.text(*place, mark.text, ha=ha, va=va, color=color, size=FONT_SIZE, parse_math=False)
    else:
        style = "--" if mark.kind == "dashes" else "-"
        axes.plot(
            *points.T, style, color=color, linewidth=0.4 if mark.color in (FAINT, GRID) else 0.9, alpha=mark.opacity
        )


def draw_board(figure: Any, board: Board) -> None:
    draw_layout(figure, partial(lay_out, board))


def draw_layout(figure: Any, laid_out: Callable[[float, float, float], Layout]) -> None:
    """`laid_out` takes the width, the height and the font's size."""
    width, height = figure.bbox.size / figure.dpi * POINTS_PER_INCH
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    for mark in laid_out(width, height, FONT_SIZE).marks:
        _paint(axes, mark)
    axes.set(xlim=(0, width), ylim=(height, 0))


def _height(sheet: Sheet) -> float:
    board = _board(sheet)
    columns = 2 if sheet.view.pattern_form == "map" and len(board.groups) == 1 else 3
    if sheet.width < WIDE:
        columns -= 1
    return height_for(board, sheet.width * POINTS_PER_INCH, FONT_SIZE, columns) / POINTS_PER_INCH


PATTERN = FigureKind(lambda figure, sheet: draw_board(figure, _board(sheet)), lambda sheet: 7.2, _height)
