"""The table of metrics, with the best of each row in bold."""

from typing import Any

from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.scene import summary
from mcviewer.scene.comparison import Layer
from mcviewer.solver.errors import InputError

# Inches.
HEADINGS, NARROWEST, ROW = 1.0, 0.75, 0.16


def _solved(sheet: Sheet) -> list[Layer]:
    return [layer for layer in sheet.scene.layers + sheet.scene.absent if layer.result is not None]


def _shape(sheet: Sheet) -> tuple[int, int, int]:
    """The blocks of columns, the columns in one, and the lines in one."""
    layers = _solved(sheet)
    metrics = summary.columns_for(layer.result for layer in layers if layer.result)
    return *sheet.wrap(len(layers), NARROWEST, HEADINGS), len(metrics) + 3


def draw(figure: Any, sheet: Sheet) -> None:
    if not (layers := _solved(sheet)):
        raise InputError("there are no metrics to print; reconstruct first")
    results = [layer.result for layer in layers if layer.result]
    metrics, (blocks, columns, lines) = summary.columns_for(results), _shape(sheet)
    axes = figure.add_axes((0.01, 0, 0.98, 1), xlim=(0, sheet.width), ylim=(blocks * lines, 0))
    axes.set_axis_off()
    for place, (layer, result) in enumerate(zip(layers, results, strict=True)):
        block, column = divmod(place, columns)
        x, top = HEADINGS + (column + 1) * (sheet.width - HEADINGS) / columns, block * lines + 2.3
        axes.text(x, top - 0.2, layer.title.replace(", ", "\n", 1), ha="right", va="bottom", parse_math=False)
        if column == 0:
            axes.hlines([top, top + len(metrics) + 0.3], 0, sheet.width, color="black", linewidth=0.5)
        for row, metric in enumerate(metrics):
            weight = "bold" if metric.is_best(result, results) else "normal"
            axes.text(x, top + row + 0.7, metric.text(result), ha="right", va="center", weight=weight)
            if column == 0:
                axes.text(0, top + row + 0.7, metric.title, va="center")


def _height(sheet: Sheet) -> float:
    blocks, _, lines = _shape(sheet)
    return ROW * blocks * lines


METRICS = FigureKind(draw, lambda sheet: HEADINGS + 1.0 * max(2, len(_solved(sheet))), _height)
