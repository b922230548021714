"""The completion loop that aloha and mc-hankel share, and the choice of its rank."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.methods.hankel.lowrank import Factorization, Lift, gram, tile_width
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.operators.transform import Transform, half, unfold
from mcviewer.solver.problems.on_lattice import Observation, invert
from mcviewer.solver.sources import hold_out, sampling
from mcviewer.solver.thread_pool import ThreadPool, pool_size

# Ranks to try at patch 3. Other patches scale them by their number of columns.
LADDER = (4, 8, 12, 16, 20, 24, 28, 32, 38, 46)
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Constraint:
    """What each iterate is held to: the model by `gamma`, then `data` (3, n, n, n) on the mask by `alpha`."""

    model: LatticeModel
    data: np.ndarray
    observed: np.ndarray
    gamma: float = 0.0
    alpha: float = 1.0
    symmetric: bool = False

    def relax(self, spectrum: np.ndarray) -> np.ndarray:
        if self.gamma > 0:
            spectrum = (1 - self.gamma) * spectrum + self.gamma * self.model.project(spectrum)
        return lattice.symmetrize(spectrum) if self.symmetric else spectrum

    def fix(self, spectrum: np.ndarray) -> np.ndarray:
        spectrum = self.relax(spectrum)
        return np.where(self.observed, self.alpha * self.data + (1 - self.alpha) * spectrum, spectrum)


class Completion:
    """One constraint, prepared once for solves at any rank.

    The work is done in a frame with p as its first axis, which changes no singular value. There the
    projector is cheap, and a part of the current that the data lack (along p, or across it) is left out.
    """

    def __init__(self, constraint: Constraint, parameters: Parameters) -> None:
        self._constraint, self._parameters = constraint, parameters
        model = constraint.model
        self._scale = float(np.abs(constraint.data).max()) or 1.0
        frame = model.frame()
        data = np.tensordot(frame, constraint.data / self._scale, 1)
        self._across = bool(np.abs(data[1:]).max() > ROUNDING)
        self._along = bool(np.abs(data[0]).max() > ROUNDING) or not self._across
        channels = np.flatnonzero([self._along, self._across, self._across])
        self._frame, data = frame[channels], data[channels]

        real = constraint.symmetric or np.abs(data - lattice.mirror(data).conj()).max() < ROUNDING
        precision = np.dtype(parameters.precision)
        dtype = (precision if real else np.result_type(precision, np.complex64)).type
        size = 2 * model.order + 1
        self._transform = Transform(len(channels), model.order, size, dtype)
        rank = LADDER[-3] if isinstance(parameters.rank, str) else parameters.rank
        self._lift = Lift(len(channels), size, parameters.patch, dtype, rank)

        def working(cube: np.ndarray) -> np.ndarray:
            return np.ascontiguousarray(half(cube) if real else cube, self._transform.spectrum_dtype)

        self._data = working(constraint.alpha * data)
        self._keep = working(1 - constraint.alpha * constraint.observed)
        self._direction = working(np.tensordot(frame[1:], model.curl_direction, 1))
        self._scratch = np.empty_like(self._direction)
        self._start = self._lift.new_field()
        self._transform.to_space(working(data), self._lift.cubes(self._start))

        # An even or an odd source stays so in exact arithmetic. But the iteration amplifies whatever breaks that
        # symmetry, rounding error included, by up to 1e5; so where the data have it, it is imposed.
        self._absent = next((part for part in ("real", "imag") if np.abs(getattr(data, part)).max() < ROUNDING), None)
        odd = self._lift.odd_columns() & (real and self._absent is not None)
        products = gram(self._lift.cubes(self._start), parameters.patch)
        values, vectors = np.empty(len(odd)), np.zeros_like(products)
        for group in odd, ~odd:
            block = np.ix_(group, group)
            values[group], vectors[block] = np.linalg.eigh(products[block])
        descending = np.argsort(-values)
        self._sigma, self._vectors = np.sqrt(values[descending].clip(0)), vectors[:, descending]
        self._allowed = odd[:, None] == odd[descending] if odd.any() else None

    @property
    def columns(self) -> int:
        return self._lift.columns

    def run(self, rank: int) -> Iterator[Iterate]:
        lift, transform, total = self._lift, self._transform, self._parameters.iterations
        proposal, fixed = np.empty_like(self._data), np.empty_like(self._data)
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
                self._fix(proposal, fixed)
                yield Iterate(
                    number,
                    total,
                    # The last fix runs in float64, so the model holds to rounding error at any precision.
                    snapshot=lambda: self._constraint.fix(self._whole(fixed)),
                    unprojected=partial(self._whole, proposal) if self._constraint.symmetric else None,
                    fit=lambda: self._whole(transform.to_spectrum(low_rank, np.empty_like(proposal))),
                )

    def _fix(self, proposal: np.ndarray, out: np.ndarray) -> None:
        """`Constraint.fix` in the working frame, where a half spectrum is symmetric by construction."""
        gamma = self._constraint.gamma
        np.multiply(proposal, 1 - gamma, out=out)
        if gamma > 0 and self._along and self._constraint.model.kind == "mixed":
            out[0] = proposal[0]
        if gamma > 0 and self._across:
            first, second = np.multiply(self._direction, proposal[-2:], out=self._scratch)
            first += second
            first *= gamma
            out[-1] += np.multiply(first, self._direction[1], out=second)
            out[-2] += np.multiply(first, self._direction[0], out=second)
        out *= self._keep
        out += self._data
        if self._absent is not None:
            getattr(out, self._absent)[...] = 0

    def _whole(self, modes: np.ndarray) -> np.ndarray:
        spectrum = unfold(modes) if self._transform.real else modes.astype(complex)
        return np.tensordot(self._scale * self._frame.T, spectrum, 1)


def complete(
    observation: Observation, parameters: Parameters, constrain: Callable[[Observation], Constraint]
) -> Iterator[Iterate]:
    """Solve at the given rank, or at the one that predicts held-out samples best."""
    constraint = constrain(observation)
    details: dict[str, Any] = {"rank": parameters.rank}
    if parameters.rank == "auto":
        details = yield from _choose_rank(observation, parameters, constrain)
    if constraint.symmetric:
        details["alpha"] = constraint.alpha
    for iterate in Completion(constraint, parameters).run(details["rank"]):
        yield replace(iterate, details=details)


def _choose_rank(
    observation: Observation, parameters: Parameters, constrain: Callable[[Observation], Constraint]
) -> Generator[Iterate, None, dict[str, Any]]:
    fitted, held = hold_out.split(observation.far_field, sampling.generator(parameters.seed, sampling.Stream.HOLD_OUT))
    completion = Completion(constrain(invert(fitted, observation.snr_db)), parameters)
    ranks = ladder(parameters.patch, completion.columns, observation.model.order)
    return (yield from try_ranks(ranks, completion.run, held.misfit))


def ladder(patch: int, columns: int, order: int) -> list[int]:
    # At full rank nothing is completed, so the ladder stops short of it.
    highest = min(columns, (2 * order + 1) ** 3) - 1
    return sorted({min(highest, max(1, round(step * patch**3 / 27))) for step in LADDER})


def try_ranks(
    ranks: list[int], run: Callable[[int], Iterator[Iterate]], error: Callable[[np.ndarray], float]
) -> Generator[Iterate, None, dict[str, Any]]:
    """Solve at each rank, and return the details of the one whose spectrum has the least error."""
    errors = []
    for place, rank in enumerate(ranks):
        for iterate in run(rank):
            yield replace(
                iterate,
                number=place * iterate.total + iterate.number,
                total=len(ranks) * iterate.total,
                stage=f"trying rank {rank}",
                details={"rank": rank},
            )
        errors.append(error(iterate.snapshot()))
    return {"rank": ranks[int(np.argmin(errors))], "ladder": ranks, "ladder_errors": errors}


def singular_values(spectrum: np.ndarray, patch: int) -> np.ndarray:
    """The singular values of the joint Hankel matrix of a spectrum (3, n, n, n), largest first."""
    order = lattice.order_of(spectrum)
    spectrum = np.ascontiguousarray(spectrum, complex)
    field = Transform(3, order, 2 * order + 1, np.complex128).to_space(spectrum, np.empty_like(spectrum))
    return np.sqrt(np.linalg.eigvalsh(gram(field, patch))[::-1].clip(0))


def memory(order: int, parameters: Parameters, complex_data: bool) -> int:
    """Peak bytes of a solve: the dual, U and Φ, the Gram matrix, and a dozen spectra."""
    terms, points = parameters.patch**3, (2 * order + 1) ** 3
    rank = LADDER[-1] * terms // 27 if isinstance(parameters.rank, str) else parameters.rank
    parts = 2 if complex_data else 1
    products = parts**2 * 3 * terms * rank
    partial_sums = products * (points // (tile_width(products) - 16) + 1)
    values = points * (terms + parts * (3 * terms + rank)) + partial_sums
    return values * np.dtype(parameters.precision).itemsize + 64 * (3 * terms) ** 2 + 12 * 48 * points
