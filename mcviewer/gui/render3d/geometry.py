"""Geometry from volumes. It touches no OpenGL, so it is built off the window's thread."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv

from mcviewer.scene.builder import Memo
from mcviewer.scene.comparison import GridValues, Layer, Scene
from mcviewer.scene.scales import SHADES, Scale, solid_scale
from mcviewer.scene.view import View
from mcviewer.scene.volume import vectors
from mcviewer.scene.volume.geometry import (
    GROUND_COLOR,
    GROUND_OPACITY,
    SURFACE_COLOR,
    SURFACE_OPACITY,
    WIRE_COLOR,
    Geometry,
)


@dataclass(frozen=True, eq=False)
class Solid:
    mesh: Any
    color: str
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Cloud:
    """An image of shades of a scale, for volume rendering."""

    image: Any
    scale: Scale


def image_of(values: np.ndarray) -> Any:
    """A volume [z, y, x] or [component, z, y, x] as VTK's image, whose points also run x fastest."""
    size = values.shape[-1]
    image = pv.ImageData(dimensions=(size,) * 3, spacing=(1 / (size - 1),) * 3, origin=(-0.5,) * 3)
    values = np.nan_to_num(values) if np.isnan(values.sum(dtype=float)) else values
    image.point_data["values"] = values.ravel() if values.ndim == 3 else np.ascontiguousarray(values.reshape(3, -1).T)
    return image


def _contour(image: Any, level: float) -> Any:
    return image.contour([level], method="flying_edges", compute_normals=True, compute_scalars=False)


def _cloud(samples: GridValues, scale: Scale) -> Cloud:
    shades = scale.shades(samples.values)
    shades[shades == SHADES] = scale.shades(np.zeros(1))[0]
    return Cloud(image_of(shades), scale)


def _glyphs(values: GridValues, peak: float) -> Any:
    tails, arrows = vectors.glyphs(values, peak)
    if not len(tails):
        return pv.PolyData()
    points = pv.PolyData(tails)
    points["direction"], points["size"] = arrows, np.linalg.norm(arrows, axis=1)
    arrow = pv.Arrow(tip_length=0.35, tip_radius=0.14, shaft_radius=0.045, tip_resolution=6, shaft_resolution=5)
    return points.glyph(orient="direction", scale="size", geom=arrow)


def _streamlines(values: GridValues, peak: float, guide: GridValues) -> Any:
    paths = vectors.streamlines(values, peak, vectors.seeds(guide))
    count, length, _ = paths.shape
    cells = np.column_stack([np.full(count, length), np.arange(count * length).reshape(count, length)])
    lines = pv.PolyData(paths.reshape(-1, 3), lines=cells.ravel()).clean(lines_to_points=False)
    return lines.tube(radius=0.0035, n_sides=5) if lines.n_lines else pv.PolyData()


def _model(geometry: Geometry) -> list[Solid | Cloud]:
    solids: list[Solid | Cloud] = []
    if len(rods := geometry.rods):
        lines = pv.line_segments_from_points(rods.reshape(-1, 3))
        solids.append(Solid(lines.tube(radius=0.004, n_sides=5), WIRE_COLOR))
    if len(corners := geometry.triangles.reshape(-1, 3)):
        surface = pv.PolyData.from_regular_faces(corners, np.arange(len(corners)).reshape(-1, 3))
        solids.append(Solid(surface, SURFACE_COLOR, SURFACE_OPACITY))
    for square in geometry.ground:
        solids.append(Solid(pv.PolyData.from_regular_faces(square, [[0, 1, 2, 3]]), GROUND_COLOR, GROUND_OPACITY))
    return solids


class GeometryBuilder:
    """Builds each layer's shapes, and reuses those of the last call."""

    def __init__(self) -> None:
        self._memo = Memo()

    def build(self, scene: Scene, view: View) -> list[list[Solid | Cloud]]:
        self._memo.begin()
        geometry = scene.shown_geometry(view)
        model = [] if geometry is None else self._memo(geometry, partial(_model, geometry))
        # A flicker's other half is built too, so that swapping is instant.
        shapes = [
            self._body(scene, view, layer) + self._vectors(scene, view, layer) + model
            for layer in scene.layers + scene.absent
        ]
        self._memo.end()
        return shapes[: len(scene.layers)]

    def _body(self, scene: Scene, view: View, layer: Layer) -> list[Solid | Cloud]:
        memo, samples = self._memo, layer.solid
        if view.body == "volume":
            scale = solid_scale(scene, view)
            return [memo((samples, scale), partial(_cloud, samples, scale))]
        if view.body == "none":
            return []
        image = memo(samples, partial(image_of, samples.values))
        levels = scene.surface_levels(layer, view, vectors.opacities(scene, view))
        return [
            Solid(memo((samples, level), partial(_contour, image, level)), color, opacity)
            for level, color, opacity in levels
        ]

    def _vectors(self, scene: Scene, view: View, layer: Layer) -> list[Solid | Cloud]:
        memo, values, peak = self._memo, layer.vectors, scene.vector_peak
        if values is None or view.vectors == "none":
            return []
        if view.vectors == "glyphs":
            return [Solid(memo(("glyphs", values, peak), partial(_glyphs, values, peak)), layer.color)]
        guide = vectors.guide_of(scene)
        return [Solid(memo((values, guide, peak), partial(_streamlines, values, peak, guide)), layer.color)]
