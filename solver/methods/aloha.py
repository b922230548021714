"""aloha: joint Hankel completion that only puts the data back, with no projection on the source model."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.hankel.off_lattice import OffLatticeCompletion
from mcviewer.solver.methods.hankel.on_lattice import LatticeCompletion
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import Observation


def solve(observation: Observation | OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    kind = LatticeCompletion if isinstance(observation, Observation) else OffLatticeCompletion
    return completion.complete(observation, replace(parameters, gamma=0.0, alpha=None), kind)


def memory(order: int, parameters: Parameters, samples: int = 0) -> int:
    return completion.memory(order, parameters, samples, complex_data=not samples)
