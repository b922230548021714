"""What probes read near a source."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.solver.model.measurements import SampleRows


@dataclass(frozen=True, eq=False)
class Scan(SampleRows):
    """Each row is one component of E or of H, at one point and one frequency, for exp(−iωt).

    `positions` (M, 3) are in the data's unit of length, and `axes` (M, 3) are the components' unit vectors. `values`
    (M, 1) hold E, or where a row `is_magnetic` (M,) H times the impedance of free space, so that all are in V/m.
    """

    positions: np.ndarray
    axes: np.ndarray
    is_magnetic: np.ndarray
    wavenumbers: np.ndarray
    values: np.ndarray

    @cached_property
    def places(self) -> np.ndarray:
        return self.positions / (np.abs(self.positions).max(initial=0) or 1)

    @cached_property
    def neighbourhoods(self) -> np.ndarray:
        return np.column_stack([self.places, self.axes, 2 * self.is_magnetic])

    @property
    def probes(self) -> np.ndarray:
        """The distinct positions, in the order of `place_numbers`: (P, 3)."""
        return self.positions[np.unique(self.place_numbers, return_index=True)[1]]
