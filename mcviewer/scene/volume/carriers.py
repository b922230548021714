"""What a current is painted on: its wires, elements, sheet or surface, or else the model that came with the data."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.dataset import Result
from mcviewer.data.elements import Elements
from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.volume import meshes, shapes
from mcviewer.scene.volume.geometry import MOST_TRIANGLES, Geometry
from mcviewer.scene.volume.shapes import Mesh

# A tube's radius as a share of its model's size, for few wires and for a dense grid of them.
THICKEST, THINNEST = 0.011, 0.003
# A painted triangle or piece of wire spans at most this many steps of the grid.
LONGEST = 2.5
# The thinnest side of an element and the share of its box that is drawn, so that neighbours stay apart.
THINNEST_ELEMENT, ELEMENT_SHARE = 0.3, 0.9


@dataclass(frozen=True, eq=False)
class Carrier:
    """`holds_all` says that the current can flow nowhere else. `is_model` says that it stands for the geometry."""

    mesh: Mesh
    holds_all: bool = True
    is_model: bool = False
    is_sheet: bool = False

    def trimmed(self, points: np.ndarray, grid: int) -> "Carrier":
        """The part of a sheet that lies about some points."""
        if not len(points):
            return self
        whole, margin = self.mesh.points[[0, -1]], 0.2 * np.ptp(points, axis=0).max() + 3 / grid
        low, high = np.clip([points.min(axis=0) - margin, points.max(axis=0) + margin], *whole)
        return replace(self, mesh=shapes.sheet(low, high, 1 / (grid - 1)))


def in_sides(scene: Scene, points: np.ndarray) -> np.ndarray:
    return (points - scene.center) / scene.side


def wire_tubes(segments: np.ndarray, longest: float) -> Mesh:
    size = float(np.linalg.norm(np.ptp(segments.reshape(-1, 3), axis=0)))
    length = float(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum())
    return shapes.tubes(segments, size * np.clip(0.05 * size / (length or 1), THINNEST, THICKEST), longest)


def _is_on_surface(result: Result) -> bool:
    """As a result of release 3 was, which does not hold its mesh."""
    return str(result.parameters.get("support")).lower().endswith(".stl")


def own_carrier(scene: Scene, layer: Layer) -> Carrier | None:
    """That of a current which was sought on a support."""
    if (dipoles := layer.field.dipoles) is None or (result := layer.result) is None:
        return None
    step, points = 1 / (scene.grid - 1), in_sides(scene, dipoles.points)
    if result.wiring is not None:
        return Carrier(wire_tubes(in_sides(scene, result.wiring.wires.segments), LONGEST * step), is_model=True)
    if result.surface is not None:
        triangles = meshes.simplified(in_sides(scene, result.surface.triangles), MOST_TRIANGLES)
        return Carrier(shapes.facets(meshes.refined(triangles, LONGEST * step, 2 * MOST_TRIANGLES)), is_model=True)
    if result.has_elements:
        found = Elements.recalled(result.parameters["elements"]).boxes
        centers = in_sides(scene, found.centers)
        pitch = min(float(np.median(KDTree(centers).query(centers, [2])[0])), 0.3)
        sizes = np.maximum(ELEMENT_SHARE * found.sizes / scene.side, THINNEST_ELEMENT * pitch)
        boxes, pose = shapes.boxes(centers, sizes), result.setup.pose
        points, anchors = (
            in_sides(scene, pose.of(scene.center + scene.side * one)) for one in (boxes.points, boxes.places)
        )
        return Carrier(Mesh(points, boxes.faces, boxes.normals @ pose.turn.T, anchors), is_model=True)
    if np.count_nonzero(np.ptp(points, axis=0) < 1e-9) == 1:
        return Carrier(shapes.sheet(points.min(axis=0), points.max(axis=0), step), is_sheet=True)
    if _is_on_surface(result) and len(points) > 2 and (scene.geometry is None or not len(scene.geometry.triangles)):
        return Carrier(shapes.discs(points))
    return None


def model_mesh(geometry: Geometry, grid: int) -> Mesh | None:
    """The geometry, fine enough to be painted."""
    longest, parts = LONGEST / (grid - 1), []
    if len(rods := geometry.rods):
        parts.append(wire_tubes(rods, longest))
    if len(geometry.triangles):
        parts.append(shapes.facets(meshes.refined(geometry.triangles, longest, MOST_TRIANGLES)))
    return shapes.joined(parts) if parts else None


def model_carrier(scene: Scene, layer: Layer, mesh: Mesh) -> Carrier | None:
    if (dipoles := layer.field.dipoles) is None:
        return None
    if layer.result is not None and not _is_on_surface(layer.result):
        return Carrier(mesh, holds_all=False, is_model=True)
    reach = LONGEST / (scene.grid - 1)
    gaps = KDTree(mesh.places).query(in_sides(scene, dipoles.points), distance_upper_bound=reach)[0]
    return Carrier(mesh, bool(np.isfinite(gaps).all()), is_model=True)
