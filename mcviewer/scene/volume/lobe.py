"""A current's pattern as a surface round it, in the directions that the data vouch for."""

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.pattern import radiated, radius_of, sight_at
from mcviewer.scene.volume import shapes
from mcviewer.solver.model import sphere
from mcviewer.solver.model.surroundings import HORIZON

# From the middle of the lobe to its peak.
SPAN_DB = 30
# In degrees: the steps between its points.
COARSEST, FINEST = 3.0, 1.5


def lobe_of(dataset: Dataset, current: DipoleCurrent, result: Result | None, wavenumber: float) -> shapes.Mesh:
    """About the origin, with a radius of 1 at the peak. A current that is no `result` is true in all directions."""
    wavenumber = float(current.dipoles.wavenumbers[current.dipoles.place_of(wavenumber)])
    step = np.clip(sphere.step_for(2 * wavenumber * radius_of(dataset, current)), FINEST, COARSEST)
    theta, phi = sphere.grid(step)
    towards = sphere.directions_at(theta, phi).reshape(-1, 3)
    kept = np.ones(len(towards), bool) if result is None else sight_at(dataset, result, wavenumber).vouches(towards)
    if current.dipoles.ground is not None:
        kept &= towards[:, 2] >= HORIZON
    sizes = np.zeros(len(towards))
    if kept.any():
        sizes[kept] = np.linalg.norm(radiated(dataset, current, towards[kept], wavenumber), axis=1)
    radii = 1 + 20 * np.log10(np.maximum(sizes / (sizes.max() or 1), 10 ** (-SPAN_DB / 20))) / SPAN_DB
    points, faces = towards * radii[:, None], shapes.grid_faces(*theta.shape)[:, ::-1]
    faces = faces[kept[faces].all(axis=1)]
    corners, normals = points[faces], 1e-9 * towards
    np.add.at(normals, faces, np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, None])
    return shapes.Mesh(points, faces, shapes.unit(normals))
