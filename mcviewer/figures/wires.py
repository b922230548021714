"""The current's magnitude and phase along known wires, with their error band and the design."""

import textwrap
from typing import Any

from mcviewer.figures.elements import LETTER
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import legend
from mcviewer.scene.antenna import wires
from mcviewer.scene.antenna.elements import FLAG_COLOR


def draw(figure: Any, sheet: Sheet) -> None:
    result, found = wires.currents_of(sheet.dataset, sheet.view)
    entries = {}
    for axes, chart in zip(figure.subplots(2, sharex=True, height_ratios=(3, 2)), wires.charts(found), strict=True):
        for name, color, is_flagged in ("found", wires.FOUND_COLOR, False), ("flagged", FLAG_COLOR, True):
            if len(values := chart.joined("values", is_flagged)):
                (entries[name],) = axes.plot(chart.joined("places", is_flagged), values, color=color)
        entries[f"± {wires.BAND}σ"] = axes.fill_between(*chart.band(), color=wires.FOUND_COLOR, alpha=0.2, lw=0)
        if found.drive is not None:
            places, designed = chart.joined("places"), chart.joined("designed")
            (entries["designed"],) = axes.plot(places, designed, "--", color=wires.DESIGN_COLOR)
        axes.set_xticks(*zip(*chart.ticks, strict=True))
        axes.set(xlabel=chart.axis, ylabel=chart.title)
        axes.grid(axis="y", alpha=0.25, linewidth=0.5)
        axes.label_outer()
    legend(figure, entries, "lower")
    caption = f"{result.label}: {wires.verdict(found, sheet.dataset.unit)}"
    figure.suptitle(textwrap.fill(caption, int(sheet.width / LETTER)), size=7, parse_math=False)


WIRES = FigureKind(draw, lambda sheet: 7.2, lambda sheet: 0.3 * sheet.width + 2.2)
