"""What speaks against a source space, before a solve and after it, in the user's words."""

import numpy as np

from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.inference.checks import Residual
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Doubt, Plane
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.spaces.box import Box

# With fewer directions for each element than this, the prior has much of the say.
FEWEST_DIRECTIONS = 2
# A smaller signal in the residual than this changes no picture, and a good chamber's echoes stay below the second.
HARMLESS, USUAL_ECHOES = 0.03, 0.1
# A misfit is far above a stated noise from this factor on. From the second figure on, it is most of the field.
FAR_ABOVE, HOPELESS = 2.0, 0.5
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
}
TOO_LARGE = (
    "The source is too large for the full fit. The picture shows where current flows, but blurs the parts of an "
    "end-fire antenna by more than the estimated error says. For those, give --support or --elements."
)


def before_solving(problem: Problem) -> list[str]:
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
    return [*warnings, *(DOUBTS[doubt] for doubt in domain.doubts)]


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
