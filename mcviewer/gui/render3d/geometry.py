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

OPACITIES = 0.25, 1.0
# Around vectors, the surfaces must let them be seen.
VEILED_OPACITIES = 0.08, 0.2
GLYPH_STRIDE = 3
GLYPH_LENGTH = 0.11
# Vectors below this share of the common peak get no glyph, and streamlines end at a fifth of it.
WEAKEST = 0.15
SEEDS = 60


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


def _glyphs(vectors: GridValues, peak: float) -> Any:
    image = image_of(vectors.values[:, ::GLYPH_STRIDE, ::GLYPH_STRIDE, ::GLYPH_STRIDE] / peak)
    values = np.asarray(image["values"])
    sizes = np.linalg.norm(values, axis=1)
    if not (strong := sizes >= WEAKEST).any():
        return pv.PolyData()
    points = pv.PolyData(image.points[strong] - values[strong] * GLYPH_LENGTH / 2)
    points["direction"], points["size"] = values[strong], sizes[strong]
    arrow = pv.Arrow(tip_length=0.35, tip_radius=0.14, shaft_radius=0.045, tip_resolution=6, shaft_resolution=5)
    return points.glyph(orient="direction", scale="size", factor=GLYPH_LENGTH, geom=arrow)


def _seeds(vectors: GridValues) -> Any:
    """Points drawn where the current is strong, the same each time."""
    image = image_of(vectors.values / (vectors.peak or 1))
    weights = np.linalg.norm(image["values"], axis=1).astype(float) ** 2 + 1e-12
    return pv.PolyData(image.points[np.random.default_rng(0).choice(len(weights), SEEDS, p=weights / weights.sum())])


def _streamlines(vectors: GridValues, peak: float, seeds: Any) -> Any:
    lines = image_of(vectors.values / peak).streamlines_from_source(
        seeds, vectors="values", max_length=0.6, terminal_speed=WEAKEST / 5, max_steps=200, compute_vorticity=False
    )
    return lines.tube(radius=0.0035, n_sides=5) if lines.n_points else pv.PolyData()


class GeometryBuilder:
    """Builds each layer's shapes, and reuses those of the last call."""

    def __init__(self) -> None:
        self._memo = Memo()

    def build(self, scene: Scene, view: View) -> list[list[Solid | Cloud]]:
        self._memo.begin()
        # A flicker's other half is built too, so that swapping is instant.
        shapes = [
            self._body(scene, view, layer) + self._vectors(scene, view, layer) for layer in scene.layers + scene.absent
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
        levels = scene.surface_levels(layer, view, OPACITIES if view.vectors == "none" else VEILED_OPACITIES)
        return [
            Solid(memo((samples, level), partial(_contour, image, level)), color, opacity)
            for level, color, opacity in levels
        ]

    def _vectors(self, scene: Scene, view: View, layer: Layer) -> list[Solid | Cloud]:
        memo, vectors, peak = self._memo, layer.vectors, scene.vector_peak
        if vectors is None or view.vectors == "none":
            return []
        if view.vectors == "glyphs":
            return [Solid(memo(("glyphs", vectors, peak), partial(_glyphs, vectors, peak)), layer.color)]
        guide = next(one.vectors for one in (scene.base, *scene.layers) if one is not None and one.vectors is not None)
        seeds = memo(("seeds", guide), partial(_seeds, guide))
        return [Solid(memo((vectors, guide, peak), partial(_streamlines, vectors, peak, seeds)), layer.color)]
