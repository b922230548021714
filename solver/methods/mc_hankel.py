"""mc-hankel: Hankel completion with the model's projector, conjugate symmetry and a noise-aware data weight."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.hankel.off_lattice import OffLatticeCompletion
from mcviewer.solver.methods.hankel.on_lattice import LatticeCompletion
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import Observation


def data_weight(snr_db: float | None) -> float:
    """The paper's α."""
    return 1.0 if snr_db is None else max(0.65, 1 - (10 ** (snr_db / 10) + 1) ** -0.5)


def solve(observation: Observation | OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    if not isinstance(observation, Observation):
        return completion.complete(observation, parameters, OffLatticeCompletion)
    alpha = data_weight(observation.snr_db) if parameters.alpha is None else parameters.alpha
    return completion.complete(observation, replace(parameters, alpha=alpha), LatticeCompletion)


memory = completion.memory
