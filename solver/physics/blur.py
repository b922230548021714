"""Dipoles as a current density: each is blurred by a Gaussian, and the sum is sampled on a grid."""

import finufft
import numpy as np

from mcviewer.solver.physics.domain import Cube
from mcviewer.solver.physics.synthesis import axis_points

# A Gaussian and its spectrum are cut off this many deviations out, at 4e-5 of their peaks.
REACH = 4.5


def blurred(points: np.ndarray, moments: np.ndarray, cube: Cube, grid: int, blur: float) -> np.ndarray:
    """The density (3, z, y, x), complex64, of `moments` (V, 3) at `points` (V, 3). `blur` is the Gaussian's σ."""
    offsets = points - cube.center
    near = np.abs(offsets).max(axis=1, initial=0) <= cube.side / 2 + REACH * blur
    scale = float(np.abs(moments[near]).max(initial=0))
    if scale == 0:
        return np.zeros((3, grid, grid, grid), np.complex64)
    # A Fourier series of this period has no copy of a dipole within reach of the cube.
    period = cube.side + 2 * REACH * blur
    order = int(np.ceil(REACH / blur * period / (2 * np.pi)))
    x, y, z = np.ascontiguousarray(2 * np.pi / period * offsets[near].T, np.float32)
    strengths = np.ascontiguousarray(moments[near].T / scale, np.complex64)
    modes = finufft.nufft3d1(z, y, x, strengths, (2 * order + 1,) * 3, eps=1e-5, isign=-1, nthreads=1)

    wavenumbers = 2 * np.pi / period * np.arange(-order, order + 1)
    waves = np.exp(1j * np.outer(axis_points(cube.side, grid), wavenumbers) - 0.5 * (wavenumbers * blur) ** 2)
    waves = waves.astype(np.complex64)
    size = len(wavenumbers)
    planes = (waves @ (modes * np.float32(scale / period**3)).reshape(3, size, -1)).reshape(3, grid, size, size)
    return ((waves @ planes).reshape(-1, size) @ waves.T).reshape(3, grid, grid, grid)
