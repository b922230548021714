"""The aperture, and a unit beside a good one, as the window shows them."""

from collections.abc import Callable

from mcviewer.figures.pattern import FONT_SIZE, POINTS_PER_INCH, draw_board
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene.antenna.aperture import aperture_scene
from mcviewer.scene.antenna.changes import changes_board
from mcviewer.scene.diagrams import Board, height_for


def _figure(name: str, make: Callable[[Sheet], Board]) -> FigureKind:
    def board(sheet: Sheet) -> Board:
        return sheet.shared(name, lambda: make(sheet))

    def height(sheet: Sheet) -> float:
        columns = len(board(sheet).groups[0])
        return height_for(board(sheet), sheet.width * POINTS_PER_INCH, FONT_SIZE, columns) / POINTS_PER_INCH

    return FigureKind(lambda figure, sheet: draw_board(figure, board(sheet)), lambda sheet: 7.2, height)


APERTURE = _figure("aperture", lambda sheet: aperture_scene(sheet.dataset, sheet.view).board)
CHANGES = _figure("changes", lambda sheet: changes_board(sheet.dataset, sheet.view))
