"""The completion loop that aloha and mc-hankel share, and the choice of its rank.

It is the ADMM of Khan and Wahab, who fix its number of iterations. docs/reference/static-methods.md has the equations.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.methods.hankel.lowrank import Factorization, Lift, gram, tile_width
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import Transform, half, unfold
from mcviewer.solver.problems.off_lattice import BLOCK_VALUES, OffLatticeObservation
from mcviewer.solver.problems.on_lattice import Observation
from mcviewer.solver.sources import hold_out, sampling, static_samples
from mcviewer.solver.thread_pool import ThreadPool, pool_size

# Ranks to try at patch 3. Other patches scale them by their number of columns.
LADDER = (4, 8, 12, 16, 20, 24, 28, 32, 38, 46)


class Completion(ABC):
    """One observation, prepared once for solves at any rank. A subclass has the step that puts the data back.

    The work is done on the components along `axes` (C, 3), with p first, which changes no singular value and makes
    the projector cheap. The axes' length is the unit of `start` (C, n, n, n). A `real` current needs only half its
    spectrum, and one that `has_parity` is even or odd. `projects` says whether the data step imposes the model.
    """

    projects: bool
    details: dict[str, Any]

    def __init__(
        self, start: np.ndarray, axes: np.ndarray, parameters: Parameters, real: bool, has_parity: bool
    ) -> None:
        self._axes, self._parameters, size = axes, parameters, start.shape[-1]
        precision = np.dtype(parameters.precision)
        dtype = (precision if real else np.result_type(precision, np.complex64)).type
        self._transform = Transform(len(axes), size // 2, size, dtype)
        rank = LADDER[-3] if isinstance(parameters.rank, str) else parameters.rank
        self._lift = Lift(len(axes), size, parameters.patch, dtype, rank)
        self._start = self._lift.new_field()
        self._transform.to_space(self._working(start), self._lift.cubes(self._start))

        odd = self._lift.odd_columns() & has_parity
        products = gram(self._lift.cubes(self._start), parameters.patch)
        values, vectors = np.empty(len(odd)), np.zeros_like(products)
        for group in odd, ~odd:
            block = np.ix_(group, group)
            values[group], vectors[block] = np.linalg.eigh(products[block])
        descending = np.argsort(-values)
        self._sigma, self._vectors = np.sqrt(values[descending].clip(0)), vectors[:, descending]
        self._allowed = odd[:, None] == odd[descending] if odd.any() else None

    def ladder(self) -> list[int]:
        # At full rank nothing is completed, so the ladder stops short of it.
        highest = min(self._lift.columns, self._lift.size**3) - 1
        return sorted({min(highest, max(1, round(step * self._lift.terms / 27))) for step in LADDER})

    def run(self, rank: int) -> Iterator[Iterate]:
        lift, transform, total = self._lift, self._transform, self._parameters.iterations
        proposal, fixed = np.empty((2, *transform.spectrum_shape), transform.spectrum_dtype)
        allowed = None if self._allowed is None else self._allowed[:, :rank]
        with ThreadPool(min(pool_size(), lift.tiles)) as pool:
            factors = Factorization(
                lift, pool, self._start, self._vectors[:, :rank], self._sigma[:rank], self._parameters.mu, allowed
            )
            field, estimate, low_rank = map(lift.cubes, (factors.field, factors.estimate, factors.low_rank))
            for number in range(1, total + 1):
                if number > 1:
                    transform.to_space(fixed, field)
                    factors.step()
                transform.to_spectrum(estimate, proposal)
                self._fix(proposal, fixed, number)
                yield Iterate(
                    number,
                    total,
                    snapshot=lambda: self._result(self._whole(fixed)),
                    unprojected=partial(self._whole, proposal) if self.projects else None,
                    fit=lambda: self._whole(transform.to_spectrum(low_rank, np.empty_like(proposal))),
                )

    @abstractmethod
    def _fix(self, proposal: np.ndarray, out: np.ndarray, number: int) -> None:
        """The data step of the iteration with this number."""

    @abstractmethod
    def _result(self, spectrum: np.ndarray) -> np.ndarray:
        """A last step in float64, so that the model holds to rounding error at any precision."""

    def _working(self, cubes: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(half(cubes) if self._transform.real else cubes, self._transform.spectrum_dtype)

    def _whole(self, modes: np.ndarray) -> np.ndarray:
        spectrum = unfold(modes) if self._transform.real else modes.astype(complex)
        return np.tensordot(self._axes.T, spectrum, 1)


def complete(
    observation: Observation | OffLatticeObservation, parameters: Parameters, prepare: Callable[..., Completion]
) -> Iterator[Iterate]:
    """Solve at the given rank, or at the one that predicts held-out samples best."""
    details: dict[str, Any] = {"rank": parameters.rank}
    if parameters.rank == "auto":
        fitted, held = hold_out.split(
            observation.far_field, sampling.generator(parameters.seed, sampling.Stream.HOLD_OUT)
        )
        completion = prepare(static_samples.observe(fitted, observation.snr_db), parameters)
        ranks, errors = completion.ladder(), []
        for place, rank in enumerate(ranks):
            for step in completion.run(rank):
                number, total = place * step.total + step.number, len(ranks) * step.total
                yield replace(step, number=number, total=total, stage=f"trying rank {rank}", details={"rank": rank})
            errors.append(held.misfit(step.snapshot()))
        details = {"rank": ranks[int(np.argmin(errors))], "ladder": ranks, "ladder_errors": errors}
        del completion, step
    completion = prepare(observation, parameters)
    for step in completion.run(details["rank"]):
        yield replace(step, details=details | completion.details)


def singular_values(spectrum: np.ndarray, patch: int) -> np.ndarray:
    """The singular values of the joint Hankel matrix of a spectrum (3, n, n, n), largest first."""
    order = lattice.order_of(spectrum)
    spectrum = np.ascontiguousarray(spectrum, complex)
    field = Transform(3, order, 2 * order + 1, np.complex128).to_space(spectrum, np.empty_like(spectrum))
    return np.sqrt(np.linalg.eigvalsh(gram(field, patch))[::-1].clip(0))


def memory(order: int, parameters: Parameters, samples: int = 0, complex_data: bool = False) -> int:
    """Peak bytes: the dual, U and Φ, the Gram matrix, a dozen spectra, and the step for `samples` off the lattice."""
    terms, points = parameters.patch**3, (2 * order + 1) ** 3
    rank = LADDER[-1] * terms // 27 if isinstance(parameters.rank, str) else parameters.rank
    parts = 2 if complex_data else 1
    products = parts**2 * 3 * terms * rank
    partial_sums = products * (points // (tile_width(products) - 16) + 1)
    values = points * (terms + parts * (3 * terms + rank)) + partial_sums
    step = 8 * (18 * 8 * points + 3 * BLOCK_VALUES + 80 * samples) if samples else 0
    return step + values * np.dtype(parameters.precision).itemsize + 64 * (3 * terms) ** 2 + 12 * 48 * points
