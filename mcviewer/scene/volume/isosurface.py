"""Isosurfaces as triangles, with no VTK."""

import numpy as np
from skimage.measure import marching_cubes


def extract(values: np.ndarray, level: float, side: float, step: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """Points (P, 3) as x, y, z and triangles (T, 3), facing away from zero, of a volume [z, y, x]."""
    relative = np.nan_to_num(values) / level
    coarse = relative[::step, ::step, ::step]
    if not coarse.min() < 1 < coarse.max():
        return np.empty((0, 3)), np.empty((0, 3), int)
    points, faces, _, _ = marching_cubes(coarse, 1.0, allow_degenerate=False)
    return (points[:, ::-1].astype(float) * step / (len(values) - 1) - 0.5) * side, faces
