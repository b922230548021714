"""Convergence curves and line profiles."""

from functools import partial
from typing import Any

from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import DASHES, legend
from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.curves import PLOTS, Curve, curves_of, plot_title
from mcviewer.scene.scales import common_scale, linear_scale
from mcviewer.scene.volume import probes
from mcviewer.solver.errors import InputError

NARROWEST_PLOT, PLOT_HEIGHT, LEGEND_HEIGHT = 2.0, 2.0, 0.7


def plots(figure: Any, sheet: Sheet, count: int) -> list[Any]:
    """Axes side by side, or one under the other in a narrow figure."""
    every = list(figure.subplots(*sheet.wrap(count, NARROWEST_PLOT), squeeze=False).flat)
    for axes in every[count:]:
        axes.remove()
    for axes in every[:count]:
        axes.grid(alpha=0.25, linewidth=0.5)
    return every[:count]


def plots_height(sheet: Sheet, count: int) -> float:
    return LEGEND_HEIGHT + PLOT_HEIGHT * sheet.wrap(count, NARROWEST_PLOT)[0]


def _curves_by_plot(scene: Scene, most: int | None = None) -> dict[str, list[tuple[Layer, Curve]]]:
    found = {
        name: [
            (layer, curve)
            for layer in scene.layers
            if layer.result
            for curve in curves_of(layer.result, name, layer.until)
        ]
        for name in PLOTS
    }
    return dict([(name, drawn) for name, drawn in found.items() if drawn][:most])


def curves(figure: Any, sheet: Sheet, most: int | None = None) -> None:
    scene = sheet.scene
    if not (found := _curves_by_plot(scene, most)):
        raise InputError("there are no curves to draw; reconstruct first")
    entries = {}
    for axes, (name, drawn) in zip(plots(figure, sheet, len(found)), found.items(), strict=True):
        for layer, curve in drawn:
            (line,) = axes.loglog(
                curve.iterations,
                curve.values,
                color=layer.color,
                linestyle=":" if curve.before_projection else DASHES[layer.variant % len(DASHES)],
                marker="o" if len(curve.values) == 1 else "",
                markersize=3,
            )
            entries[curve.titled(layer.title)] = line
        axes.set(title=plot_title(name, scene), xlabel="iteration")
    legend(figure, entries)


def profile(figure: Any, sheet: Sheet) -> None:
    scene, view = sheet.scene, sheet.view
    axes, entries = figure.subplots(), {}
    for layer in scene.layers:
        style = DASHES[layer.variant % len(DASHES)]
        (line,) = axes.plot(*probes.profile(scene, layer, view), color=layer.color, linestyle=style)
        entries[probes.profile_legend(scene, layer, view)] = line
        if (band := probes.band(scene, layer, view)) is not None:
            entries[f"{layer.title} ± 2σ"] = axes.fill_between(*band, color=layer.color, alpha=0.2, linewidth=0)
    if common_scale(scene, view).log and not scene.signed:
        axes.set_yscale("log")
    axes.set_xlabel(probes.profile_title(scene, view).replace(" towards", "\ntowards"), parse_math=False)
    axes.set_title(linear_scale(scene).titled(scene.scale_title), loc="left", parse_math=False)
    axes.grid(alpha=0.25, linewidth=0.5)
    legend(figure, entries)


CURVES = FigureKind(curves, lambda sheet: 7.2, lambda sheet: plots_height(sheet, len(_curves_by_plot(sheet.scene))))
FIRST_CURVES = FigureKind(partial(curves, most=1), lambda sheet: 3.6, lambda sheet: plots_height(sheet, 1))
PROFILE = FigureKind(profile, lambda sheet: 5.5, lambda sheet: LEGEND_HEIGHT + 0.5 * sheet.width)
