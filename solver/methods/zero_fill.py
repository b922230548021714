"""zero-fill: unobserved modes are 0."""

from collections.abc import Iterator

from solver.farfield import Observation
from solver.iterate import Iterate
from solver.parameters import Parameters


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    yield Iterate(1, 1, observation.spectrum.copy)


def memory(order: int, parameters: Parameters) -> int:
    return 3 * 48 * (2 * order + 1) ** 3
