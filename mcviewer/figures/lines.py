"""Convergence curves and line profiles."""

from typing import Any

from mcviewer.figures.style import DASHES, legend
from mcviewer.scene import probes
from mcviewer.scene.comparison import Scene
from mcviewer.scene.curves import PLOTS, curves_of, plot_title
from mcviewer.scene.scales import common_scale, linear_scale
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError


def curves(figure: Any, scene: Scene, view: View) -> None:
    found = {
        name: [
            (layer, curve)
            for layer in scene.layers
            if layer.result
            for curve in curves_of(layer.result, name, layer.until)
        ]
        for name in PLOTS
    }
    if not (found := {name: drawn for name, drawn in found.items() if drawn}):
        raise InputError("there are no curves to draw; reconstruct first")
    entries = {}
    for axes, (name, drawn) in zip(figure.subplots(1, len(found), squeeze=False)[0], found.items(), strict=True):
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
        axes.grid(alpha=0.25, linewidth=0.5)
    legend(figure, entries)


def profile(figure: Any, scene: Scene, view: View) -> None:
    axes, entries = figure.subplots(), {}
    for layer in scene.layers:
        style = DASHES[layer.variant % len(DASHES)]
        (entries[layer.title],) = axes.plot(*probes.profile(scene, layer, view), color=layer.color, linestyle=style)
        if (band := probes.band(scene, layer, view)) is not None:
            entries[f"{layer.title} ± 2σ"] = axes.fill_between(*band, color=layer.color, alpha=0.2, linewidth=0)
    if common_scale(scene, view).log and not scene.signed:
        axes.set_yscale("log")
    axes.set_xlabel(probes.profile_title(scene, view), parse_math=False)
    axes.set_ylabel(linear_scale(scene).titled(scene.scale_title), parse_math=False)
    axes.grid(alpha=0.25, linewidth=0.5)
    legend(figure, entries)
