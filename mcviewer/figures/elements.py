"""The maps of the elements' amplitude and phase, with the flagged ones framed and their reasons below."""

import textwrap
from typing import Any

from matplotlib.patches import Rectangle

from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import color_bar
from mcviewer.scene.antenna import elements

MOST_NAMED = 8
# Inches for a letter of the caption.
LETTER = 0.055


def draw(figure: Any, sheet: Sheet) -> None:
    result, found = elements.diagnosis_of(sheet.dataset, sheet.view)
    for axes, tiles in zip(figure.subplots(1, 2, sharey=True), elements.maps(found, sheet.dataset.unit), strict=True):
        for corner, color, flag in zip(tiles.places - tiles.width / 2, tiles.colors, found.flags, strict=True):
            edge, line = (elements.FLAG_COLOR, 1.5) if flag else ("0.6", 0.3)
            axes.add_patch(Rectangle(corner, tiles.width, tiles.width, facecolor=color, edgecolor=edge, linewidth=line))
        axes.autoscale_view()
        axes.set(aspect="equal", xlabel=tiles.axes[0], ylabel=tiles.axes[1], title=tiles.title)
        axes.label_outer()
        color_bar(axes.inset_axes((1.04, 0, 0.05, 1)), tiles.scale, "")
    named = [f"{name}: {reason}." for name, reason in found.flagged.items()][:MOST_NAMED]
    caption = " ".join([f"{result.label}:", elements.verdict(found, sheet.dataset.unit), *named])
    figure.suptitle(textwrap.fill(caption, int(sheet.width / LETTER)), size=7, parse_math=False)


ELEMENTS = FigureKind(draw, lambda sheet: 7.2, lambda sheet: 0.4 * sheet.width + 0.75)
