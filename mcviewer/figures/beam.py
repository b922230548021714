"""The cuts through the beam with the antenna's figures, as the window shows them."""

from typing import Any

from mcviewer.figures.pattern import draw_layout
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene.antenna.beam import beam_scene


def draw(figure: Any, sheet: Sheet) -> None:
    draw_layout(figure, beam_scene(sheet.dataset, sheet.view).lay_out)


BEAM = FigureKind(draw, lambda sheet: 7.2, lambda sheet: 1.5 + 0.28 * sheet.width)
