"""mc-hankel: Hankel completion with the model's projector, conjugate symmetry and a noise-aware data weight."""

from collections.abc import Iterator
from dataclasses import replace

from solver import hankel
from solver.farfield import Observation
from solver.iterate import Iterate
from solver.parameters import Parameters


def data_weight(snr_db: float | None) -> float:
    """The paper's α."""
    return 1.0 if snr_db is None else max(0.65, 1 - (10 ** (snr_db / 10) + 1) ** -0.5)


def constrain(observation: Observation, parameters: Parameters) -> hankel.Constraint:
    alpha = data_weight(observation.snr_db) if parameters.alpha is None else parameters.alpha
    raw = hankel.Constraint(
        observation.model, observation.spectrum, observation.observed, parameters.gamma, alpha, symmetric=True
    )
    return replace(raw, data=raw.relax(raw.data))


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    return hankel.complete(observation, parameters, lambda seen: constrain(seen, parameters))


def memory(order: int, parameters: Parameters) -> int:
    return hankel.memory(order, parameters, complex_data=False)
