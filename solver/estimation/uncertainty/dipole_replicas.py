"""Far fields like a measured one, but of a per-frequency current that is known: a reconstruction of it."""

from dataclasses import replace

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.forward import radiate

# The cube moves by up to this many spacings along each axis, and by up to the second figure even where it is tight.
FARTHEST, NEAREST = 2.0, 0.3
# The points with this share of the largest power stay inside it.
STRONG = 0.01


def replica(
    measured: Measurements, dipoles: Dipoles, echo_distance: float | None, random: np.random.Generator
) -> Measurements:
    """The dipoles' field, with their misfit under new phases as its noise.

    Echoes must stay alike in neighbouring directions, so their source is moved by `echo_distance` instead.
    """
    predicted = radiate(dipoles, measured)
    if echo_distance is None:
        phases = random.uniform(0, 2 * np.pi, len(measured))
    else:
        towards = random.standard_normal(3)
        phases = measured.wavevectors @ towards * (echo_distance / np.linalg.norm(towards))
    return replace(measured, values=predicted + (measured.values - predicted) * np.exp(1j * phases)[:, None])


def moved_center(domain: Domain, dipoles: Dipoles, random: np.random.Generator) -> tuple[float, float, float]:
    """A centre from which the cube's points miss the dipoles, as they miss a real source."""
    cube, spacing = domain.cube, domain.spacing
    assert spacing is not None
    if isinstance(domain.support, Surface):
        return cube.center
    powers = np.sum(np.abs(dipoles.moments) ** 2, axis=(0, 2))
    strong = dipoles.points[powers >= STRONG * powers.max()]
    low, high = cube.corners()
    back, ahead = (
        np.clip(room / spacing, NEAREST, FARTHEST) for room in (high - strong.max(axis=0), strong.min(axis=0) - low)
    )
    shift = spacing * random.uniform(-back, ahead)
    if isinstance(domain.support, Plane):
        shift[domain.support.axis] = 0
    x, y, z = (cube.center + shift).tolist()
    return x, y, z
