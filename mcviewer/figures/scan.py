"""A scan at its probes, as the window shows it."""

from mcviewer.figures.pattern import FONT_SIZE, POINTS_PER_INCH, draw_board
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene.antenna.scan import ScanBuilder
from mcviewer.scene.diagrams import Board, height_for


def _board(sheet: Sheet) -> Board:
    return sheet.shared("scan", lambda: ScanBuilder().build(sheet.dataset, sheet.view).board)


def _height(sheet: Sheet) -> float:
    board = _board(sheet)
    return height_for(board, sheet.width * POINTS_PER_INCH, FONT_SIZE, len(board.groups[0])) / POINTS_PER_INCH


SCAN = FigureKind(
    lambda figure, sheet: draw_board(figure, _board(sheet)),
    lambda sheet: min(7.2, 1 + 2.2 * len(_board(sheet).groups[0])),
    _height,
)
