"""What speaks against a source space, before a solve and after it, in the user's words."""

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.doubts import MISREADINGS, WRONG_UNIT
from mcviewer.data.settings import Settings
from mcviewer.data.units import frequency_text
from mcviewer.io.scans import plausibility
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.inference.checks import Residual
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Doubt, Plane
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import CYLINDER
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.spaces.box import Box

# With fewer directions for each element than this, the prior has much of the say.
FEWEST_DIRECTIONS = 2
# A smaller signal in the residual than this changes no picture, and a good chamber's echoes stay below the second.
HARMLESS, USUAL_ECHOES = 0.03, 0.1
# A misfit is far above a stated noise from this factor on. From the second figure on, it is most of the field.
FAR_ABOVE, HOPELESS = 2.0, 0.5
# A phase that was not measured is in doubt from this error on.
OPEN_PHASE = 0.15
CUBE_REMEDY = "The cube or the support may miss part of the source: check --side, --center and --support."
MISFIT_REMEDIES = {
    Wires: "The wires cannot explain the data: check that they have the data's origin, axes and size, and the ground, "
    "or solve without them to see what else radiates.",
    Boxes: "The elements may miss part of the source: check their places, sizes and unit of length, "
    "or solve without them to see what else radiates.",
    Plane: "The sheet may miss part of the source: check --support, --side and --sources.",
}
DOUBTS = {
    Doubt.CONVENTION: "The scan speaks against its time convention: with the other one, its waves come from a more "
    "compact source. If this one is wrong, the picture is a mirror image. Check it, and state it with --convention.",
    Doubt.SIZE: "The search for the source's size ended on its bound: the source may be larger than these samples can "
    "show. Sample more finely, or give --support or --side.",
    Doubt.DEPTH: "The search for the sheet's depth ended on its bound: the scan does not show how far away the source "
    "is. Give the plane of the antenna's face with --support, as in z=-50mm.",
    Doubt.OPEN_DEPTH: "The scan does not settle how far away the antenna is: the pattern holds, but the picture may be "
    "out of focus. Give the plane of the antenna's face with --support, as in z=-50mm.",
}
TOO_LARGE = (
    "The source is too large for the full fit. The picture shows where current flows, but blurs the parts of an "
    "end-fire antenna by more than the estimated error says. For those, give --support or --elements."
)


def of_reading(dataset: Dataset, settings: Settings) -> list[str]:
    """That the data may have been misread. A scan that cannot be solved is refused before any work."""
    warnings = [notice for notice in dataset.notices if notice.startswith(MISREADINGS)]
    if (scan := dataset.scan) is None:
        return warnings
    has_model = settings.elements is not None or any("=" not in part for part in settings.supports)
    unit = next((one for one in warnings if one.startswith(WRONG_UNIT)), "")
    if unit and not has_model and plausibility.excess(scan) > plausibility.HOPELESS:
        raise InputError(unit)
    if advice := plausibility.second_surface(scan):
        raise InputError(advice)
    return warnings


def before_solving(problem: Problem, unit: str = "") -> list[str]:
    """That the samples cannot show what the source space holds."""
    measurements, domain = problem.measurements, problem.domain
    if not isinstance(problem.space, Box):
        warnings = coverage.shape_warnings(measurements)
    else:
        warnings = coverage.sampling_warnings(measurements, domain)
        if domain.support is None and not problem.uses_matrices(problem.space.prior(True)):
            warnings.append(TOO_LARGE)
    if isinstance(domain.support, Boxes):
        count, directions = len(domain.support), int(np.bincount(measurements.frequency_numbers).min())
        if directions < FEWEST_DIRECTIONS * count:
            warnings.append(
                f"{directions} directions are too few to tell {count} elements apart with confidence. "
                f"Measure at least {FEWEST_DIRECTIONS * count}."
            )
    if problem.phase_errors is not None and problem.phase_errors.max() > OPEN_PHASE:
        worst = frequency_text(float(measurements.distinct_wavenumbers[problem.phase_errors.argmax()]), unit)
        warnings.append(
            f"The amplitudes do not settle the phase: at {worst}, fields that differ by "
            f"{problem.phase_errors.max():.0%} fit them as well. Measure another surface, at another distance."
        )
    surfaces = measurements.surfaces if isinstance(measurements, Scan) else None
    if problem.phase_errors is not None and surfaces is not None and surfaces.shape == CYLINDER:
        warnings.append("Amplitudes on cylinders may fit a wrong phase, which the estimated error does not show.")
    return [*warnings, *(DOUBTS[doubt] for doubt in domain.doubts if doubt in DOUBTS)]


def of_result(problem: Problem, dipoles: Dipoles, residual: Residual) -> list[str]:
    warnings = coverage.face_warnings(dipoles, problem.domain) if isinstance(problem.space, Box) else []
    remedy = MISFIT_REMEDIES.get(type(problem.domain.support), CUBE_REMEDY)
    remedy += " Otherwise the data hold echoes, drift, or components that are mixed up."
    found, stated = residual.misfit, None if problem.snr_db is None else (1 + 10 ** (problem.snr_db / 10)) ** -0.5
    if residual.signal > USUAL_ECHOES or (stated is not None and found > max(HARMLESS, FAR_ABOVE * stated)):
        noise = residual.noise if stated is None else min(stated, residual.noise)
        warnings.append(
            f"The model does not explain the data: the misfit is {found:.0%}, far above the noise of {noise:.1%}. "
            f"{remedy}"
        )
    elif found > HOPELESS and stated is None:
        warnings.append(f"The misfit is {found:.0%}, so most of the picture rests on little. {remedy}")
    elif residual.signal > HARMLESS:
        warnings.append(
            f"The model does not explain the data in full: {residual.signal:.0%} of the field is left over and is no "
            f"noise, though it may be echoes. {remedy}"
        )
    return warnings
