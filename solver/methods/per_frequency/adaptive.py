"""adaptive: the most probable current, under a prior that is learnt from the data."""

from collections.abc import Iterator

from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency.steps import steps
from mcviewer.solver.model.dipoles import Dipoles


def solve(problem: Problem, parameters: Parameters) -> Iterator[Iterate[Dipoles]]:
    return steps(problem, learns=True)
