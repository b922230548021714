"""aloha: joint Hankel completion that only puts the data back on the mask."""

from collections.abc import Iterator

from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.on_lattice import Observation


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    return completion.complete(
        observation, parameters, lambda seen: completion.Constraint(seen.model, seen.spectrum, seen.observed)
    )


def memory(order: int, parameters: Parameters) -> int:
    return completion.memory(order, parameters, complex_data=True)
