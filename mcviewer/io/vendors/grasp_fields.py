"""What GRASP's cuts and grids share: the kinds of components, and the unit."""

from typing import NamedTuple

import numpy as np

from mcviewer.io.vendors import bases, signs
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.number_rows import REMEDY
from mcviewer.io.vendors.pattern import Pattern
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

# The values of ICOMP.
THETA_PHI, CIRCULAR, LUDWIG_3 = 1, 2, 3
_USABLE = THETA_PHI, CIRCULAR, LUDWIG_3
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
# Closer to a pole than this many degrees, the φ that GRASP computed from a direction is rounding.
AT_POLE = 1e-5


class Rule(NamedTuple):
    """How the components are meant where θ is not between 0° and 180°."""

    name: str
    is_folded: bool
    mixes_poles: bool


AS_LISTED = Rule("each row is in the basis of its own angles", False, False)
SIGNED = Rule("a row at −θ is in the basis of its own angles, and a pole may be in that of φ = 0", False, True)
FOLDED = Rule("a row at −θ holds the values of (θ, φ + 180°)", True, True)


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


def _field(kind: int, theta: np.ndarray, phi: np.ndarray, components: np.ndarray) -> np.ndarray:
    basis = bases.spherical(theta, phi) if kind == THETA_PHI else bases.ludwig_3(theta, phi)
    return basis.circular_field(*components) if kind == CIRCULAR else basis.field(*components)


def _with_poles_settled(
    field: np.ndarray, kind: int, angles: np.ndarray, hertz: np.ndarray, components: np.ndarray
) -> np.ndarray:
    """GRASP takes φ from the direction, so by rounding a row at a pole is in the basis of its own φ or of φ = 0.

    The pole's field is the one vector that gives all its rows. Where two do, the rows become NaN.
    """
    field, theta = field.copy(), angles[0]
    at_pole = np.abs((theta + 90) % 180 - 90) < AT_POLE
    # After a whole turn, rounding decides the sign too.
    field[at_pole & (np.abs(theta) > 270)] = np.nan
    poles = np.flatnonzero(at_pole & (np.abs(theta) < 270))
    keys = np.where(np.abs(theta[poles]) < 90, 1, -1) * hertz[poles]
    for key in np.unique(keys):
        rows = poles[keys == key]
        either = np.stack([field[rows], _field(kind, np.abs(theta[rows]), np.zeros(len(rows)), components[:, rows])])
        trials = either[:, np.linalg.norm(either[0] - either[1], axis=1).argmin()]
        distances = np.linalg.norm(either - trials[:, None, None], axis=3)
        misfits, tolerance = distances.min(axis=1).mean(axis=1), bases.ROUNDING * np.linalg.norm(trials[0])
        if np.linalg.norm(trials[0] - trials[1]) > tolerance and misfits.max() <= 2 * misfits.min() + tolerance:
            field[rows] = np.nan
        else:
            field[rows] = either[distances[misfits.argmin()].argmin(axis=0), np.arange(len(rows))]
    return field


def pattern_of(
    name: str,
    kind: int,
    angles: np.ndarray,
    hertz: np.ndarray,
    rows: np.ndarray,
    assumptions: list[str],
    rules: tuple[Rule, ...] = (AS_LISTED,),
) -> Pattern:
    """`angles` (2, M) are θ and φ. The `rows` (M, 4) are in √W, so that |rE|²/2Z is the sum of their squares.

    The first of the `rules` is GRASP's own. Other programs write these formats too, so repeats may overrule it.
    """
    components = np.sqrt(2 * FREE_SPACE_IMPEDANCE) * np.ascontiguousarray(rows).view(complex).T
    directions, listed = bases.spherical(*angles).directions, _field(kind, angles[0], angles[1], components)
    # The sine of −180° is below 0 by rounding, here as in GRASP.
    theta = np.where(np.abs(angles[0] - np.rint(angles[0])) < AT_POLE, np.rint(angles[0]), angles[0])
    is_beyond = (np.sin(np.radians(theta)) < 0) & (kind == THETA_PHI)
    readings, kept = {}, np.ones(len(hertz), bool)
    for rule in rules:
        field = np.where(is_beyond[:, None], -listed, listed) if rule.is_folded else listed
        readings[rule.name] = _with_poles_settled(field, kind, angles, hertz, components) if rule.mixes_poles else field
        kept &= ~np.isnan(readings[rule.name][:, 0])
    choice = bases.choose_reading(directions[kept], {key: field[kept] for key, field in readings.items()}, hertz[kept])
    field = readings[choice.name]
    kept = ~np.isnan(field[:, 0])
    assumed = [
        "the origin and axes are those of the output's coordinate system",
        "values in √W, which GRASP normalises to a feed of 4π W",
        *assumptions,
    ]
    notices: tuple[str, ...] = ()
    if choice.name != rules[0].name:
        notices = (f"The repeated directions agree only if {choice.name}, unlike GRASP's own files. It was read so.",)
    elif is_beyond.any() and rules[0].is_folded:
        assumed.append(f"{choice.name}, as in GRASP's own grids")
    if not kept.all():
        assumed.append("rows at a pole are left out where their basis cannot be told")
    if not kept.any():
        raise InputError("no point has a direction and a basis; export more than a pole")
    field, doubts = signs.continuous(angles[0, kept], directions[kept], field[kept], hertz[kept])
    notices += tuple(doubts)
    return without_empty_half(Pattern(name, directions[kept], hertz[kept], field, notices, tuple(assumed), False))
