"""adaptive for a free current: three real components, with a 3 × 3 covariance at each point."""

from collections.abc import Iterator

import numpy as np

from mcviewer.solver.methods.adaptive import least_squares, scattered_blend
from mcviewer.solver.methods.adaptive.envelope import Prior
from mcviewer.solver.methods.adaptive.scattered_blend import Attempt, Recipe
from mcviewer.solver.methods.adaptive.scattered_fit import Schedule
from mcviewer.solver.methods.adaptive.vector_fit import Magnetized, VectorFit
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

# Smooth currents without loops and with them, which share their kernel so that their extents compare; and points.
PRIORS = Prior(0.85, 0.8, 4), Magnetized(0.85, 0.8, 4), Prior(0.3, 0.45, 0)
# Loops have more freedom, so they are believed only where their extent is under this share of the plain one.
SIMPLER = 0.9
# The prior of points has a say only where its squared error is under this share of the smooth one's.
CLEAR_LEAD = 0.7
SCHEDULE = Schedule(rounds=12, steps=40, first=0.1, last=1e-5, nugget=0.5)


def _shortlist(attempts: list[Attempt]) -> list[Attempt]:
    """Held-out samples cannot show a wrong gradient, so the simpler smooth current is kept, not the better fit."""
    plain, magnetized, points = attempts
    smooth = magnetized if magnetized.fit.extent() < SIMPLER * plain.fit.extent() else plain
    smooth_loss, points_loss = (np.sum(np.abs(attempt.errors) ** 2, axis=1).min() for attempt in (smooth, points))
    return [smooth, points] if points_loss < CLEAR_LEAD * smooth_loss else [smooth]


def solve(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    return scattered_blend.solve(observation, parameters.seed, Recipe(PRIORS, SCHEDULE, VectorFit, _shortlist))


def memory(order: int, parameters: Parameters, samples: int) -> int:
    # Each prior may be fitted under two readings of the noise.
    return least_squares.memory(order, samples, components=3, fits=2 * len(PRIORS))
