"""Metrics against the rate, or against a mismatch."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.figures import output
from mcviewer.figures.style import DASHES, MILLIMETRES_PER_INCH, legend
from mcviewer.scene.curves import FLOOR
from mcviewer.study import analysis, published
from mcviewer.study.analysis import LOGARITHMIC, METRICS, Outcomes
from mcviewer.study.gallery import KINDS
from mcviewer.study.spec import Case

MARKERS = "osD^vPX*"
COLUMNS = 4
MOST_PANELS = 24


def _panel(axes: Any, outcomes: Outcomes, group: Case, axis: str, metric: str, entries: dict[str, Any]) -> None:
    found = analysis.series(outcomes, group, axis, metric)
    if (lone := analysis.lone_value(found)) is not None:
        axes.set(xticks=[lone], xlim=(lone - 1, lone + 1))
    for one in found:
        color, number = analysis.look_of(outcomes.study, one.variant)
        style = {"color": color, "linestyle": DASHES[number % len(DASHES)], "marker": MARKERS[number % len(MARKERS)]}
        mean = np.fmax(one.mean, FLOOR) if metric in LOGARITHMIC else one.mean
        bars = axes.errorbar(
            one.x, mean, np.nan_to_num(one.half_width), markersize=3, capsize=2, elinewidth=0.8, **style
        )
        entries[one.variant.label] = bars.lines[0]
        if outcomes.study.is_paper:
            rows = (
                published.beside(asdict(case) | {"method": one.variant.label}, "results", metric) for case in one.cases
            )
            theirs = np.array([row[f"paper_{metric}"] for row in rows], float)
            axes.plot(one.x, theirs, "o", color=color, markerfacecolor="none", markersize=6, markeredgewidth=0.7)
    axes.set_title(group.title(axis), parse_math=False)
    axes.set(xlabel=analysis.AXIS_TITLES[axis], yscale="log" if metric in LOGARITHMIC else "linear")
    axes.grid(alpha=0.25, linewidth=0.5)


def _draw(outcomes: Outcomes, groups: list[Case], axis: str, metric: str, figure: Any) -> None:
    columns = min(COLUMNS, len(groups))
    grid = figure.subplots(-(-len(groups) // columns), columns, squeeze=False)
    entries: dict[str, Any] = {}
    for axes, group in zip(grid.flat, groups, strict=False):
        _panel(axes, outcomes, group, axis, metric, entries)
    for axes in grid.flat[len(groups) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(METRICS[metric].title)
    if outcomes.study.is_paper:
        (entries["the paper"],) = grid[0, 0].plot([], [], "ko", markerfacecolor="none", markeredgewidth=0.7)
    legend(figure, entries)


def write_chart(
    outcomes: Outcomes, group: Case, axis: str, metric: str, millimetres: float, path: Path, overwrite: bool
) -> None:
    width = millimetres / MILLIMETRES_PER_INCH or 5.0
    output.write(partial(_draw, outcomes, [group], axis, metric), (width, 0.6 + 0.55 * width), path, overwrite)


def charts(outcomes: Outcomes) -> list[tuple[str, str, dict[str, bytes]]]:
    """Each chart's file stem, its caption, and its content in each format."""
    found = []
    for axis in analysis.axes_of(outcomes.study):
        every = analysis.groups_along(outcomes.study, axis)
        groups = every[:MOST_PANELS]
        size = max(6.0, 2.5 * min(COLUMNS, len(groups))), 0.7 + 2.4 * -(-len(groups) // COLUMNS)
        for metric in (name for name in ("psnr", "ssim", *LOGARITHMIC) if name in outcomes.metrics):
            caption = (
                f"{METRICS[metric].title} against the {analysis.AXIS_TITLES[axis]}. Bars are 95% Student-t intervals."
            )
            if groups != every:
                caption += f" These are the first {len(groups)} of {len(every)} groups."
            found.append(
                (
                    f"{metric}-by-{axis}",
                    caption,
                    output.render(partial(_draw, outcomes, groups, axis, metric), size, KINDS),
                )
            )
    return found
