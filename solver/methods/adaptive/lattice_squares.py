"""The fast form of `least_squares`, for samples on the lattice: the Hessian weighs each mode."""

from functools import cache
from threading import get_ident

import numpy as np

from mcviewer.solver.methods.adaptive.least_squares import LEAST_WEIGHT, OVERSAMPLING, DataTerm, Sampling
from mcviewer.solver.methods.adaptive.terms import Term
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.hartley import Hartley, pack, unpack


class LatticeSampling(Sampling):
    """The grid is periodic, and starts at the cube's centre. Each thread has a transform of its own."""

    def __init__(self, term: Term, order: int) -> None:
        self.term, self.order, self.places = term, order, lattice.flat_positions(term.positions, order)
        size = self.size = round((2 * order + 1) * OVERSAMPLING)
        self.offsets, self.transforms = np.arange(size, dtype=np.float64), cache(lambda thread: Hartley(order, size))

    def distances(self) -> np.ndarray:
        return (super().distances() + self.size / 2) % self.size - self.size / 2

    def apply(self, fields: np.ndarray) -> np.ndarray:
        modes = self.transforms(get_ident()).to_spectrum(fields[0]).ravel()
        return unpack(modes[self.places], modes[::-1][self.places])[:, None].astype(complex)

    def data_term(self, data: np.ndarray) -> DataTerm:
        return _Modes(self, data)


class _Modes(DataTerm):
    def __init__(self, sampling: LatticeSampling, data: np.ndarray) -> None:
        self._on, self._data = sampling, pack(data[:, 0])

    def _cube(self, values: np.ndarray, dtype: type = np.float32) -> np.ndarray:
        cube: np.ndarray = np.zeros(lattice.cube_shape(self._on.order), dtype)
        cube.ravel()[self._on.places] = values
        return cube

    def weigh(self, weights: np.ndarray) -> None:
        self._weights, self._transform = np.where(weights < LEAST_WEIGHT, 0, weights), self._on.transforms(get_ident())
        self._transform.set_weights(self._cube(self._weights))
        # Under a random mask the Hessian is close to a multiple of the identity.
        self.diagonal = float(weights.sum()) / self._on.size**3

    def residual(self, fields: np.ndarray) -> np.ndarray:
        misfit = self._data - self._transform.to_spectrum(fields[0]).ravel()[self._on.places]
        return self._transform.to_space(self._cube(self._weights * misfit))[None]

    def spectrum(self, fields: np.ndarray, own_shares: np.ndarray | None = None) -> np.ndarray:
        modes = self._on.transforms(get_ident()).to_spectrum(fields[0]).astype(float)
        return unpack(modes + self._cube(own_shares * (self._data - modes.ravel()[self._on.places]), float))[None]

    def hessian(self, fields: np.ndarray) -> np.ndarray:
        return self._transform.filter(fields[0], self.pool)[None]
