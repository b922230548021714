"""The 3D view for print, through the user's camera."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from mcviewer.figures import rendering, rulers
from mcviewer.figures.camera import Camera
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import color_bar
from mcviewer.scene.comparison import Layer
from mcviewer.scene.volume import vectors
from mcviewer.scene.volume.stage import Shape, Stage, StageBuilder

PICTURE_DPI = 600
# Inches: the narrowest and the widest panel, a title, the note below, and the colour bar.
NARROWEST, WIDEST, TITLE, NOTE, BAR = 1.55, 3.5, 0.28, 0.3, 0.7
# The rulers' text, in points.
EM = 5
FAINT, FLOOR = "#626A76", "#D5D8DD"


def stage_of(sheet: Sheet) -> Stage:
    return sheet.shared("stage", lambda: StageBuilder(rendering.contour).build(sheet.dataset, sheet.scene, sheet.view))


def _shape(sheet: Sheet) -> tuple[int, int, float]:
    """The rows, the columns, and a panel's size."""
    bar = BAR * stage_of(sheet).has_bar
    rows, columns = sheet.wrap(len(sheet.scene.layers), NARROWEST, bar)
    return rows, columns, min(WIDEST, (sheet.width - bar) / columns)


def _canvas(sheet: Sheet, inches: float, dpi: float) -> rendering.Canvas:
    """The user's own camera is cropped to the stage, or to as much of it as a window shows."""
    view, frame, pixels = sheet.view, stage_of(sheet).frame, (round(dpi * inches),) * 2
    if view.fit_camera:
        camera = Camera.of(rulers.fitted(view.camera, frame, np.full(2, 72 * inches), EM))
        return rendering.Canvas(camera, np.array([(-1.0, -1.0), (1.0, 1.0)]), pixels)
    camera = Camera.of(view.camera)
    seen = camera.project(frame.corners).clip((-1.5, -1), (1.5, 1))
    low, high = seen.min(axis=0), seen.max(axis=0)
    reach = max(float((high - low).max()) / 2, 0.01) * (1 + 2.5 * rulers.MARGINS[0] * EM / (72 * inches))
    return rendering.Canvas(camera, (low + high) / 2 + [[-reach], [reach]], pixels)


def _marks(axes: Any, stage: Stage, canvas: rendering.Canvas, inches: float, has_marker: bool) -> None:
    camera, marks = canvas.camera, rulers.Marks()
    em = EM / (72 * inches) * float(np.ptp(canvas.corners[:, 0]))
    if rulers.has_rulers(np.full(2, 72 * inches), EM):
        marks = rulers.rulers(stage.frame, camera.project, em)
    if has_marker:
        rulers.add_marker(marks, camera, canvas.corners[0], em)
    axes.add_collection(LineCollection(list(camera.project(stage.frame.floor)), colors=FLOOR, linewidths=0.3, zorder=0))
    ends, colors = [ends for ends, _ in marks.lines], [color or FAINT for _, color in marks.lines]
    axes.add_collection(LineCollection(ends, colors=colors, linewidths=[0.3 if c == FAINT else 0.7 for c in colors]))
    for at, text, color in marks.texts:
        axes.text(*at, text, ha="center", va="center", size=EM, color=color or FAINT, clip_on=True, parse_math=False)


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


def _shapes(axes: Any, canvas: rendering.Canvas, shapes: list[Shape]) -> None:
    solid = []
    for shape in shapes:
        if shape.is_ground:
            square = canvas.camera.project(shape.mesh.points[[0, 1, 3, 2]])
            axes.fill(*square.T, color=shape.color, alpha=shape.opacity, linewidth=0, zorder=0.5)
        elif shape.mesh.faces.shape[1] == 1:
            places = canvas.camera.project(shape.mesh.points)
            axes.scatter(*places.T, s=0.25, c=shape.color, linewidths=0, zorder=1.5, rasterized=True)
        else:
            solid.append(shape)
    if solid:
        axes.imshow(
            canvas.paint(solid), origin="lower", extent=canvas.corners.T.ravel(), interpolation="none", zorder=1
        )


def _panel(axes: Any, sheet: Sheet, place: int, canvas: rendering.Canvas, inches: float) -> None:
    layer, stage = sheet.scene.layers[place], stage_of(sheet)
    if sheet.view.body == "volume":
        picture = rendering.volume(canvas, layer.solid.values, stage.scale)
        axes.imshow(picture, origin="lower", extent=canvas.corners.T.ravel(), interpolation="bilinear", zorder=-1)
    _shapes(axes, canvas, stage.shapes[place])
    _vectors(axes, sheet, layer, canvas.camera)
    _marks(axes, stage, canvas, inches, has_marker=place == 0)
    axes.set(xlim=canvas.corners[:, 0], ylim=canvas.corners[:, 1], aspect="equal")
    axes.set_axis_off()
    axes.set_title(
        layer.title.replace(", ", "\n", 1) if len(layer.title) > 15 * inches else layer.title, parse_math=False, pad=0
    )


def draw(figure: Any, sheet: Sheet) -> None:
    stage, (rows, columns, size) = stage_of(sheet), _shape(sheet)
    wide, high = figure.bbox.size / figure.dpi
    left = (wide - columns * size - BAR * stage.has_bar) / 2
    bottom = NOTE + (high - NOTE - rows * (size + TITLE)) / 2
    # Twice the figure's own resolution smooths the edges.
    canvas = _canvas(sheet, size, min(PICTURE_DPI, 2 * figure.dpi))
    for place in range(len(sheet.scene.layers)):
        row, column = divmod(place, columns)
        x, y = left + column * size, bottom + (rows - 1 - row) * (size + TITLE)
        _panel(figure.add_axes((x / wide, y / high, size / wide, size / high)), sheet, place, canvas, size)
    if stage.has_bar:
        bar = figure.add_axes(((left + columns * size + 0.05) / wide, bottom / high, 0.09 / wide, 0.85 * size / high))
        color_bar(bar, stage.scale, stage.quantity)
    text = textwrap.fill(stage.caption, round(17 * wide))
    figure.text(0.5, (bottom - NOTE / 2) / high, text, ha="center", va="center", parse_math=False)


def _height(sheet: Sheet) -> float:
    rows, _, size = _shape(sheet)
    return NOTE + rows * (size + TITLE)


SURFACES = FigureKind(draw, lambda sheet: max(3.5, 2.4 * min(3, len(sheet.scene.layers))), _height)
