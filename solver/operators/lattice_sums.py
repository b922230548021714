"""Sums of plane waves over many directions, at the points of a small lattice."""

import finufft
import numpy as np

# The most phase factors that are held at once.
CHUNK = 2**19


def lattice_sums(wavevectors: np.ndarray, weights: np.ndarray, axes: list[np.ndarray]) -> np.ndarray:
    """Σ weights exp(ik·x) on the lattice with these coordinates: (X, Y, Z, columns of `weights`)."""
    shape = *map(len, axes), weights.shape[1]
    sums = np.zeros((shape[0] * shape[1], shape[2] * shape[3]), complex)
    step = max(CHUNK // max(sums.shape), 1)
    for start in range(0, len(weights), step):
        rows = slice(start, start + step)
        x, y, z = (_phases(wavevectors[rows, number], axis) for number, axis in enumerate(axes))
        left, right = x[:, :, None] * y[:, None], z[:, :, None] * weights[rows, None]
        sums += left.reshape(len(x), -1).T @ right.reshape(len(x), -1)
    return sums.reshape(shape)


def _phases(rates: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """exp(i rates × axis), for coordinates one apart."""
    factors = np.repeat(np.exp(1j * rates)[:, None], len(axis), axis=1)
    factors[:, 0] = np.exp(1j * rates * axis[0])
    return factors.cumprod(axis=1)


def fewer_directions(directions: np.ndarray, weights: np.ndarray, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
    """Directions and weights with the same weighted sums of any function of this angular bandwidth.

    Such a function is a short Fourier series in θ and φ, so only the weights' own low harmonics matter.
    """
    half = int(bandwidth + 9 * np.cbrt(bandwidth)) + 6
    size = 2 * half
    if len(directions) <= (half + 1) * size:
        return directions, weights
    x, y, z = directions.T
    theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    columns = np.ascontiguousarray(weights.T)
    harmonics = finufft.nufft2d1(theta, phi, columns, (size, size), isign=-1, eps=1e-12, modeord=1, nthreads=1)
    grid = np.fft.ifft2(harmonics)
    # (−θ, φ + π) is the direction (θ, φ).
    grid[:, 1:half] += np.roll(grid[:, :half:-1], half, axis=2)
    theta, phi = np.pi / half * np.indices((half + 1, size)).reshape(2, -1)
    nodes = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return nodes, grid[:, : half + 1].reshape(len(grid), -1).T
