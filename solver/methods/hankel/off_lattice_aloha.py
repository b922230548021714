"""aloha off the lattice: completion that only puts the data back, with no projection on the source model."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.hankel.off_lattice_completion import complete, memory
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

__all__ = ["memory", "solve"]


def solve(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    return complete(observation, replace(parameters, gamma=0.0, alpha=None))
