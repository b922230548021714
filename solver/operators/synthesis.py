"""From a spectrum to the current in space. Volumes are indexed [z, y, x]."""

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import half


def axis_points(side: float, grid: int) -> np.ndarray:
    return np.linspace(-side / 2, side / 2, grid)


def synthesize(spectrum: np.ndarray, grid: int, dtype: type = np.float64) -> np.ndarray:
    """The real part of Σ c_ℓ exp(2πi ℓ·x/a), from (..., n, n, n) to (..., z, y, x), faces included."""
    order = lattice.order_of(spectrum)
    waves = np.exp(2j * np.pi * np.outer(axis_points(1, grid), np.arange(-order, order + 1)))
    # With the axes reversed to ℓ3, ℓ2, ℓ1, the half is ℓ1 ≥ 0.
    modes = half(lattice.symmetrize(spectrum).swapaxes(-1, -3))
    *leading, n, _, depth = modes.shape
    planes = (waves @ modes.reshape(*leading, n, n * depth)).reshape(*leading, grid, n, depth)
    lines = (waves @ planes).view(float).astype(dtype, copy=False)
    last = np.ascontiguousarray(waves[:, order:].conj() * np.where(np.arange(depth) > 0, 2, 1))
    volume = lines.reshape(-1, 2 * depth) @ last.view(float).T.astype(dtype)
    return volume.reshape(*leading, grid, grid, grid)


def magnitude(current: np.ndarray) -> np.ndarray:
    """|J| from (3, z, y, x), real or complex."""
    if np.iscomplexobj(current):
        return magnitude(np.abs(current))
    # Single precision cannot square very large or very small currents.
    size = float(max(np.fmax.reduce(current, axis=None), -np.fmin.reduce(current, axis=None)))
    if size > 0 and not 1e-12 < size < 1e12:
        return magnitude(current / size) * size
    squares = np.einsum("c...,c...->...", current, current)
    return np.sqrt(squares, out=squares)
