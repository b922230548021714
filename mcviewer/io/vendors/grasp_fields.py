"""What GRASP's cuts and grids share: the kinds of components, and the unit."""

import numpy as np

from mcviewer.io.vendors import bases
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.number_rows import REMEDY
from mcviewer.io.vendors.pattern import Pattern
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

# The values of ICOMP.
THETA_PHI, CIRCULAR, LUDWIG_3 = 1, 2, 3
_USABLE = {THETA_PHI: "θ and φ components", CIRCULAR: "circular on Ludwig 3", LUDWIG_3: "linear on Ludwig 3"}
_UNUSABLE = {
    4: "the axes of the polarization ellipse",
    5: "ratios of the θ and φ components",
    6: "ratios of the circular components",
    7: "ratios of the co- and cross-polar components",
    8: "ratios of the polarization ellipse's axes",
    9: "the total power",
}
_POLARISATIONS = "export it with the polarisation theta_phi, circular or linear"
NEAR_FIELD = (
    "this GRASP file holds a near field, and does not store its distance; export a planar grid, or a spherical cut or "
    "grid with near_far set to far"
)


def check_components(kind: int, count: int) -> None:
    """Refuse an ICOMP or NCOMP that is not a complex far field."""
    if count == 3:
        raise InputError(NEAR_FIELD)
    if abs(kind) in _UNUSABLE:
        raise InputError(
            f"this GRASP file holds {_UNUSABLE[abs(kind)]} (ICOMP {kind}), not the complex field; {_POLARISATIONS}"
        )
    if -kind in _USABLE:
        raise InputError(
            f"this GRASP file's components refer to another coordinate system (ICOMP {kind}), which it does not "
            "store; export it with polarisation_modification off"
        )
    if kind not in _USABLE or count != 2:
        raise InputError(f"ICOMP {kind} with NCOMP {count} is no far field of GRASP's; {_POLARISATIONS}")


def check_angles(angles: np.ndarray) -> None:
    if not (np.abs(angles) < 1e4).all():
        raise InputError(f"a header gives angles of many turns; {REMEDY}")


def pattern_of(
    name: str, kind: int, angles: np.ndarray, hertz: np.ndarray, rows: np.ndarray, assumptions: list[str]
) -> Pattern:
    """`angles` (2, M) are θ and φ. The `rows` (M, 4) are in √W, so that |rE|²/2Z is the sum of their squares."""
    basis = bases.spherical(*angles) if kind == THETA_PHI else bases.ludwig_3(*angles)
    components = np.sqrt(2 * FREE_SPACE_IMPEDANCE) * np.ascontiguousarray(rows).view(complex).T
    field = basis.circular_field(*components) if kind == CIRCULAR else basis.field(*components)
    choice = bases.choose_reading(basis.directions, {_USABLE[kind]: field}, hertz)
    assumed = (
        "the origin and axes are those of the output's coordinate system",
        "values in √W, which GRASP normalises to a feed of 4π W",
        *assumptions,
    )
    return without_empty_half(Pattern(name, basis.directions, hertz, field, tuple(choice.notices), assumed, False))
