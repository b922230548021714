"""The columns of the slices' grid: each volume's slices, its maximum projections, or both."""

from dataclasses import dataclass

import numpy as np

from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.view import View


@dataclass(frozen=True)
class Column:
    layer: Layer
    projected: bool

    def image(self, axis: int, index: int) -> np.ndarray:
        if self.projected and self.layer.maxima is not None:
            return self.layer.maxima.projections[axis]
        return self.layer.slice(axis, index)


def kinds_of(scene: Scene, view: View) -> tuple[bool, ...]:
    """Whether each group of columns is projected. A scene that has no projections yet shows its slices."""
    if view.cut == "slices" or any(layer.maxima is None for layer in scene.layers):
        return (False,)
    return (False, True) if view.cut == "both" else (True,)


def columns_of(scene: Scene, view: View) -> list[Column]:
    return [Column(layer, projected) for projected in kinds_of(scene, view) for layer in scene.layers]
