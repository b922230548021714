"""The 3D view for print, through the user's camera."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from mcviewer.figures import rendering
from mcviewer.figures.camera import CORNERS, Camera
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import color_bar
from mcviewer.scene.comparison import Layer
from mcviewer.scene.scales import number_text, solid_scale
from mcviewer.scene.volume import vectors
from mcviewer.scene.volume.geometry import GROUND_COLOR, GROUND_OPACITY, SURFACE_COLOR, SURFACE_OPACITY, WIRE_COLOR

PICTURE_DPI = 600
# Inches: the narrowest and the widest panel, a title, the note below, and a volume rendering's colour bar.
NARROWEST, WIDEST, TITLE, NOTE, BAR = 1.55, 3.5, 0.28, 0.3, 0.7
# The room round the cube for its labels, as a share of its picture.
LABEL_MARGIN = 0.27
EDGES = np.array([pair for pair in combinations(CORNERS, 2) if np.abs(pair[0] - pair[1]).sum() == 1])


def _shape(sheet: Sheet) -> tuple[int, int, float]:
    """The rows, the columns, and a panel's size."""
    bar = BAR if sheet.view.body == "volume" else 0.0
    rows, columns = sheet.wrap(len(sheet.scene.layers), NARROWEST, bar)
    return rows, columns, min(WIDEST, (sheet.width - bar) / columns)


def _cube(axes: Any, sheet: Sheet, camera: Camera, reach: float) -> None:
    """The edges, and for each axis its name and two ticks on the outermost edge below or to the left."""
    axes.add_collection(LineCollection(list(camera.project(EDGES)), colors="#8A8F98", linewidths=0.3, zorder=2))
    middle = camera.project(np.zeros(3))
    for axis in range(3):
        edges = EDGES[EDGES[:, 0, axis] != EDGES[:, 1, axis]]
        ends = camera.project(edges)
        along = (ends[:, 1] - ends[:, 0]).mean(axis=0)
        if np.linalg.norm(along) < 0.35 * reach:
            continue
        outward = np.array([along[1], -along[0]]) / np.linalg.norm(along)
        outward *= -np.sign(outward[0] if abs(outward[0]) > 0.9 else outward[1])
        start, end = edges[np.argmax((ends.mean(axis=1) - middle) @ outward)]
        for at, away in (0, 0.13), (-0.4, 0.12), (0.4, 0.12):
            place = camera.project(start + (at + 0.5) * (end - start))
            text = number_text(sheet.scene.position(axis, at), 2) if at else sheet.scene.axis_title(axis)
            axes.text(
                *place + away * reach * outward, text, ha="center", va="center", size=5 if at else 6, clip_on=True
            )
            if at:
                axes.plot(*np.transpose([place, place + 0.025 * reach * outward]), color="#8A8F98", linewidth=0.3)


def _vectors(axes: Any, sheet: Sheet, layer: Layer, camera: Camera) -> None:
    scene, kind = sheet.scene, sheet.view.vectors
    if layer.vectors is not None and kind == "glyphs":
        tails, arrows = vectors.glyphs(layer.vectors, scene.vector_peak)
        starts, ends = camera.project(tails), camera.project(tails + arrows)
        axes.quiver(
            *starts.T, *(ends - starts).T, color=layer.color, angles="xy", scale_units="xy", scale=1, width=0.004
        )
    elif layer.vectors is not None and kind == "streamlines":
        paths = vectors.streamlines(layer.vectors, scene.vector_peak, vectors.seeds(vectors.guide_of(scene)))
        axes.add_collection(LineCollection(list(camera.project(paths)), colors=layer.color, linewidths=0.4, zorder=3))


def _model(axes: Any, sheet: Sheet, canvas: rendering.Canvas, extent: list[float]) -> None:
    """A veil over the current, with the wires on top."""
    if (geometry := sheet.scene.shown_geometry(sheet.view)) is None:
        return
    for square in geometry.ground:
        axes.fill(*canvas.camera.project(square).T, color=GROUND_COLOR, alpha=GROUND_OPACITY, linewidth=0, zorder=1)
    if len(geometry.triangles):
        veil = sheet.shared("model", lambda: rendering.facets(canvas, geometry.triangles, SURFACE_COLOR))
        axes.imshow(veil, origin="lower", extent=extent, interpolation="none", alpha=SURFACE_OPACITY)
    wires = list(canvas.camera.project(geometry.rods))
    axes.add_collection(LineCollection(wires, colors=WIRE_COLOR, linewidths=0.6, capstyle="round", zorder=2.5))


def _panel(axes: Any, sheet: Sheet, layer: Layer, inches: float) -> None:
    scene, view, camera = sheet.scene, sheet.view, Camera.of(sheet.view.camera)
    middle, reach = camera.frame(LABEL_MARGIN)
    canvas = rendering.Canvas(camera, middle, reach, round(PICTURE_DPI * inches))
    extent = [at + sign * reach for at in middle for sign in (-1, 1)]
    if view.body == "volume":
        picture = rendering.volume(canvas, layer.solid.values, solid_scale(scene, view))
        axes.imshow(picture, origin="lower", extent=extent, interpolation="bicubic")
    elif view.body == "isosurfaces":
        opacities = vectors.opacities(scene, view)
        picture = rendering.isosurfaces(canvas, layer.solid.values, scene.surface_levels(layer, view, opacities))
        axes.imshow(picture.clip(0, 1), origin="lower", extent=extent, interpolation="none")
    _model(axes, sheet, canvas, extent)
    _vectors(axes, sheet, layer, camera)
    _cube(axes, sheet, camera, reach)
    axes.set(xlim=extent[:2], ylim=extent[2:], aspect="equal")
    axes.set_axis_off()
    axes.set_title(
        layer.title.replace(", ", "\n", 1) if len(layer.title) > 15 * inches else layer.title, parse_math=False, pad=0
    )


def draw(figure: Any, sheet: Sheet) -> None:
    scene, view = sheet.scene, sheet.view
    rows, columns, size = _shape(sheet)
    wide, high = figure.bbox.size / figure.dpi
    left = (wide - columns * size - (BAR if view.body == "volume" else 0)) / 2
    bottom = NOTE + (high - NOTE - rows * (size + TITLE)) / 2
    for place, layer in enumerate(scene.layers):
        row, column = divmod(place, columns)
        x, y = left + column * size, bottom + (rows - 1 - row) * (size + TITLE)
        _panel(figure.add_axes((x / wide, y / high, size / wide, size / high)), sheet, layer, size)
    if view.body == "volume":
        bar = figure.add_axes(((left + columns * size + 0.05) / wide, bottom / high, 0.09 / wide, 0.85 * size / high))
        color_bar(bar, solid_scale(scene, view), scene.solid_quantity)
    elif view.body == "isosurfaces":
        text = scene.levels_text(view) if sheet.width > 4.5 else scene.levels_text(view).replace(": ", ":\n")
        figure.text(0.5, (bottom - NOTE / 2) / high, text, ha="center", va="center", parse_math=False)


def _height(sheet: Sheet) -> float:
    rows, _, size = _shape(sheet)
    return NOTE + rows * (size + TITLE)


SURFACES = FigureKind(draw, lambda sheet: max(3.5, 2.4 * min(3, len(sheet.scene.layers))), _height)
