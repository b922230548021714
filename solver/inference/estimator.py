"""The posterior of the weights at one frequency. `by_cholesky` finds it with matrices, and `by_gradients` without."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator


@dataclass(frozen=True, eq=False)
class Solution(ABC):
    """The most probable moments are `size` times the root times the `weights` (K,). They explain `freedom` readings.

    `residual` is the squared misfit of the `count` readings that were fitted, and `held_residual` that of those which
    were held out. It has not `converged` if an iteration stopped at its limit.
    """

    weights: np.ndarray
    size: float
    freedom: float
    residual: float
    count: int
    held_residual: float
    converged: bool

    @abstractmethod
    def resolution(self, groups: np.ndarray) -> np.ndarray:
        """As `Posterior.resolution` gives it."""

    @abstractmethod
    def errors(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Up to `count` draws from the posterior, less its mean (K, draws): the errors on data drawn from the prior."""


class Estimator(ABC):
    """One frequency's readings, and a set of points. A solve may leave in it what makes the next one quicker.

    `ceiling` is the variance of the noise that remains whatever current flows in the space, where that is known.
    """

    ceiling: float | None = None

    @abstractmethod
    def solve(
        self, root: LinearOperator, size: float | None, variance: float, holds_out: bool, is_final: bool
    ) -> Solution:
        """With no `size`, the prior gets that which gives the readings their power. `variance` is the noise's.

        A solve that is not final need only be good enough to learn from.
        """

    @abstractmethod
    def keeping(self, rows: np.ndarray) -> "Estimator":
        """A new one, on only these of its points."""
