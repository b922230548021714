"""The error of any result of a trial, from its distance to an anchor, the best guess at the truth, and its error.

Refits of another method would all share its bias, and so not show it. docs/reference/static-methods.md has the method.
"""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent, SpectralCurrent
from mcviewer.data.dataset import Result
from mcviewer.data.replay import Frame
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.pipeline.scoring import Scorer

ANCHOR = "adaptive"
STAGE = "estimating the error"

# A step is the number of the refit that is under way, and the count of all.
Step = tuple[int, int]


@dataclass(frozen=True, eq=False)
class ErrorBars:
    """The `anchor`'s `error`, relative to its own size, from so many `refits`. A quick one has no `uncertainty`."""

    anchor: Frame
    error: float
    refits: int
    uncertainty: Uncertainty | None

    def distance_of(self, current: Frame) -> float:
        return distance(current, self.anchor)

    def given_to(self, result: Result) -> Result:
        """The anchor is about the mean of the currents that the data allow, so the two errors add in squares."""
        current = result.field
        assert isinstance(current, Frame)
        apart = self.distance_of(current)
        uncertainty = self.uncertainty
        if uncertainty is not None and apart > 0:
            deviations = (*uncertainty.deviations, difference(current, self.anchor))
            uncertainty = replace(uncertainty, deviations=deviations)
        # The truth is larger than the anchor by what that misses.
        error = float(np.hypot(apart, self.error) / np.hypot(1, self.error))
        return replace(
            result,
            metrics={**result.metrics, "estimated_error": error},
            details={**result.details, "error_refits": self.refits},
            uncertainty=uncertainty,
        )


def _values(current: Frame) -> np.ndarray:
    return current.coefficients if isinstance(current, SpectralCurrent) else current.dipoles.stacked()


def is_zero(current: Frame) -> bool:
    return not _values(current).any()


def distance(current: Frame, anchor: Frame) -> float:
    """The vector error or the current error, if the anchor were the truth."""
    if np.array_equal(_values(current), _values(anchor)):
        return 0.0
    scorer = Scorer(anchor, 0)
    if isinstance(current, SpectralCurrent):
        return scorer.spectral_error(current.coefficients) or 0.0
    return scorer.current_error(current.dipoles, current.detail) or 0.0


def difference(current: Frame, anchor: Frame, factor: float = 1.0) -> Frame:
    if isinstance(anchor, SpectralCurrent):
        return SpectralCurrent(factor * (_values(current) - anchor.coefficients))
    assert isinstance(current, DipoleCurrent)
    return replace(anchor, dipoles=anchor.dipoles.mixed(-factor, current.dipoles, factor))
