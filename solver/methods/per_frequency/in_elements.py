"""Both methods for a current that flows only in an array's elements.

The moments in each box are Gaussian. min-norm learns only their size. adaptive learns a covariance that boxes of one
size share, which for like elements shrinks to the one shape of current that they all carry.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.dense_fit import hermitian_inverse
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.elements import STEP, Boxes, node_counts, nodes
from mcviewer.solver.model.measurements import Measurements, SampleRows
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import forward_of

MOST_POINTS = 2400
ROUNDS = 12
# With fewer directions for each element than this, the prior has much of the say.
FEWEST_DIRECTIONS = 2
# The first round takes the noise to be this share of the power.
FIRST_NOISE = 1e-2
# The noise is at least this share of the energy of all the samples: a few points in a box cannot fit them better.
LEAST_NOISE = 1e-7
# A shape of current is dropped when the data decide less than this share of it, on average over the elements.
LEAST_FREEDOM = 1e-3
# No round lowers a shape's variance to less than this share of what it was.
LEAST_FACTOR = 0.02


@dataclass(frozen=True, eq=False)
class ElementProblem(Problem):
    """`points` lists each box's in turn, with the boxes of one size together. `kinds` counts (boxes, points in one)."""

    measurements: Measurements | Scan
    domain: Domain
    points: np.ndarray
    kinds: tuple[tuple[int, int], ...]
    snr_db: float | None
    misfit_remedy = (
        "The elements may miss part of the source: check their places, sizes and unit of length, "
        "or solve without them to see what else radiates."
    )

    @property
    def memory(self) -> int:
        return 5 * 16 * (3 * len(self.points)) ** 2

    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        return _solve(self, learns)

    def warnings(self) -> list[str]:
        warnings, count = coverage.shape_warnings(self.measurements), sum(boxes for boxes, _ in self.kinds)
        if (directions := int(np.bincount(self.measurements.frequency_numbers).min())) < FEWEST_DIRECTIONS * count:
            warnings.append(
                f"{directions} directions are too few to tell {count} elements apart with confidence. "
                f"Measure at least {FEWEST_DIRECTIONS * count}."
            )
        return warnings


def prepare(measurements: Measurements | Scan, stated: Domain, snr_db: float | None) -> ElementProblem:
    """The elements settle the cube and the points."""
    boxes, wavelength = stated.support, 2 * np.pi / float(measurements.distinct_wavenumbers[-1])
    assert isinstance(boxes, Boxes)
    if (count := node_counts(boxes.sizes, wavelength).prod(axis=1).sum()) > MOST_POINTS:
        raise InputError(
            f"the {len(boxes)} elements need {count:,.0f} points at a wavelength of {wavelength:.3g}, and the limit is "
            f"{MOST_POINTS:,}: check that they are in the data's unit of length, or give them smaller sizes, or 0"
        )
    blocks = [boxes.centers[kind, None] + nodes(boxes.sizes[kind[0]], wavelength) for kind in boxes.kinds()]
    points = np.concatenate([block.reshape(-1, 3) for block in blocks])
    cube = Cube.around(boxes.corners, STEP * wavelength / 2)
    domain = replace(stated, center=cube.center, side=cube.side)
    return ElementProblem(measurements, domain, points, tuple(block.shape[:2] for block in blocks), snr_db)


def _solve(problem: ElementProblem, learns_shapes: bool) -> Iterator[Iterate[Dipoles]]:
    wavenumbers = problem.measurements.distinct_wavenumbers
    moments = np.zeros((len(wavenumbers), len(problem.points), 3), complex)
    levels = np.full(len(wavenumbers), noise.BEST_SNR_DB)

    def snapshot() -> Dipoles:
        return Dipoles(wavenumbers.copy(), problem.points.copy(), moments.copy(), problem.domain.ground)

    step = partial(Iterate, total=ROUNDS * len(wavenumbers), snapshot=snapshot, stage="fitting the elements")
    for place, samples in enumerate(problem.measurements.by_frequency()):
        if not forward_of(samples, None).readings(samples.values).any():
            continue
        fit = _Fit(problem, samples)
        for number in range(1, ROUNDS + 1):
            moments[place] = fit.advance(learns_shapes)
            yield step(ROUNDS * place + number)
        levels[place] = noise.snr_db_at(1.0, fit.variance)
    yield Iterate(1, 1, snapshot, details={"snr_db_by_frequency": levels.tolist()})


def _times(matrix: np.ndarray, factors: list[np.ndarray], counts: list[int]) -> np.ndarray:
    """The product with a block diagonal matrix, in which each of the `factors` stands `counts` times."""
    ends = np.cumsum([count * len(factor) for count, factor in zip(counts, factors, strict=True)])
    parts = zip(np.split(matrix, ends[:-1], axis=1), factors, strict=True)
    return np.hstack([(part.reshape(-1, len(factor)) @ factor).reshape(len(matrix), -1) for part, factor in parts])


class _Fit:
    """One frequency, scaled to values of unit power. Each kind's moments are its `_shapes` times unit Gaussians."""

    def __init__(self, problem: ElementProblem, samples: SampleRows) -> None:
        forward = forward_of(samples, problem.domain.ground)
        values = forward.readings(samples.values)
        self._count, peak = len(values), np.abs(values).max()
        self._scale = peak * np.linalg.norm(values / peak) / np.sqrt(self._count)
        self._gram = forward.gram(problem.points)
        self._projection = forward.adjoint(problem.points, values / self._scale).ravel()
        self._least = LEAST_NOISE * max(self._count, 10)
        self._is_stated = problem.snr_db is not None
        stated = FIRST_NOISE if problem.snr_db is None else noise.variance_at(1.0, problem.snr_db)
        self.variance = max(stated, self._least)
        self._boxes = [boxes for boxes, _ in problem.kinds]
        self._shapes = [np.eye(3 * points) for _, points in problem.kinds]
        self._change([shape / np.sqrt(len(problem.points)) for shape in self._shapes])

    def _change(self, factors: list[np.ndarray]) -> None:
        self._shapes = [shape @ factor for shape, factor in zip(self._shapes, factors, strict=True)]
        self._gram = _times(_times(self._gram, factors, self._boxes).conj().T, factors, self._boxes)
        self._projection = _times(self._projection.conj()[None], factors, self._boxes)[0].conj()

    def advance(self, learns_shapes: bool) -> np.ndarray:
        """The most probable moments (V, 3). The prior and the noise then take a step towards more evidence."""
        spread = hermitian_inverse(self._gram / self.variance + np.eye(len(self._gram)))
        weights = spread @ self._projection / self.variance
        moments = _times(weights[None], [shape.T for shape in self._shapes], self._boxes).reshape(-1, 3)
        freedom = len(weights) - spread.trace().real
        if not self._is_stated:
            residual = self._count - np.vdot(weights, 2 * self._projection - self._gram @ weights).real
            self.variance = max(residual / max(self._count - freedom, 1.0), self._least)
        if learns_shapes:
            self._change(list(self._better_shapes(weights, spread)))
        else:
            factor = np.sqrt(max(np.vdot(weights, weights).real / max(freedom, LEAST_FREEDOM), LEAST_FACTOR))
            self._change([factor * np.eye(shape.shape[1]) for shape in self._shapes])
        return self._scale * moments

    def _better_shapes(self, weights: np.ndarray, spread: np.ndarray) -> Iterator[np.ndarray]:
        """MacKay's rule for matrices: the weights' scatter, over the share of it that the data decide."""
        start = 0
        for boxes, shape in zip(self._boxes, self._shapes, strict=True):
            size = shape.shape[1]
            rows = slice(start, start + boxes * size)
            start = rows.stop
            decided = np.eye(size) - np.einsum("eiej->ij", spread[rows, rows].reshape(boxes, size, boxes, size)) / boxes
            shares, axes = np.linalg.eigh(decided)
            kept = shares >= min(LEAST_FREEDOM, shares[-1])
            shares, axes = shares[kept].clip(1e-12), axes[:, kept]
            scaled = weights[rows].reshape(boxes, size) @ axes.conj() / np.sqrt(shares)
            factors, turn = np.linalg.eigh(scaled.T @ scaled.conj() / boxes)
            yield axes @ turn * np.sqrt(factors.clip(LEAST_FACTOR))
