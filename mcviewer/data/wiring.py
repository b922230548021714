"""Known wires: as a design states them, and with the current that a solve found on them."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.wires import Wires

# A printout gives a frequency to five digits, and NEC's speed of light has four.
SAME_FREQUENCY = 5e-4


@dataclass(frozen=True, eq=False)
class Design:
    """The `wires`, and from a printout their `currents` (F, S) at its `wavenumbers` (F,). No method sees those.

    They may serve to find the wires' pose, unless the design `is_reference`.
    """

    wires: Wires
    wavenumbers: np.ndarray | None = None
    currents: np.ndarray | None = None
    notices: tuple[str, ...] = ()
    is_reference: bool = False

    @property
    def dipoles(self) -> Dipoles | None:
        if self.wavenumbers is None or self.currents is None or self.is_reference:
            return None
        return Dipoles(self.wavenumbers, self.wires.centers, self.currents[:, :, None] * self.wires.spans)

    def currents_at(self, wavenumbers: np.ndarray) -> np.ndarray | None:
        """They are 0 at a frequency that the design lacks."""
        if self.wavenumbers is None or self.currents is None:
            return None
        gaps = np.abs(wavenumbers[:, None] / self.wavenumbers - 1)
        return np.asarray(self.currents[gaps.argmin(axis=1)] * (gaps.min(axis=1, keepdims=True) <= SAME_FREQUENCY))


@dataclass(frozen=True, eq=False)
class Wiring:
    """The `currents` at the middle of each segment, their standard `deviations` and the `designed` ones: all (F, S).

    They are peak values for exp(−iωt). Unless they are `in_amperes`, the found ones have the field's arbitrary scale.
    """

    wires: Wires
    currents: np.ndarray
    deviations: np.ndarray
    designed: np.ndarray | None
    in_amperes: bool
