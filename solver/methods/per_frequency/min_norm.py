"""min-norm: at each frequency, the current of least norm that fits the data to their noise."""

from collections.abc import Iterator

from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency.steps import steps
from mcviewer.solver.model.dipoles import Dipoles


def solve(problem: Problem, parameters: Parameters) -> Iterator[Iterate[Dipoles]]:
    return steps(problem, learns=False)
