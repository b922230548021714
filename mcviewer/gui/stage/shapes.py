"""Geometry from volumes. It touches no OpenGL, so it is built off the window's thread."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv

from mcviewer.comparison import Layer, Scene
from mcviewer.view import View

OUTER_OPACITY = 0.25


@dataclass(frozen=True, eq=False)
class Shape:
    mesh: Any
    color: str
    opacity: float = 1.0


def image_of(values: np.ndarray) -> Any:
    """A volume [z, y, x] as VTK's image, whose points also run x fastest."""
    image = pv.ImageData(dimensions=values.shape[::-1], spacing=(1 / (len(values) - 1),) * 3, origin=(-0.5,) * 3)
    image.point_data["values"] = (np.nan_to_num(values) if np.isnan(values.sum()) else values).ravel()
    return image


class Shaper:
    """Builds each layer's shapes, and reuses those of the last call."""

    def __init__(self) -> None:
        self._kept: dict[Any, Any] = {}

    def build(self, scene: Scene, view: View) -> list[list[Shape]]:
        used: dict[Any, Any] = {}

        def contour(layer: Layer, level: float) -> Any:
            key = layer.field, scene.grid, level
            if key in self._kept:
                used[key] = self._kept[key]
            else:
                used[key] = image_of(layer.values).contour(
                    [level], method="flying_edges", compute_normals=True, compute_scalars=False
                )
            return used[key]

        shapes = [
            [
                Shape(contour(layer, level * scene.peak), layer.color, opacity)
                for level, opacity in zip(view.levels, (OUTER_OPACITY, 1.0), strict=True)
            ]
            for layer in scene.layers
        ]
        self._kept = used
        return shapes
