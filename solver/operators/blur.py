"""Dipoles as a current density: each is blurred by a Gaussian, and the sum is sampled on a grid."""

import numpy as np

from mcviewer.solver.model.domain import Cube
from mcviewer.solver.operators.synthesis import axis_points

# A Gaussian is cut off this many deviations out, at 4e-6 of its peak.
REACH = 5.0
LEVELS_AT_ONCE = 64


def _bells(places: np.ndarray, line: np.ndarray, blur: float) -> np.ndarray:
    """(places, line)."""
    distances = np.abs(places[:, None] - line) / blur
    return np.where(distances < REACH, np.exp(-0.5 * np.minimum(distances, REACH) ** 2), 0).astype(np.float32)


def blurred(points: np.ndarray, moments: np.ndarray, cube: Cube, grid: int, blur: float) -> np.ndarray:
    """The density (3, z, y, x), complex64, of `moments` (V, 3) at `points` (V, 3). `blur` is the Gaussian's σ.

    The Gaussian is a product over the axes, so the dipoles at one level of z are first summed into one plane.
    """
    line, scale = axis_points(cube.side, grid), float(np.abs(moments).max(initial=0)) or 1.0
    x, y, z = (points - cube.center).T
    along_x, along_y = _bells(x, line, blur), _bells(y, line, blur)
    parts = np.ascontiguousarray(moments / scale, np.complex64).view(np.float32)
    # Single precision is very slow on the tiny products of these.
    parts[np.abs(parts) < 1e-12] = 0
    order = np.argsort(z, kind="stable")
    levels, starts = np.unique(z[order], return_index=True)
    members = np.split(order, starts[1:])

    volume = np.zeros((grid, 6 * grid**2), np.float32)
    for first in range(0, len(levels), LEVELS_AT_ONCE):
        some = slice(first, first + LEVELS_AT_ONCE)
        planes = [
            along_y[rows].T @ (along_x[rows, :, None] * parts[rows, None]).reshape(len(rows), -1)
            for rows in members[some]
        ]
        along_z = _bells(levels[some], line, blur).T
        reached = along_z.any(axis=1)
        volume[reached] += along_z[reached] @ np.reshape(planes, (len(planes), -1))
    volume *= np.float32(scale / (2 * np.pi * blur**2) ** 1.5)
    return np.ascontiguousarray(np.moveaxis(volume.view(np.complex64).reshape(grid, grid, grid, 3), -1, 0))
