"""What every forward operator offers. A kind of sensor need give only its `columns`, and may add faster forms."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial

import numpy as np

from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.fourier_sum import CHUNK
from mcviewer.solver.pulse import pulse

# The relative error of a fast form that is used once, and of one in an iteration.
ONCE, ITERATED = 1e-4, 2e-3


class Forward(ABC):
    """At one frequency. Its `size` sensors give `count` complex readings, which all have the same noise.

    Moments (V, C) are those of the `sources`, stacked as `Dipoles.stacked` does.
    """

    wavenumber: float
    sources: str
    size: int
    count: int

    @property
    def components(self) -> int:
        return 6 if self.sources == BOTH else 3

    @abstractmethod
    def select(self, rows: np.ndarray) -> "Forward":
        """For only these sensors."""

    @abstractmethod
    def readings(self, values: np.ndarray) -> np.ndarray:
        """From values as the measurements hold them to readings (R,)."""

    @abstractmethod
    def values(self, readings: np.ndarray) -> np.ndarray:
        """The inverse of `readings`."""

    @abstractmethod
    def columns(self, points: np.ndarray) -> np.ndarray:
        """The readings of a unit dipole at each point, along each axis: (V, C, R)."""

    def apply(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """From moments (V, C) to readings (R,)."""
        parts = (np.tensordot(moments[rows], self.columns(points[rows]), 2) for rows in self.batches(len(points)))
        return sum(parts, np.zeros(self.count, complex))

    def adjoint(self, points: np.ndarray, readings: np.ndarray) -> np.ndarray:
        """From readings (R,) to moments (V, C)."""
        parts = [self.columns(points[rows]) @ readings.conj() for rows in self.batches(len(points))]
        return np.concatenate([np.empty((0, self.components)), *parts]).conj()

    def fixed_at(self, points: np.ndarray, tolerance: float = ONCE) -> tuple[LinearMap, LinearMap]:
        """`apply` and `adjoint` for many uses at these points. A fast form need be right only to the `tolerance`."""
        return partial(self.apply, points), partial(self.adjoint, points)

    def is_quick_at(self, points: np.ndarray) -> bool:
        """Whether `fixed_at` is fit for an iteration at so many points."""
        return True

    def batches(self, count: int) -> Iterator[slice]:
        """`count` points, in runs whose columns take little memory."""
        step = max(CHUNK // max(self.count, 1), 1)
        for start in range(0, count, step):
            pulse()
            yield slice(start, start + step)
