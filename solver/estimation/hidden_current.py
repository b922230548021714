"""Current that cancels, and so radiates nothing, as that on a vertical's radials does.

What is seen of such an antenna ends more abruptly than a straight wire's current can. Under a Gaussian blur σ, the
charge |∇·J| σ of even a point dipole is at most 0.61 of its |J|. More than that takes currents that nearly cancel, with
which the fit imitates those that it cannot see. Radials that lie on a ground look like that ground, and pass.
"""

from typing import NamedTuple

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles

# The blur in wavelengths, and the number of strong points round which the charge is sought.
BLUR, STRONGEST = 0.1, 150
POINT_DIPOLE = 0.61
# At a bend the currents cancel and the charges add, so this share of the current must lie along one axis.
STRAIGHT = 0.85
# So do those of wires side by side. A lone mast spreads under this many wavelengths across, blur included.
THIN = 0.075
# A current that comes within this many wavelengths of a ground may flow into it.
GROUNDED = 0.03
# On verticals with radials, the error of the current is about this many times the charge's excess over the second
# figure, up to the third.
SLOPE, ONSET, LARGEST = 1.4, 0.55, 0.5


class HiddenCurrent(NamedTuple):
    """About the `share` of the current that is missing, and the `place` (3,) where it would start."""

    share: float
    place: np.ndarray


def stands_on_ground(dipoles: Dipoles) -> bool:
    return dipoles.ground is not None and dipoles.points[:, 2].min() < GROUNDED * 2 * np.pi / dipoles.wavenumbers[-1]


def hidden_current(dipoles: Dipoles) -> HiddenCurrent | None:
    """At the middle one of the frequencies that have an electric current."""
    if not len(carrying := np.flatnonzero(dipoles.moments.any(axis=(1, 2)))):
        return None
    middle = carrying[len(carrying) // 2]
    moments, sigma = dipoles.moments[middle], BLUR * 2 * np.pi / dipoles.wavenumbers[middle]
    if stands_on_ground(dipoles):
        return None
    points, steps = dipoles.points / sigma, np.vstack([np.zeros(3), *(step * np.eye(3) for step in (-1, -0.5, 0.5, 1))])
    places = points[np.argsort(-np.linalg.norm(moments, axis=1))[:STRONGEST], None] + steps
    charges, currents = [], []
    for around in places:
        offsets = around[:, None] - points
        bells = np.exp(-0.5 * np.sum(offsets**2, axis=2))
        charges.append(np.abs(np.sum(bells * np.einsum("pvi,vi->pv", offsets, moments), axis=1)))
        currents.append(bells @ moments)
    ratios = np.array(charges) / np.linalg.norm(currents, axis=2).max()
    powers = np.linalg.svd(np.concatenate(currents), compute_uv=False) ** 2
    weights = np.sum(np.abs(np.concatenate(currents)) ** 2, axis=1)
    width = BLUR * np.sqrt(np.linalg.eigvalsh(np.cov(places.reshape(-1, 3).T, aweights=weights))[1])
    if ratios.max() <= POINT_DIPOLE or powers[0] < STRAIGHT * powers.sum() or width > THIN:
        return None
    return HiddenCurrent(
        min(SLOPE * float(ratios.max() - ONSET), LARGEST), sigma * places.reshape(-1, 3)[ratios.argmax()]
    )
