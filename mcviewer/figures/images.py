"""Slices and error projections."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from mcviewer.figures import panels
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import WARNING, color_bar
from mcviewer.scene.comparison import AXES, PLANES, Layer, Scene
from mcviewer.scene.scales import Scale, common_scale, error_scale, number_text, own_scale, own_scale_text, ticks
from mcviewer.scene.view import View
from mcviewer.scene.volume import cuts, probes
from mcviewer.solver.errors import InputError

Plane = tuple[int, int, int]


def image(axes: Any, values: np.ndarray, scale: Scale, plane: Plane, scene: Scene, view: View) -> None:
    edge = scene.side / 2 * scene.grid / (scene.grid - 1)
    extent = [scene.center[axis] + sign * edge for axis in plane[:2] for sign in (-1, 1)]
    panels.show(axes, values, scale, extent)
    for limit, axis in zip((axes.set_xlim, axes.set_ylim), plane, strict=False):
        limit(*(scene.position(axis, view.center[axis] + sign * 0.5 / view.zoom) for sign in (-1, 1)))
    axes.set_xlabel(scene.axis_title(plane[0]), labelpad=1)
    for axis, (low, high) in (axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim()):
        # A label at the very edge would run into its neighbour's.
        inset, most = 0.1 * (high - low), 2.5 if axes.bbox.width / axes.figure.dpi < 1.1 else 4
        marks = ticks((low + inset) * scene.ruler.factor, (high - inset) * scene.ruler.factor, most)
        axis.set_ticks([at / scene.ruler.factor for at, _ in marks], [text for _, text in marks])


def outline(axes: Any, lines: np.ndarray | None, plane: Plane, scene: Scene) -> None:
    """The geometry in white with a dark rim, so that it shows on any colour."""
    if lines is not None:
        placed = list(lines * scene.side + np.take(scene.center, plane[:2]))
        for color, width in ("#303030", 0.6), ("white", 0.3):
            axes.add_collection(LineCollection(placed, colors=color, linewidths=width, capstyle="round"), autolim=False)


def _mark(axes: Any, own: Scale | None) -> None:
    if own is not None:
        for spine in axes.spines.values():
            spine.set(color=WARNING, linewidth=2)
        box = {"facecolor": WARNING, "linewidth": 0, "pad": 1.5}
        axes.text(0.03, 0.04, own_scale_text(own), transform=axes.transAxes, color="white", size=6, bbox=box)


def _arrows(axes: Any, scene: Scene, layer: Layer, view: View, across: int) -> None:
    middles, vectors = (part.T * scene.side for part in probes.arrows(scene, layer, view, across))
    middles += np.take(scene.center, PLANES[2 - across][:2])[:, None]
    looks = {"color": "white", "edgecolor": "#202020", "linewidth": 0.25, "width": 0.009}
    axes.quiver(*middles, *vectors, pivot="mid", angles="xy", scale_units="xy", scale=1, **looks)


def _title(text: str, axes: Any) -> str:
    """A long label breaks at its commas."""
    return text.replace(", ", "\n", 1) if len(text) > 15 * axes.bbox.width / axes.figure.dpi else text


def _slice(axes: Any, sheet: Sheet, column: cuts.Column, plane: Plane) -> None:
    scene, view, across = sheet.scene, sheet.view, plane[2]
    own, index = own_scale(scene, view, column.layer), scene.indices(view.cursor)[across]
    image(axes, column.image(across, index), own or common_scale(scene, view), plane, scene, view)
    outline(axes, scene.outline(view, across, None if column.projected else index), plane, scene)
    _mark(axes, own)
    if view.arrows and not column.projected:
        _arrows(axes, scene, column.layer, view, across)


def _where(sheet: Sheet, column: cuts.Column, across: int) -> str:
    scene = sheet.scene
    position = number_text(scene.reading(across, scene.cursor_at(scene.indices(sheet.view.cursor))[across]))
    return f"along {AXES[across]}" if column.projected else f"{AXES[across]} = {position}"


def _slices_shape(sheet: Sheet, planes: Sequence[Plane]) -> tuple[int, int, int, bool]:
    """The volumes stand side by side, in as many bands of planes as the width calls for."""
    columns = cuts.columns_of(sheet.scene, sheet.view)
    bands, across = sheet.wrap(len(columns), panels.NARROWEST, panels.MARGINS)
    lines = 1 + any(column.projected for column in columns) + any(", " in column.layer.title for column in columns)
    return bands * len(planes), across, lines, bands > 1


def slices(figure: Any, sheet: Sheet, planes: Sequence[Plane] = PLANES) -> None:
    scene, view = sheet.scene, sheet.view
    columns = cuts.columns_of(scene, view)
    any_projected = any(column.projected for column in columns)
    grid, bar = panels.place(figure, *_slices_shape(sheet, planes))
    width = len(grid[0])
    for number, row in enumerate(grid):
        band, place = divmod(number, len(planes))
        plane, own_columns = planes[place], columns[band * width : (band + 1) * width]
        for axes, column in zip(row, own_columns, strict=False):
            _slice(axes, sheet, column, plane)
            if place == 0:
                kind = "\nmaximum" if column.projected else "\nslice" if any_projected else ""
                axes.set_title(_title(column.layer.title, axes) + kind, parse_math=False, pad=3)
        for axes in row[len(own_columns) :]:
            axes.remove()
        row[0].set_ylabel(f"{_where(sheet, own_columns[0], plane[2])}\n{scene.axis_title(plane[1])}", labelpad=1)
    color_bar(bar, common_scale(scene, view), scene.scale_title)


def slices_in_a_row(figure: Any, sheet: Sheet) -> None:
    """Of the first volume alone."""
    scene, column = sheet.scene, cuts.columns_of(sheet.scene, sheet.view)[0]
    row = figure.subplots(1, len(PLANES))
    for axes, plane in zip(row, PLANES, strict=True):
        _slice(axes, sheet, column, plane)
        axes.set_title(_where(sheet, column, plane[2]), pad=3)
        axes.set_ylabel(scene.axis_title(plane[1]), labelpad=0)
    color_bar(row[-1].inset_axes((1.08, 0, 0.08, 1)), common_scale(scene, sheet.view), scene.scale_title)


def _projections_shape(sheet: Sheet) -> tuple[int, int, int, bool]:
    compared = sheet.scene.projected(sheet.view)
    lines = 3 if any(", " in layer.title for layer, _ in compared) else 2
    return *sheet.wrap(len(compared), 1.0, panels.MARGINS), lines, True


def projections(figure: Any, sheet: Sheet) -> None:
    scene, view = sheet.scene, sheet.view
    if not (compared := scene.projected(view)):
        raise InputError("error projections need a result and a reference, or two results; reconstruct first")
    grid, bar = panels.place(figure, *_projections_shape(sheet))
    axis, scale, every = view.projection_axis, error_scale(scene, view), [axes for row in grid for axes in row]
    plane = PLANES[2 - axis]
    for axes, (layer, difference) in zip(every, compared, strict=False):
        own = own_scale(scene, view, layer, of_errors=True)
        image(axes, difference.projections[axis], own or scale, plane, scene, view)
        outline(axes, scene.outline(view, axis, None), plane, scene)
        _mark(axes, own)
        error = scene.l2_text(difference) if scene.shows_estimates else f"rel. L2 {difference.rel_l2:#.3g}"
        axes.set_title(f"{_title(layer.title, axes)}\n{error}", parse_math=False, pad=3)
    for axes in every[len(compared) :]:
        axes.remove()
    for row in grid:
        row[0].set_ylabel(scene.axis_title(plane[1]), labelpad=1)
    color_bar(bar, scale, scene.projection_title(axis))


def _slices_of(planes: Sequence[Plane]) -> FigureKind:
    return FigureKind(
        partial(slices, planes=planes),
        lambda sheet: panels.MARGINS + 1.4 * len(cuts.columns_of(sheet.scene, sheet.view)),
        lambda sheet: panels.height(sheet.width, *_slices_shape(sheet, planes)),
    )


SLICES, CENTRAL_SLICES = _slices_of(PLANES), _slices_of(PLANES[:1])
SLICES_IN_A_ROW = FigureKind(slices_in_a_row, lambda sheet: 7.2, lambda sheet: 0.7 + 0.25 * sheet.width)
ERRORS = FigureKind(
    projections,
    lambda sheet: panels.MARGINS + 2.1 * len(sheet.scene.projected(sheet.view)),
    lambda sheet: panels.height(sheet.width, *_projections_shape(sheet)),
)
