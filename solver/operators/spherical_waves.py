"""Far fields as outgoing spherical waves, in the form of J. E. Hansen, "Spherical Near-Field Antenna Measurements".

Time is exp(−iωt). Coefficients (N, 2M + 1, 2) are indexed [n − 1, m + M, TE or TM], and are zero where |m| > n. Each
wave's |field|² integrates to 1 over the sphere, so Hansen's Q are the coefficients of rE/√Z.
"""

from collections.abc import Iterator

import numpy as np

from mcviewer.solver.pulse import pulse


def _waves(degree: int, order: int, theta: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each n from 1, the θ and φ components (2M + 1, θ) of the TM waves at φ = 0.

    The recurrence is for the Legendre functions over sin θ, from m = 1, which are finite at the poles.
    """
    cosines, sines, orders = np.cos(theta), np.sin(theta), np.arange(-order, order + 1)[:, None]
    signs = np.where(orders > 0, (-1.0) ** orders, 1)
    before, last = np.zeros((2, max(order, 1) + 1, len(theta)))
    diagonal, every = np.full(len(theta), 0.75**0.5), np.arange(len(last))[:, None]
    for n in range(1, degree + 1):
        pulse()
        m, row = every[1:n], np.zeros_like(last)
        lower = np.sqrt(((n - 1) ** 2 - m**2) / (4 * (n - 1) ** 2 - 1))
        row[1:n] = np.sqrt((4 * n**2 - 1) / (n**2 - m**2)) * (cosines * last[1:n] - lower * before[1:n])
        row[n : n + 1], diagonal = diagonal, diagonal * sines * np.sqrt((2 * n + 3) / (2 * n + 2))
        slopes = n * cosines * row - np.sqrt((2 * n + 1) / (2 * n - 1) * (n**2 - every**2).clip(0)) * last
        slopes[0] = -np.sqrt(n * (n + 1)) * sines * row[1]
        factors, places = signs * (-1j) ** (n % 4) / np.sqrt(2 * np.pi * n * (n + 1)), np.abs(orders[:, 0])
        yield factors * slopes[places], 1j * orders * factors * row[places]
        before, last = last, row


def field_of(coefficients: np.ndarray, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The θ and φ components (θ, φ, 2) on the grid of two axes, in radians."""
    degree, order = len(coefficients), coefficients.shape[1] // 2
    rings = np.zeros((2, 2 * order + 1, len(theta)), complex)
    for row, (along, across) in zip(coefficients, _waves(degree, order, theta), strict=True):
        te, tm = row.T[:, :, None]
        rings[0] += tm * along - 1j * te * across
        rings[1] += tm * across + 1j * te * along
    return np.dstack(list(rings.mT @ np.exp(1j * np.outer(np.arange(-order, order + 1), phi))))


def grid(degree: int) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ, indexed [θ, φ], whose samples determine the waves up to a degree."""
    cosines = np.polynomial.legendre.leggauss(degree + 1)[0]
    theta, phi = np.meshgrid(np.arccos(cosines), np.arange(2 * degree + 2) * np.pi / (degree + 1), indexing="ij")
    return theta, phi


def coefficients_of(field: np.ndarray) -> np.ndarray:
    """Of the θ and φ components (θ, φ, 2) on a `grid`."""
    degree = len(field) - 1
    cosines, weights = np.polynomial.legendre.leggauss(degree + 1)
    rings = np.fft.fft(field, axis=1, norm="forward")[:, np.arange(-degree, degree + 1)]
    first, second = 2 * np.pi * weights * rings.T
    rows = []
    for along, across in _waves(degree, degree, np.arccos(cosines)):
        te = 1j * (np.vecdot(across, first) - np.vecdot(along, second))
        rows.append(np.column_stack([te, np.vecdot(along, first) + np.vecdot(across, second)]))
    return np.array(rows)
