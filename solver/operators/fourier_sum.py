"""Sums of plane waves between any points and any wavevectors, directly or by a non-uniform FFT."""

import finufft
import numpy as np

# The most phase factors that are held at once.
CHUNK = 2**20
# FINUFFT's relative error.
TOLERANCE = 1e-12
# What FINUFFT spends on one point or direction, and on one cell of its grid, in units of one phase factor.
COST_OF_POINT, COST_OF_CELL = 150, 30
LARGEST_GRID = 2**21


def fourier_sum(sources: np.ndarray, strengths: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Σ strengths exp(i targets·sources), for each target."""
    sums = np.zeros((len(targets), 3), complex)
    if len(sources) == 0 or len(targets) == 0:
        return sums
    cells = np.prod(np.ptp(sources, axis=0) * np.ptp(targets, axis=0) / np.pi + 28)
    cost = COST_OF_POINT * (len(sources) + len(targets)) + COST_OF_CELL * cells
    if cells < LARGEST_GRID and cost < len(sources) * len(targets):
        x, y, z = np.ascontiguousarray(sources.T, float)
        s, t, u = np.ascontiguousarray(targets.T, float)
        columns = np.ascontiguousarray(strengths.T, complex)
        return finufft.nufft3d3(x, y, z, columns, s, t, u, isign=1, eps=TOLERANCE, nthreads=1).T
    step = max(CHUNK // len(sources), 1)
    for start in range(0, len(targets), step):
        rows = slice(start, start + step)
        sums[rows] = np.exp(1j * (targets[rows] @ sources.T)) @ strengths
    return sums
