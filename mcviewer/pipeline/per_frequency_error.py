"""The error of a per-frequency current, from the solver's error bar for adaptive's."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Result
from mcviewer.data.replay import Frame
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.data.units import point_text
from mcviewer.pipeline.error_bars import ErrorBars, difference
from mcviewer.solver.inference.error_bar import ErrorBar
from mcviewer.solver.scoring.current_error import error_blur, pattern_errors

# A real current is smoother than the dipoles, which shows under a fine blur and in no draw. So the map also allows
# for a displacement that alone would give this many times the error.
DISPLACEMENT = 1.3
# Large errors tend to be estimated too low, so from this estimate on a result gets a warning.
WARNED_FROM = 0.18
# Hidden current is named from this share on.
NAMED_FROM, MISSING = 0.12, "Current is probably missing"


@dataclass(frozen=True, eq=False)
class DipoleErrorBars(ErrorBars):
    """The anchor's error `is_bound` if it is the least that its source space allows. `missing` is a warning."""

    is_bound: bool = False
    missing: str = ""
    of_pattern: bool = False

    def distance_of(self, current: Frame) -> float:
        if not self.of_pattern:
            return super().distance_of(current)
        assert current.dipoles is not None and self.anchor.dipoles is not None
        if np.array_equal(current.dipoles.stacked(), self.anchor.dipoles.stacked()):
            return 0.0
        return float(np.sqrt(np.nanmean(pattern_errors(current.dipoles, self.anchor.dipoles) ** 2)))

    def given_to(self, result: Result) -> Result:
        result = super().given_to(result)
        error, details = result.metrics["estimated_error"], dict(result.details)
        assert isinstance(result.field, DipoleCurrent)
        details["error_is_bound"] = self.is_bound and self.distance_of(result.field) == 0
        details["error_of"] = "pattern" if self.of_pattern else "current"
        own = f"{result.method}: The current may be wrong by", MISSING
        warnings = [warning for warning in details.get("warnings", ()) if not warning.startswith(own)]
        if self.missing:
            warnings.append(self.missing)
        elif error > WARNED_FROM:
            warnings.append(f"{own[0]} {error:.0%} or more, since {_remedy(result)}")
        if warnings or "warnings" in details:
            details["warnings"] = warnings
        return replace(result, details=details)


def error_bars_of(anchor: DipoleCurrent, bar: ErrorBar, with_map: bool, unit: str = "") -> ErrorBars:
    deviations = (*(replace(anchor, dipoles=one) for one in bar.deviations), *_displacements(anchor, bar.error))
    uncertainty = Uncertainty(deviations) if with_map else None
    missing = ""
    if bar.hidden is not None and bar.hidden.share > NAMED_FROM:
        missing = (
            f"{MISSING} near {point_text(bar.hidden.place, unit, anchor.cube.side)}: it ends there more abruptly than "
            "it can on a wire. Currents that cancel radiate nothing, as do those on the radials at the foot of a mast. "
            "Give the wires (--support DECK.nec) to see them."
        )
    return DipoleErrorBars(anchor, bar.error, len(bar.deviations), uncertainty, bar.is_bound, missing, bar.of_pattern)


def _remedy(result: Result) -> str:
    # Of per-frequency results, only those of a scan mark their rows.
    more = "measure more of the sphere" if result.observed is None else "scan more points or a wider area"
    cause, measure = "quite different currents", f"{more}, or to measure with less noise"
    if result.surface is not None:
        return f"{cause} on this mesh explain the data as well. It would help to {measure}."
    if result.wiring is not None:
        return (
            f"{cause} on these wires explain the data as well. It would help to check that the deck has every wire "
            f"in its place, to {measure}."
        )
    if result.parameters.get("elements"):
        return (
            f"{cause} in these elements explain the data as well. It would help to give tighter boxes, or the wires "
            f"(--support DECK.nec) in their place, to {measure}."
        )
    if result.observed is not None:
        return f"{cause} explain the data as well. It would help to {measure}."
    return (
        f"{cause} explain the data as well. It would help to give the wires (--support DECK.nec) or an array's "
        f"--elements, to {measure}."
    )


def _displacements(current: DipoleCurrent, error: float) -> list[Frame]:
    """The change by a step along each axis. A step d changes a dipole, blurred by σ, by d / (σ√2) of its size."""
    dipoles = current.dipoles
    sigma = error_blur(middle(dipoles.wavenumbers), current.detail)
    steps = DISPLACEMENT * error * sigma * np.sqrt(2 / 3) * np.eye(3)
    displaced = (replace(dipoles, points=dipoles.points + step) for step in steps)
    return [difference(DipoleCurrent(one, current.cube), current) for one in displaced]
