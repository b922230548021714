"""zero-fill: unobserved modes are 0."""

from collections.abc import Iterator

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.on_lattice import Observation


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    yield Iterate(1, 1, observation.spectrum.copy)


def memory(order: int, parameters: Parameters) -> int:
    return 3 * 48 * (2 * order + 1) ** 3
