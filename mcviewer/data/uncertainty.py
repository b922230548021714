"""How far a result may be from the truth, at each point."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.currents import DipoleCurrent, Grid, SpectralCurrent
from mcviewer.solver.operators import synthesis


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The variance of the vector J is the sum of the `deviations`' squares, and the square of a `floor`.

    Kept as currents, the deviations give a map on any grid, at any frequency and under any blur.
    """

    deviations: tuple[SpectralCurrent | DipoleCurrent, ...]
    floor: float = 0.0

    def deviation(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        """One standard deviation: (z, y, x)."""
        sizes = [one.magnitude(grid, np.float32) for one in self.deviations]
        return synthesis.magnitude(np.array([*sizes, np.full_like(sizes[0], self.floor)])).astype(dtype, copy=False)
