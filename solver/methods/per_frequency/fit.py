"""What the learning asks of one frequency's samples. `dense_fit` answers with matrices, and `iterative_fit` without."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from mcviewer.solver.operators.linear import Forward

# Each frequency is scaled to this mean power of a reading, so that a direction's two have 1.
POWER = 0.5


@dataclass(frozen=True, eq=False)
class Posterior:
    """For readings y of covariance C, `slopes` (V, 3) are AᴴC⁻¹y, so that the moments are Γ times them.

    `freedom` (V,) is the trace of Γ AᴴC⁻¹A: the number of readings that each point explains. `residual` is ‖y − A m‖²
    over the `count` readings that were fitted, and `held_residual` that over those which are held out.
    """

    slopes: np.ndarray
    freedom: np.ndarray
    residual: float
    count: int
    held_residual: float


class Fit(ABC):
    """The samples, and a set of points. A fit does not change, but for what it remembers to be quicker next time."""

    @property
    @abstractmethod
    def work(self) -> float:
        """About the number of multiplications in `solve`."""

    @abstractmethod
    def solve(self, covariances: np.ndarray, variance: float) -> Posterior:
        """Given the covariance Γ of each point's moments (V, 3, 3), and the variance of the noise."""

    @abstractmethod
    def slopes_of(
        self, moments: np.ndarray, covariances: np.ndarray, variance: float, random: np.random.Generator
    ) -> np.ndarray:
        """Those that `solve` would find if the readings came from these moments, with fresh noise."""

    @abstractmethod
    def keeping(self, kept: np.ndarray, covariances: np.ndarray, variance: float) -> "Fit":
        """On the points that the mask marks, which have these covariances."""

    @abstractmethod
    def with_all_samples(self, variance: float) -> "Fit":
        """With none held out."""


@dataclass(frozen=True, eq=False)
class Frequency(ABC):
    """The `readings` at `distinct_wavenumbers[place]`, divided by `scale`. `variance` is their noise's."""

    place: int
    scale: float
    forward: Forward
    readings: np.ndarray
    is_held: np.ndarray
    variance: float

    @property
    def count(self) -> int:
        return len(self.readings)

    @property
    def held_count(self) -> int:
        return int(self.is_held.sum())

    @property
    def held_energy(self) -> float:
        return float(np.abs(self.readings) ** 2 @ self.is_held)

    @property
    def energy(self) -> float:
        return POWER * self.count

    @abstractmethod
    def fit_on(
        self, points: np.ndarray, covariances: np.ndarray, variance: float, holds_out: bool
    ) -> Generator[float, None, Fit]:
        """It pauses after each piece of work, and yields about its number of multiplications."""

    @abstractmethod
    def least_norm(self, points: np.ndarray) -> np.ndarray:
        """The moments (V, 3) of least norm that fit the readings to their noise."""
