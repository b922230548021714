"""A unit beside a good one."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.currents import DipoleCurrent


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `good` unit's current, in this unit's pose and with its gain.

    The two differ by the `deviations` (P,) of the noise at the `places` (P, 3).
    """

    good: DipoleCurrent
    places: np.ndarray
    deviations: np.ndarray
