"""A current's pattern as a surface round it, in the directions that the data vouch for."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.pattern import radiated, radius_of, used_rows, vouching
from mcviewer.scene.volume import shapes
from mcviewer.solver.model import sphere
from mcviewer.solver.model.surroundings import HORIZON

# From the middle of the lobe to its peak.
SPAN_DB = 30
# In degrees: the steps between its points.
COARSEST, FINEST = 3.0, 1.5
# A far field vouches for directions up to its own spacing from a sample, but never beyond this chord.
FARTHEST = 0.35


def _vouched(dataset: Dataset, result: Result, wavenumber: float, towards: np.ndarray) -> np.ndarray:
    if dataset.scan is not None:
        return vouching(dataset, result)(towards)
    samples = dataset.measurements
    seen = samples.directions[used_rows(dataset, result) & np.isclose(samples.wavenumbers, wavenumber, 1e-9, 0)]
    if not len(seen):
        return np.zeros(len(towards), bool)
    tree = KDTree(seen)
    spacing = np.quantile(tree.query(seen, [5])[0].clip(max=2), 0.9)
    return np.asarray(tree.query(towards)[0] <= np.clip(spacing, np.radians(COARSEST), FARTHEST))


def lobe_of(dataset: Dataset, current: DipoleCurrent, result: Result | None, wavenumber: float) -> shapes.Mesh:
    """About the origin, with a radius of 1 at the peak. A current that is no `result` is true in all directions."""
    wavenumber = float(current.dipoles.wavenumbers[current.dipoles.place_of(wavenumber)])
    step = np.clip(sphere.step_for(2 * wavenumber * radius_of(dataset, current)), FINEST, COARSEST)
    theta, phi = sphere.grid(step)
    towards = sphere.directions_at(theta, phi).reshape(-1, 3)
    kept = np.ones(len(towards), bool) if result is None else _vouched(dataset, result, wavenumber, towards)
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
