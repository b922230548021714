"""adaptive for f and g, from samples in any directions and at any frequencies."""

from collections.abc import Iterator

from mcviewer.solver.methods.adaptive import least_squares, scattered_blend
from mcviewer.solver.methods.adaptive.envelope import Prior
from mcviewer.solver.methods.adaptive.scattered_fit import Schedule
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

# From smooth bumps of one width, through mixed widths and edges, to points.
PRIORS = Prior(1.0, 0.8, 4), Prior(0.65, 0.9, 4), Prior(0.3, 0.75, 2), Prior(0.3, 0.38, 0)
SCHEDULE = Schedule(rounds=10, steps=14, first=0.1, last=1e-5, nugget=0.5)


def solve(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    return scattered_blend.solve(observation, parameters.seed, scattered_blend.Recipe(PRIORS, SCHEDULE))


def memory(order: int, parameters: Parameters, samples: int) -> int:
    # Two terms, each under two readings of the noise.
    return least_squares.memory(order, samples, components=1, fits=4 * len(PRIORS))
