"""The Overview, with its panes where the window has them. A narrow figure has them one under the other."""

import textwrap
from dataclasses import dataclass, replace
from typing import Any

from mcviewer.figures import beam, images, lines, surfaces
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene.overview import Pane, arrangement_of
from mcviewer.scene.trust import verdict
from mcviewer.scene.view import subject_of

# In inches: the usual width, the least for two columns, and a line and a letter of the verdict.
USUAL_WIDTH, TWO_COLUMNS, LINE, LETTER = 10.0, 6.5, 0.17, 0.065


@dataclass(frozen=True)
class _Part:
    pane: Pane
    kind: FigureKind
    sheet: Sheet

    @property
    def height(self) -> float:
        return self.kind.height(self.sheet)


def _kinds(sheet: Sheet) -> dict[str, FigureKind]:
    """Those that have something to show."""
    scene = sheet.scene
    kinds = {"3D": surfaces.SURFACES, "Slices": images.SLICES if len(scene.layers) > 1 else images.SLICES_IN_A_ROW}
    if scene.projected(sheet.view):
        kinds["Errors"] = images.ERRORS
    if any(layer.result and layer.result.history for layer in scene.layers):
        kinds["Curves"] = lines.FIRST_CURVES
    if (result := subject_of(sheet.dataset, sheet.view)) is not None and result.field.dipoles is not None:
        kinds["Beam"] = beam.BEAM
    return kinds


def _columns(sheet: Sheet) -> list[list[_Part]]:
    arrangement, kinds = arrangement_of(sheet.dataset), _kinds(sheet)
    panes = [pane for pane in arrangement.panes if pane.title in kinds]
    if sheet.view.cut == "both":
        sheet = replace(sheet, view=replace(sheet.view, cut="slices"))
    if sheet.width < TWO_COLUMNS:
        return [[_Part(pane, kinds[pane.title], sheet) for pane in panes]]
    sheets = [replace(sheet, width=share * sheet.width) for share in (arrangement.left, 1 - arrangement.left)]
    return [
        [_Part(pane, kinds[pane.title], own) for pane in panes if pane.column == column]
        for column, own in enumerate(sheets)
    ]


def _row_heights(columns: list[list[_Part]]) -> list[float]:
    """A pane that is alone in its column takes the height of the others."""
    count = max(map(len, columns))
    return [max(column[row].height for column in columns if len(column) == count) for row in range(count)]


def _verdict(sheet: Sheet) -> list[str]:
    result = subject_of(sheet.dataset, sheet.view)
    text = "" if result is None else f"{result.label} · {verdict(sheet.dataset, result).sentence}"
    return textwrap.wrap(text, int(sheet.width / LETTER))


def _draw(figure: Any, sheet: Sheet) -> None:
    columns, said = _columns(sheet), _verdict(sheet)
    heights = _row_heights(columns)
    body, foot = figure.subfigures(2, 1, height_ratios=[sum(heights), LINE * (len(said) + 0.5)])
    foot.text(0.5, 0.5, "\n".join(said), ha="center", va="center", size=8, parse_math=False)
    widths = [column[0].sheet.width for column in columns]
    for side, column in zip(body.subfigures(1, len(columns), False, width_ratios=widths)[0], columns, strict=True):
        ratios = heights if len(column) == len(heights) else None
        for cell, part in zip(side.subfigures(len(column), 1, False, height_ratios=ratios)[:, 0], column, strict=True):
            part.kind.draw(cell, part.sheet)


OVERVIEW = FigureKind(
    _draw,
    lambda sheet: USUAL_WIDTH,
    lambda sheet: sum(_row_heights(_columns(sheet))) + LINE * (len(_verdict(sheet)) + 0.5),
)
