"""aloha: joint Hankel completion that only puts the data back on the mask."""

from collections.abc import Iterator

from solver import hankel
from solver.farfield import Observation
from solver.iterate import Iterate
from solver.parameters import Parameters


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    return hankel.complete(
        observation, parameters, lambda seen: hankel.Constraint(seen.model, seen.spectrum, seen.observed)
    )


def memory(order: int, parameters: Parameters) -> int:
    return hankel.memory(order, parameters, complex_data=True)
