"""The far field of dipoles at any points, in any directions."""

import finufft
import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements

# The most phase factors that are held at once.
CHUNK = 2**20
# FINUFFT's relative error.
TOLERANCE = 1e-12
# What FINUFFT spends on one point or direction, and on one cell of its grid, in units of one phase factor.
COST_OF_POINT, COST_OF_CELL = 150, 30
LARGEST_GRID = 2**21


class DipoleOperator:
    """H∞ = (iκ/4π) x̂ × Σ moments exp(−iκ x̂·points), at one wavenumber κ."""

    def __init__(self, directions: np.ndarray, wavenumber: float, points: np.ndarray) -> None:
        self._directions, self._points = directions, points
        self._wavevectors = wavenumber * directions
        self._factor = 1j * wavenumber / (4 * np.pi)

    def apply(self, moments: np.ndarray) -> np.ndarray:
        """From moments (V, 3) to H∞ (M, 3)."""
        return self._factor * np.cross(self._directions, _fourier_sum(self._points, moments, -self._wavevectors))

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """From values (M, 3) to moments (V, 3)."""
        turned = np.conj(self._factor) * np.cross(values, self._directions)
        return _fourier_sum(self._wavevectors, turned, self._points)


def radiate(dipoles: Dipoles, at: Measurements) -> np.ndarray:
    """H∞ (M, 3) in the rows of `at`, each from the moments of the nearest frequency."""
    values = np.zeros((len(at), 3), complex)
    for wavenumber, rows in zip(at.distinct_wavenumbers, at.rows_by_frequency(), strict=False):
        operator = DipoleOperator(at.directions[rows], wavenumber, dipoles.points)
        values[rows] = operator.apply(dipoles.moments[dipoles.place_of(wavenumber)])
    return values


def _fourier_sum(sources: np.ndarray, strengths: np.ndarray, targets: np.ndarray) -> np.ndarray:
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
