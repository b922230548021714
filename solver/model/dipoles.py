"""A current that differs from one frequency to the next, as dipoles at points that all frequencies share."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Dipoles:
    """`wavenumbers` (F,) ascend, `points` (V, 3) are in the user's frame, and `moments` (F, V, 3) are complex.

    With time as exp(−iωt), H∞ = (iκ/4π) x̂ × Σ moments exp(−iκ x̂·points).
    """

    wavenumbers: np.ndarray
    points: np.ndarray
    moments: np.ndarray

    def place_of(self, wavenumber: float) -> int:
        """The place of the nearest frequency."""
        return int(np.argmin(np.abs(self.wavenumbers - wavenumber)))
