"""min-norm on the lattice: each sample gives one mode, so it is the model's real part of the zero-filled spectrum."""

from collections.abc import Iterator

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.zero_fill import memory
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import Observation

__all__ = ["memory", "solve"]


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    yield Iterate(1, 1, lambda: lattice.symmetrize(observation.model.project(observation.spectrum)))
