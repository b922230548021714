"""The error of a per-frequency current, from rivals: other currents that explain the data as well."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Result
from mcviewer.data.replay import Frame
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.pipeline.error_bars import ErrorBars, difference, distance
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.scoring.current_error import BLUR

# A source space that offers no rivals is solved again on so many replicas of the data, or on one unless asked.
REPLICAS = 4
# A real current is smoother than the dipoles, which shows under a fine blur and in no rival. So the map also allows
# for a displacement that alone would give this many times the error.
DISPLACEMENT = 1.3
# A larger error is doubtful. Rivals can lie nearer than the truth, so one that lies the second figure off is a warning.
DOUBTFUL, FAR_RIVAL = 0.3, 0.25


@dataclass(frozen=True, eq=False)
class RivalErrorBars(ErrorBars):
    """Any result's error is its root mean square distance from the `rivals`, so the formula favours no method."""

    rivals: tuple[DipoleCurrent, ...] = ()
    with_map: bool = False
    least: float = 0.0

    def given_to(self, result: Result) -> Result:
        current = result.field
        assert isinstance(current, DipoleCurrent)
        share = 1 / np.sqrt(len(self.rivals))
        distances = [distance(current, rival) for rival in self.rivals]
        error = float(share * np.linalg.norm(distances))
        details, uncertainty = {**result.details, "error_refits": self.refits}, None
        if self.with_map:
            deviations = [difference(current, rival, share) for rival in self.rivals]
            uncertainty = Uncertainty((*deviations, *_displacements(current, error)))
        if max(distances) > FAR_RIVAL:
            doubt = f"{result.method}: The current may be wrong by"
            kept = [warning for warning in details.get("warnings", ()) if not warning.startswith(doubt)]
            details["warnings"] = [*kept, f"{doubt} up to {max(distances):.0%}, since {_remedy(result)}"]
        metrics = {**result.metrics, "estimated_error": max(error, self.least)}
        return replace(result, metrics=metrics, details=details, uncertainty=uncertainty)


def from_rivals(anchor: DipoleCurrent, rivals: list[Dipoles], with_map: bool, least: float = 0.0) -> ErrorBars:
    currents = tuple(DipoleCurrent(rival, anchor.cube) for rival in rivals)
    return RivalErrorBars(anchor, 0.0, len(rivals), None, rivals=currents, with_map=with_map, least=least)


def _remedy(result: Result) -> str:
    # Of per-frequency results, only those of a scan mark their rows.
    more = "measure more of the sphere" if result.observed is None else "scan more points or a wider area"
    cause, measure = "quite different currents", f"{more}, or to measure with less noise"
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
    return (
        f"{cause} explain the data as well. It would help to give the wires (--support DECK.nec) or an array's "
        f"--elements, to {measure}."
    )


def _displacements(current: DipoleCurrent, error: float) -> list[Frame]:
    """The change by a step along each axis. A step d changes a dipole, blurred by σ, by d / (σ√2) of its size."""
    dipoles = current.dipoles
    sigma = BLUR * 2 * np.pi / middle(dipoles.wavenumbers)
    steps = DISPLACEMENT * error * sigma * np.sqrt(2 / 3) * np.eye(3)
    displaced = (replace(dipoles, points=dipoles.points + step) for step in steps)
    return [difference(DipoleCurrent(one, current.cube), current) for one in displaced]
