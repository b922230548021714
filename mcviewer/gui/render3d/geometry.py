"""What VTK makes of volumes. It touches no OpenGL, so it is built off the window's thread."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv

from mcviewer.data.dataset import Dataset
from mcviewer.scene.builder import Memo
from mcviewer.scene.comparison import GridValues, Layer, Scene
from mcviewer.scene.scales import SHADES, Scale
from mcviewer.scene.view import View
from mcviewer.scene.volume import vectors
from mcviewer.scene.volume.shapes import Mesh
from mcviewer.scene.volume.stage import Shape, Stage, StageBuilder


@dataclass(frozen=True, eq=False)
class Cloud:
    """An image of shades of a scale, for volume rendering."""

    image: Any
    scale: Scale


def image_of(values: np.ndarray) -> Any:
    """A volume [z, y, x] as VTK's image, whose points also run x fastest."""
    size = values.shape[-1]
    image = pv.ImageData(dimensions=(size,) * 3, spacing=(1 / (size - 1),) * 3, origin=(-0.5,) * 3)
    image.point_data["values"] = (np.nan_to_num(values) if np.isnan(values.sum(dtype=float)) else values).ravel()
    return image


def _mesh_of(surface: Any) -> Mesh:
    if not surface.n_cells:
        return Mesh(np.empty((0, 3)), np.empty((0, 3), int), np.empty((0, 3)))
    return Mesh(np.array(surface.points), np.array(surface.regular_faces), np.array(surface.point_data.active_normals))


def _cloud(samples: GridValues, scale: Scale) -> Cloud:
    shades = scale.shades(samples.values)
    shades[shades == SHADES] = scale.shades(np.zeros(1))[0]
    return Cloud(image_of(shades), scale)


def _glyphs(values: GridValues, peak: float) -> Mesh:
    tails, arrows = vectors.glyphs(values, peak)
    if not len(tails):
        return _mesh_of(pv.PolyData())
    points = pv.PolyData(tails)
    points["direction"], points["size"] = arrows, np.linalg.norm(arrows, axis=1)
    arrow = pv.Arrow(tip_length=0.35, tip_radius=0.14, shaft_radius=0.045, tip_resolution=6, shaft_resolution=5)
    return _mesh_of(points.glyph(orient="direction", scale="size", geom=arrow.triangulate().compute_normals()))


def _streamlines(values: GridValues, peak: float, guide: GridValues) -> Mesh:
    paths = vectors.streamlines(values, peak, vectors.seeds(guide))
    count, length, _ = paths.shape
    cells = np.column_stack([np.full(count, length), np.arange(count * length).reshape(count, length)])
    lines = pv.PolyData(paths.reshape(-1, 3), lines=cells.ravel()).clean(lines_to_points=False)
    return _mesh_of(lines.tube(radius=0.0035, n_sides=5).triangulate() if lines.n_lines else pv.PolyData())


class GeometryBuilder:
    """Builds a stage with each layer's vectors and cloud, and reuses those of the last call."""

    def __init__(self) -> None:
        self._memo, self._stages = Memo(), StageBuilder(self._contour)

    def build(self, dataset: Dataset, scene: Scene, view: View) -> tuple[Stage, list[Cloud | None]]:
        self._memo.begin()
        stage, layers = self._stages.build(dataset, scene, view), scene.layers + scene.absent
        arrows = [self._vectors(scene, view, layer) for layer in layers]
        clouds = [
            self._memo((one.solid, stage.scale), partial(_cloud, one.solid, stage.scale))
            if view.body == "volume"
            else None
            for one in layers
        ]
        self._memo.end()
        shapes = [own + more for own, more in zip(stage.shapes, arrows, strict=False)]
        return replace(stage, shapes=shapes), clouds[: len(shapes)]

    def _contour(self, volume: GridValues, level: float) -> Mesh:
        image = self._memo(volume, partial(image_of, volume.values))
        return _mesh_of(image.contour([level], method="flying_edges", compute_normals=True, compute_scalars=False))

    def _vectors(self, scene: Scene, view: View, layer: Layer) -> list[Shape]:
        memo, values, peak = self._memo, layer.vectors, scene.vector_peak
        if values is None or view.vectors == "none":
            return []
        if view.vectors == "glyphs":
            return [Shape(memo(("glyphs", values, peak), partial(_glyphs, values, peak)), layer.color)]
        guide = vectors.guide_of(scene)
        return [Shape(memo((values, guide, peak), partial(_streamlines, values, peak, guide)), layer.color)]
