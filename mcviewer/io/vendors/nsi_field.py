"""The Cartesian field that NSI2000's two polarizations stand for, on each of its grids."""

import re
from dataclasses import dataclass

import numpy as np

from mcviewer.io.vendors.bases import Basis, choose_reading, ludwig_3, spherical
from mcviewer.io.vendors.signs import continuous, settle_poles
from mcviewer.solver.errors import InputError

_REMEDY = "export it with the coordinate system Th-Phi, the polarization L2 Eth-Eph, a linear sense and Tau = 0"
_FOLDED = "a row at −θ holds the values of (θ, φ + 180°)"
_SIGNED = "a row at −θ is on the signed θ̂ and φ̂"
_NEGATED = "X-pol negated"
# A sine below this is a pole's, in angles that have three decimals.
AT_POLE = 5e-6


@dataclass(frozen=True)
class Setup:
    """The header's words for the coordinate system, the polarization and the principal sense, and its tilt."""

    grid: str
    polarization: str
    sense: str
    tau: float


def field_of(
    setup: Setup, angles: np.ndarray, principal: np.ndarray, cross: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str], list[str]]:
    """The directions, the field, the notices and the assumptions. `angles` (M, 2) has θ or the azimuth first."""
    grid, polarization, sense = (
        re.sub("[^a-z0-9]", "", words.lower()) for words in (setup.grid, setup.polarization, setup.sense)
    )
    theta, phi = _polar_angles(setup, grid, angles)
    is_polar = "eth" in polarization or "thph" in polarization
    basis = _basis(setup, polarization, is_polar, theta, phi)
    if not (defined := basis.first.any(axis=1)).all():
        theta, principal, cross = theta[defined], principal[defined], cross[defined]
        basis = Basis(basis.directions[defined], basis.first[defined], basis.second[defined])
    if setup.tau:
        basis = basis.turned(setup.tau)
    if sense.startswith("lin"):
        straight = basis.field(principal, cross)
    elif sense.startswith(("rh", "right")):
        straight = basis.circular_field(principal, cross)
    elif sense.startswith(("lh", "left")):
        straight = basis.circular_field(cross, principal)
    else:
        raise InputError(f"the principal polarization is {setup.sense!r}, which mcviewer cannot read; {_REMEDY}")

    sine = np.sin(np.radians(theta))
    at_pole = (np.abs(sine) < AT_POLE) & is_polar
    signs = {"as listed": np.ones(len(sine))}
    if is_polar and (sine < -AT_POLE).any():
        signs = {_FOLDED: np.where(sine < 0, -1.0, 1.0), _SIGNED: np.ones(len(sine))}
    readings, kept = {}, {}
    for suffix in "", f", {_NEGATED}":
        for name, sign in signs.items():
            readings[name + suffix] = sign[:, None] * straight
            kept[name + suffix] = settle_poles(basis.directions, readings[name + suffix], at_pole)
        choice = choose_reading(basis.directions, readings)
        if choice.fits or not sense.startswith("lin"):
            break
        # Which way X-pol points is the software's choice, and the poles show it.
        straight = basis.field(principal, -cross)

    notices, assumptions = [], [f"P-pol and X-pol are {setup.sense.lower()} on {setup.polarization}"]
    if len(readings) > 1:
        assumptions.append(f"{choice.name} ({'as the repeated rows show' if choice.decided else 'not checked'})")
    if not choice.fits:
        notices.append(
            f"Where directions repeat the field differs by {choice.disagreement:.0%} under the best reading of its "
            "signs, so the listing may not be what its header says."
        )
    is_confirmed = (grid.startswith("th") or grid == "azel") and (is_polar or polarization == "l2azel")
    if not (is_confirmed and sense.startswith("lin") and setup.tau % 90 == 0):
        notices.append(
            f"The grid {setup.grid} with {setup.sense} {setup.polarization} at Tau = {setup.tau:g}° is read by the "
            f"textbook's definitions, which are not confirmed for NSI2000. To be sure, {_REMEDY}."
        )
    rows = kept[choice.name]
    if not rows.all():
        assumptions.append("a pole left out, because its sign cannot be told")
    field, doubts = continuous(theta[rows], basis.directions[rows], choice.field[rows])
    return basis.directions[rows], field, notices + doubts, assumptions


def _polar_angles(setup: Setup, grid: str, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if grid.startswith("th"):
        return angles[:, 0], angles[:, 1]
    azimuth, elevation = np.radians(angles.T)
    if grid in ("azel", "azoverel"):
        x, y = np.sin(azimuth) * np.cos(elevation), np.sin(elevation)
    elif grid in ("elaz", "eloveraz"):
        x, y = np.sin(azimuth), np.cos(azimuth) * np.sin(elevation)
    else:
        raise InputError(f"the coordinate system is {setup.grid!r}, which mcviewer cannot read; {_REMEDY}")
    return np.degrees(np.arctan2(np.hypot(x, y), np.cos(azimuth) * np.cos(elevation))), np.degrees(np.arctan2(y, x))


def _basis(setup: Setup, polarization: str, is_polar: bool, theta: np.ndarray, phi: np.ndarray) -> Basis:
    if is_polar:
        return spherical(theta, phi)
    if polarization.startswith(("l3", "ludwig3")):
        return ludwig_3(theta, phi)
    kind = re.search("az(?:over|e)?el|el(?:over|e)?az", polarization)
    if kind is None:
        raise InputError(f"the polarization is {setup.polarization!r}, which mcviewer cannot read; {_REMEDY}")
    # Ludwig 2 has its poles on y for azimuth over elevation, and on x for the reverse. Its vectors depend on the
    # direction alone, however the angles spell it, and are left zero at those poles.
    directions = spherical(theta, phi).directions
    is_about_y = kind[0].startswith("az")
    around = np.cross([0, 1, 0], directions) if is_about_y else np.cross(directions, [1, 0, 0])
    length = np.linalg.norm(around, axis=1, keepdims=True)
    around = np.divide(around, length, out=np.zeros_like(around), where=length > AT_POLE)
    if is_about_y:
        return Basis(directions, around, np.cross(directions, around))
    return Basis(directions, np.cross(around, directions), around)
