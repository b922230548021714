"""The completion loop for samples off the lattice. Only its data step differs from that on the lattice."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.methods.hankel import completion, data_step
from mcviewer.solver.methods.hankel.data_step import DataStep, pack, unpack
from mcviewer.solver.methods.hankel.lowrank import Factorization, Lift, gram
from mcviewer.solver.methods.hankel.sample_weights import weigh
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.operators.transform import Transform, half, unfold
from mcviewer.solver.problems.off_lattice import BLOCK_VALUES, OffLatticeObservation
from mcviewer.solver.sources import hold_out, sampling
from mcviewer.solver.thread_pool import ThreadPool, pool_size


class OffLatticeCompletion:
    """One observation, prepared once for solves at any rank. The work is done in a frame with p as its first axis."""

    def __init__(self, observation: OffLatticeObservation, parameters: Parameters) -> None:
        self._model, self._parameters = observation.model, parameters
        order, dtype = self._model.order, np.dtype(parameters.precision)
        self._step = DataStep(weigh(observation, parameters.alpha), self._model, parameters.gamma, dtype)
        self._transform = Transform(3, order, 2 * order + 1, dtype.type)
        rank = completion.LADDER[-3] if isinstance(parameters.rank, str) else parameters.rank
        self._lift = Lift(3, 2 * order + 1, parameters.patch, dtype.type, rank)
        self._start = self._lift.new_field()
        self._to_space(self._step.start, self._lift.cubes(self._start))
        values, vectors = np.linalg.eigh(gram(self._lift.cubes(self._start), parameters.patch))
        self._sigma, self._vectors = np.sqrt(values[::-1].clip(0)), vectors[:, ::-1]

    @property
    def columns(self) -> int:
        return self._lift.columns

    def run(self, rank: int) -> Iterator[Iterate]:
        lift, total = self._lift, self._parameters.iterations
        fixed, change = self._step.start, np.zeros_like(self._step.start)
        with ThreadPool(min(pool_size(), lift.tiles)) as pool:
            factors = Factorization(
                lift, pool, self._start, self._vectors[:, :rank], self._sigma[:rank], self._parameters.mu, None
            )
            field, estimate, low_rank = map(lift.cubes, (factors.field, factors.estimate, factors.low_rank))
            for number in range(1, total + 1):
                if number > 1:
                    self._to_space(fixed, field)
                    factors.step()
                proposal = self._to_cubes(estimate)
                fixed, change = self._step.solve(proposal, change, data_step.STEPS)
                yield Iterate(
                    number,
                    total,
                    snapshot=partial(self._result, fixed),
                    unprojected=partial(self._whole, proposal) if self._parameters.gamma > 0 else None,
                    fit=lambda: self._whole(self._to_cubes(low_rank)),
                )

    def _to_space(self, cubes: np.ndarray, field: np.ndarray) -> None:
        self._transform.to_space(np.ascontiguousarray(half(unpack(cubes))), field)

    def _to_cubes(self, field: np.ndarray) -> np.ndarray:
        transform = self._transform
        modes = transform.to_spectrum(field, np.empty(transform.spectrum_shape, transform.spectrum_dtype))
        return pack(unfold(modes)).astype(transform.dtype)

    def _whole(self, cubes: np.ndarray) -> np.ndarray:
        return unpack(np.tensordot(self._step.scale * self._model.frame().T, cubes, 1))

    def _result(self, cubes: np.ndarray) -> np.ndarray:
        # The last projection runs in float64, so the model holds to rounding error at any precision.
        return self._model.project(self._whole(cubes)) if self._parameters.gamma == 1 else self._whole(cubes)


def complete(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    """Solve at the given rank, or at the one that predicts held-out directions best."""
    details: dict[str, Any] = {"rank": parameters.rank}
    if parameters.rank == "auto":
        random = sampling.generator(parameters.seed, sampling.Stream.HOLD_OUT)
        fitted, held = hold_out.split(observation.far_field, random)
        trial = OffLatticeCompletion(replace(observation, far_field=fitted), parameters)
        ranks = completion.ladder(parameters.patch, trial.columns, observation.model.order)
        details = yield from completion.try_ranks(ranks, trial.run, held.misfit)
    if parameters.alpha is not None:
        details["alpha"] = parameters.alpha
    for iterate in OffLatticeCompletion(observation, parameters).run(details["rank"]):
        yield replace(iterate, details=details)


def memory(order: int, parameters: Parameters, samples: int) -> int:
    """Peak bytes: those on the lattice, a few arrays on the nodes, a few blocks of rows, and the samples' own."""
    nodes = 3 * (4 * order + 2) ** 3
    return completion.memory(order, parameters, complex_data=False) + 8 * (6 * nodes + 3 * BLOCK_VALUES + 80 * samples)
