"""How crowded samples are in k."""

import numpy as np
from scipy.ndimage import convolve1d

# Samples are counted in bins of this share of the lattice's step.
BIN = 0.5


def crowding(positions: np.ndarray) -> np.ndarray:
    """How many of the samples at ±`positions` (M, 3), in the lattice's steps, share each one's cell: 1 or more."""
    bins = np.rint(positions / BIN).astype(int)
    reach = np.abs(bins).max()
    counts = np.zeros((2 * reach + 1,) * 3, np.float32)
    for sign in 1, -1:
        np.add.at(counts, tuple(reach + sign * bins.T), 1)
    window = np.exp(-np.pi * (BIN * np.arange(-2, 3)) ** 2)
    for axis in range(3):
        counts = convolve1d(counts, window, axis, mode="constant")
    return counts[tuple(reach + bins.T)].astype(float)
