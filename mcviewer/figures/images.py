"""Slices and error projections."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcviewer.figures.style import WARNING, color_bar
from mcviewer.scene import cuts, probes
from mcviewer.scene.comparison import AXES, PLANES, Layer, Scene
from mcviewer.scene.scales import Scale, common_scale, error_scale, number_text, own_scale, own_scale_text
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError

Plane = tuple[int, int, int]
MISSING_COLOR = "#808080"


def _panels(figure: Any, rows: int, columns: int, title_lines: int) -> tuple[list[list[Any]], Any]:
    """Square axes and one for the colour bar. Matplotlib's own layouts clip labels around fixed aspects."""
    width, height = figure.bbox.size / figure.dpi
    left, right, gap, below, above = 0.8, 0.85, 0.08, 0.4, 0.1 + 0.15 * title_lines
    size = min((width - left - right - gap * (columns - 1)) / columns, (height - above) / rows - below)
    across, down = columns * (size + gap) - gap, rows * (size + below) - below
    x, y = left + (width - left - right - across) / 2, below + (height - above - below - down) / 2

    def place(x: float, y: float, wide: float, high: float) -> Any:
        return figure.add_axes((x / width, y / height, wide / width, high / height))

    grid = [
        [place(x + column * (size + gap), y + row * (size + below), size, size) for column in range(columns)]
        for row in reversed(range(rows))
    ]
    for row in grid:
        for axes in row[1:]:
            axes.tick_params(labelleft=False)
    return grid, place(x + across + 0.1, y, 0.11, down)


def _image(axes: Any, values: np.ndarray, scale: Scale, plane: Plane, scene: Scene, view: View) -> None:
    edge = scene.side / 2 * scene.grid / (scene.grid - 1)
    extent = [scene.center[axis] + sign * edge for axis in plane[:2] for sign in (-1, 1)]
    clipped = np.clip(values, scale.low, scale.high)
    axes.set_facecolor(MISSING_COLOR)
    axes.imshow(clipped, scale.colormap, scale.norm(), origin="lower", extent=extent, interpolation="none")
    for limit, axis in zip((axes.set_xlim, axes.set_ylim), plane, strict=False):
        limit(*(scene.position(axis, view.center[axis] + sign * 0.5 / view.zoom) for sign in (-1, 1)))
    axes.set_xlabel(scene.axis_title(plane[0]), labelpad=1)
    axes.locator_params(nbins=4, prune="both")


def _mark(axes: Any, own: Scale | None) -> None:
    if own is not None:
        for spine in axes.spines.values():
            spine.set(color=WARNING, linewidth=2)
        box = {"facecolor": WARNING, "linewidth": 0, "pad": 1.5}
        axes.text(0.03, 0.04, own_scale_text(own), transform=axes.transAxes, color="white", size=6, bbox=box)


def _arrows(axes: Any, scene: Scene, layer: Layer, view: View, across: int) -> None:
    middles, vectors = (part.T * scene.side for part in probes.arrows(scene, layer, view, across))
    middles += np.take(scene.center, PLANES[2 - across][:2])[:, None]
    color = "black" if scene.signed else "white"
    axes.quiver(*middles, *vectors, color=color, pivot="mid", angles="xy", scale_units="xy", scale=1, width=0.007)


def slices(figure: Any, scene: Scene, view: View, planes: Sequence[Plane] = PLANES) -> None:
    columns = cuts.columns_of(scene, view)
    any_projected = any(column.projected for column in columns)
    grid, bar = _panels(figure, len(planes), len(columns), 2 if any_projected else 1)
    scale, at = common_scale(scene, view), scene.indices(view.cursor)
    for row, plane in zip(grid, planes, strict=True):
        across = plane[2]
        for axes, column in zip(row, columns, strict=True):
            own = own_scale(scene, view, column.layer)
            _image(axes, column.image(across, at[across]), own or scale, plane, scene, view)
            _mark(axes, own)
            if view.arrows and not column.projected:
                _arrows(axes, scene, column.layer, view, across)
        position = number_text(scene.position(across, scene.cursor_at(tuple(at))[across]))
        where = f"along {AXES[across]}" if columns[0].projected else f"{AXES[across]} = {position}"
        row[0].set_ylabel(f"{where}\n{scene.axis_title(plane[1])}")
    for axes, column in zip(grid[0], columns, strict=True):
        kind = "\nmaximum" if column.projected else "\nslice" if any_projected else ""
        axes.set_title(column.layer.title + kind, parse_math=False)
    color_bar(bar, scale, scene.scale_title)


def projections(figure: Any, scene: Scene, view: View) -> None:
    if not (compared := scene.projected(view)):
        raise InputError("error projections need a result and a reference, or two results; reconstruct first")
    (row,), bar = _panels(figure, 1, len(compared), 2)
    axis, scale = view.projection_axis, error_scale(scene, view)
    plane = PLANES[2 - axis]
    for axes, (layer, difference) in zip(row, compared, strict=True):
        own = own_scale(scene, view, layer, of_errors=True)
        _image(axes, difference.projections[axis], own or scale, plane, scene, view)
        _mark(axes, own)
        axes.set_title(f"{layer.title}\n{scene.l2_text(difference)}", parse_math=False)
    row[0].set_ylabel(scene.axis_title(plane[1]))
    color_bar(bar, scale, scene.projection_title(axis))
