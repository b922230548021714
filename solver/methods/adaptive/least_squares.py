"""The misfit Σ weights |û − data|² of a real field u on a grid, over a term's samples and their mirror images."""

from itertools import combinations_with_replacement

import numpy as np

from mcviewer.solver.methods.adaptive.terms import Term
from mcviewer.solver.operators.cube_grid import GridSamples
from mcviewer.solver.operators.transform import Transform
from mcviewer.solver.thread_pool import ALONE

# The grid is finer than the lattice's own, so the spectrum need not wrap around and a point source may lie anywhere.
OVERSAMPLING = 4 / 3
# Smaller weights change nothing, and their products are subnormal numbers, on which Intel's processors are very slow.
LEAST_WEIGHT = 1e-16
# New weights cost as much as many steps, so the old ones are only rescaled while they are right to this factor.
# That saves a third of the time.
STALE = 3.0


def grid_size(order: int) -> int:
    """Its spectrum repeats only well beyond the samples, even at the lowest orders."""
    return max(round((2 * order + 1) * OVERSAMPLING), 2 * order + 6)


def memory(order: int, samples: int, components: int, fits: int) -> int:
    """Peak bytes of so many `DataTerm`s with their fields."""
    points, symbols = grid_size(order) ** 3, components * (components + 1) // 2
    each_fit = points * (32 * symbols + 12 * components) + samples * (24 + 16 * components)
    shared = points * (400 + 200 * components + 60 * symbols) + 700 * samples
    return fits * each_fit + shared + 20_000_000


class Sampling:
    """A term's samples anywhere in k, and scratch arrays, which fits that take turns can share."""

    def __init__(self, term: Term, order: int) -> None:
        self.term, self.order, self.size = term, order, grid_size(order)
        self.sums = GridSamples(self.size, term.positions)
        self.offsets = self.sums.offsets
        # Matrix products skip the padding of a convolution, and take half the FFT's time at order 10.
        self.padded = Transform(term.values.shape[1], self.size - 1, self.size, np.float32, 2 * self.size - 1)
        self.modes = np.empty(self.padded.spectrum_shape, np.complex64)

    def distances(self) -> np.ndarray:
        """Between the grid's points along one axis."""
        return self.offsets[:, None] - self.offsets

    def apply(self, fields: np.ndarray) -> np.ndarray:
        """What the samples show of û: (M, C)."""
        values, term = self.sums.apply(fields), self.term
        if term.transverse:
            values -= term.positions * ((term.positions * values).sum(axis=1) / term.radii**2)[:, None]
        return values

    def data_term(self, data: np.ndarray) -> "DataTerm":
        return DataTerm(self, data)


class DataTerm:
    """Its Hessian is a convolution, and `diagonal` is the mean of that matrix's diagonal."""

    # Threads that may share its work.
    pool = ALONE

    def __init__(self, sampling: Sampling, data: np.ndarray) -> None:
        self._sampling, self._data = sampling, data
        self._weights: np.ndarray | None = None

    def weigh(self, weights: np.ndarray) -> None:
        self.diagonal = (4 / 3 if self._sampling.term.transverse else 2) * float(weights.sum()) / self._sampling.size**3
        if self._weights is not None:
            ratios = weights / self._weights
            if ratios.max() < STALE * ratios.min():
                self._factor = float(weights.sum() / self._weights.sum())
                return
        term, sums = self._sampling.term, self._sampling.sums
        self._weights, self._factor = weights, 1.0
        weights = np.where(weights < LEAST_WEIGHT * weights.max(), 0, weights)
        self._right_side = sums.adjoint(2 * weights[:, None] * self._data)
        if term.transverse:
            directions, self._symbols = term.positions.T / term.radii, {}
            for i, j in combinations_with_replacement(range(3), 2):
                symbol = sums.symbol(2 * weights * (float(i == j) - directions[i] * directions[j]))
                self._symbols[i, j] = self._symbols[j, i] = symbol
        else:
            self._symbols = {(0, 0): sums.symbol(2 * weights)}

    def residual(self, fields: np.ndarray) -> np.ndarray:
        """Of the normal equations."""
        return self._factor * self._right_side - self.hessian(fields)

    def spectrum(self, fields: np.ndarray, own_shares: np.ndarray | None = None) -> np.ndarray:
        """û on the lattice. A sample that lies on a mode adds its own share of its misfit, and none here does."""
        return self._sampling.sums.spectrum(fields, self._sampling.order)

    def hessian(self, fields: np.ndarray) -> np.ndarray:
        modes = self._sampling.padded.to_spectrum(fields, self._sampling.modes).view(np.float32)
        if self._sampling.term.transverse:
            modes = np.array([sum(self._symbols[i, j] * modes[j] for j in range(3)) for i in range(3)])
        else:
            modes *= self._symbols[0, 0]
        image = self._sampling.padded.to_space(modes.view(np.complex64), np.empty_like(fields))
        image *= self._factor
        return image
