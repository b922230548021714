"""What a method yields. The caller owns the loop, so it can show, stop or drop a solve at any step."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcviewer.solver.physics.far_field import Observation


@dataclass(frozen=True)
class Iterate:
    """One step of a method. Its callables hold until the method is advanced, and return fresh arrays.

    `snapshot` gives the result so far, (3, n, n, n) complex128. Where a method has them, `unprojected` gives the
    estimate before the model was imposed, and `fit` the low-rank estimate before the data were put back. A step
    with a `stage` belongs to a search, such as for the rank, and stays out of the curves. `details` are facts for
    the result file, and must fit JSON.
    """

    number: int
    total: int
    snapshot: Callable[[], np.ndarray]
    unprojected: Callable[[], np.ndarray] | None = None
    fit: Callable[[], np.ndarray] | None = None
    stage: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)

    def residuals(self, observation: Observation, spectrum: np.ndarray) -> dict[str, float]:
        """The values of the curves, given this step's snapshot."""
        found = {
            "model_residual": observation.model.residual(spectrum),
            "data_misfit": observation.far_field.misfit(spectrum if self.fit is None else self.fit()),
        }
        if self.unprojected is not None:
            found["model_residual_before"] = observation.model.residual(self.unprojected())
        return found


def last(iterates: Iterator[Iterate]) -> Iterate:
    """Run a method to its end."""
    return deque(iterates, maxlen=1)[0]
