"""mc-hankel: Hankel completion with the model's projector, conjugate symmetry and a noise-aware data weight."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.on_lattice import Observation


def data_weight(snr_db: float | None) -> float:
    """The paper's α."""
    return 1.0 if snr_db is None else max(0.65, 1 - (10 ** (snr_db / 10) + 1) ** -0.5)


def constrain(observation: Observation, parameters: Parameters) -> completion.Constraint:
    alpha = data_weight(observation.snr_db) if parameters.alpha is None else parameters.alpha
    raw = completion.Constraint(
        observation.model, observation.spectrum, observation.observed, parameters.gamma, alpha, symmetric=True
    )
    return replace(raw, data=raw.relax(raw.data))


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    return completion.complete(observation, parameters, lambda seen: constrain(seen, parameters))


def memory(order: int, parameters: Parameters) -> int:
    return completion.memory(order, parameters, complex_data=False)
