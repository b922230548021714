"""Isosurfaces with one of the crosshair's eight corners taken out, and the faces that this lays bare."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.scene.volume import meshes, shapes
from mcviewer.scene.volume.shapes import Mesh


@dataclass(frozen=True)
class Corner:
    """It reaches from `apex`, a point of the grid, along each axis in the direction of its `signs`."""

    apex: tuple[float, ...]
    signs: tuple[int, ...]

    def opened(self, mesh: Mesh) -> Mesh:
        """No triangle of an isosurface crosses a plane of its grid, so the cut is clean."""
        inside = ((mesh.points[mesh.faces].mean(axis=1) - self.apex) * self.signs > 0).all(axis=1)
        return replace(mesh, faces=mesh.faces[~inside])

    def faces(self, values: np.ndarray, level: float) -> Mesh:
        """Its three walls, where the size of the values exceeds the level."""
        parts = [np.empty((0, 3, 3))]
        for axis in range(3):
            far = np.where(np.arange(3) == axis, self.apex, np.divide(self.signs, 2))
            if np.count_nonzero(far != self.apex) == 2:
                wall = shapes.sheet(np.minimum(self.apex, far), np.maximum(self.apex, far), 1 / (len(values) - 1))
                depths = level - np.nan_to_num(np.abs(shapes.sampled(values, wall.points)))
                parts.append(meshes.below_zero(wall.points[wall.faces], depths[wall.faces]))
        return shapes.facets(np.concatenate(parts))
