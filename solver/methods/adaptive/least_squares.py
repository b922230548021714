"""The field on the cube's grid that is likeliest, given samples of its transform and a variance at each point."""

from itertools import combinations_with_replacement

import numpy as np

from mcviewer.solver.methods.adaptive.envelope import LEAST_WEIGHT, grid_size
from mcviewer.solver.methods.adaptive.scattered_terms import ScatteredTerm
from mcviewer.solver.operators.cube_grid import Convolution, CubeGrid, GridSamples

# New weights cost as much as many steps, so the old ones are only rescaled while they are right to this factor.
# That saves a third of the time.
STALE = 3.0


def grid_for(order: int) -> CubeGrid:
    """Its spectrum repeats only well beyond the samples, even at the lowest orders."""
    return CubeGrid(max(grid_size(order), 2 * order + 6))


def memory(order: int, samples: int, components: int, fits: int) -> int:
    """Peak bytes of so many `DataTerm`s with their fields."""
    points, symbols = grid_for(order).size ** 3, components * (components + 1) // 2
    each_fit = points * (32 * symbols + 12 * components) + samples * (24 + 16 * components)
    shared = points * (400 + 200 * components + 60 * symbols) + 700 * samples
    return fits * each_fit + shared + 20_000_000


class Sampling:
    """A term's samples on a grid, and scratch arrays, which fits that take turns can share."""

    def __init__(self, term: ScatteredTerm, order: int) -> None:
        self.term, self.order, self.grid = term, order, grid_for(order)
        self.sums = GridSamples(self.grid, term.positions)
        self.convolution = Convolution(self.grid.size, term.values.shape[1])


class DataTerm:
    """Σ weights |û − data|² over the samples and their mirror images. Its Hessian is a convolution."""

    def __init__(self, sampling: Sampling, data: np.ndarray) -> None:
        self._sampling, self._data = sampling, data
        self._weights: np.ndarray | None = None
        self._factor = 1.0

    def weigh(self, weights: np.ndarray) -> None:
        if self._weights is not None:
            ratios = weights / self._weights
            if ratios.max() < STALE * ratios.min():
                self._factor = float(weights.sum() / self._weights.sum())
                return
        term, sums, convolution = self._sampling.term, self._sampling.sums, self._sampling.convolution
        self._weights, self._factor = weights, 1.0
        weights = np.where(weights < LEAST_WEIGHT * weights.max(), 0, weights)
        self._right_side = sums.adjoint(2 * weights[:, None] * self._data)
        self._diagonal = 2 * float(weights.sum()) / self._sampling.grid.size**3
        if term.transverse:
            directions, self._symbols = term.positions.T / term.radii, {}
            for i, j in combinations_with_replacement(range(3), 2):
                lags = sums.lags(2 * weights * (float(i == j) - directions[i] * directions[j]))
                self._symbols[i, j] = self._symbols[j, i] = convolution.symbol(lags)
            self._diagonal *= 2 / 3
        else:
            self._symbols = {(0, 0): convolution.symbol(sums.lags(2 * weights))}

    @property
    def diagonal(self) -> float:
        """The mean of the Hessian's diagonal."""
        return self._factor * self._diagonal

    @property
    def right_side(self) -> np.ndarray:
        """The right-hand side of the normal equations."""
        return self._factor * self._right_side

    def hessian(self, fields: np.ndarray) -> np.ndarray:
        convolution = self._sampling.convolution
        modes = convolution.to_modes(fields)
        if self._sampling.term.transverse:
            modes = np.array([sum(self._symbols[i, j] * modes[j] for j in range(3)) for i in range(3)])
        else:
            modes *= self._symbols[0, 0]
        image = convolution.to_fields(modes)
        image *= self._factor
        return image
