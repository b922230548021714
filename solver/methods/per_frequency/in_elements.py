"""Both methods for a current that flows only in an array's elements.

The moments in each box are Gaussian. min-norm learns only their size. adaptive learns a covariance that boxes of one
size share, which for like elements shrinks to the one shape of current that they all carry.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.fit import hermitian_inverse
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.elements import Boxes, node_counts, nodes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.fourier_sum import CHUNK

MOST_POINTS = 2400
ROUNDS = 12
# The first round takes the noise to be this share of the power.
FIRST_NOISE = 1e-2
# A shape of current is dropped when the data decide less than this share of it, on average over the elements.
LEAST_FREEDOM = 1e-3
# No round lowers a shape's variance to less than this share of what it was.
LEAST_FACTOR = 0.02


@dataclass(frozen=True, eq=False)
class ElementProblem:
    """`points` lists each box's in turn, with the boxes of one size together. `kinds` counts (boxes, points in one)."""

    measurements: Measurements
    points: np.ndarray
    kinds: tuple[tuple[int, int], ...]
    snr_db: float | None

    @property
    def memory(self) -> int:
        return 5 * 16 * (3 * len(self.points)) ** 2


def prepare(measurements: Measurements, boxes: Boxes, snr_db: float | None) -> ElementProblem:
    """With `snr_db` None, the noise is found from the data."""
    wavelength = 2 * np.pi / float(measurements.distinct_wavenumbers[-1])
    if (count := node_counts(boxes.sizes, wavelength).prod(axis=1).sum()) > MOST_POINTS:
        raise InputError(
            f"the {len(boxes)} elements need {count:,.0f} points at a wavelength of {wavelength:.3g}, and the limit is "
            f"{MOST_POINTS:,}: check that they are in the data's unit of length, or give them smaller sizes, or 0"
        )
    blocks = [boxes.centers[kind, None] + nodes(boxes.sizes[kind[0]], wavelength) for kind in boxes.kinds()]
    points = np.concatenate([block.reshape(-1, 3) for block in blocks])
    return ElementProblem(measurements, points, tuple(block.shape[:2] for block in blocks), snr_db)


def solve(problem: ElementProblem, learns_shapes: bool) -> Iterator[Iterate[Dipoles]]:
    wavenumbers = problem.measurements.distinct_wavenumbers
    moments = np.zeros((len(wavenumbers), len(problem.points), 3), complex)
    levels = np.full(len(wavenumbers), noise.BEST_SNR_DB)

    def snapshot() -> Dipoles:
        return Dipoles(wavenumbers.copy(), problem.points.copy(), moments.copy())

    step = partial(Iterate, total=ROUNDS * len(wavenumbers), snapshot=snapshot, stage="fitting the elements")
    for place, samples in enumerate(problem.measurements.by_frequency()):
        if not np.cross(samples.directions, samples.values).any():
            continue
        fit = _Fit(problem, samples)
        for number in range(1, ROUNDS + 1):
            moments[place] = fit.advance(learns_shapes)
            yield step(ROUNDS * place + number)
        levels[place] = noise.snr_db_at(1.0, fit.variance)
    yield Iterate(1, 1, snapshot, details={"snr_db_by_frequency": levels.tolist()})


def _normal_equations(points: np.ndarray, samples: Measurements, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """AᴴA and Aᴴy, where A gives the transverse part of Ĵ from the moments (V, 3), flattened."""
    gram, projection = np.zeros((len(points), 3, len(points), 3), complex), np.zeros((len(points), 3), complex)
    for rows in np.array_split(np.arange(len(samples)), 1 + len(samples) * len(points) // CHUNK):
        directions = samples.directions[rows]
        waves = np.exp(1j * samples.wavenumbers[0] * points @ directions.T)
        projection += waves @ values[rows]
        for i, j in zip(*np.triu_indices(3), strict=True):
            gram[:, i, :, j] += (waves * (float(i == j) - directions[:, i] * directions[:, j])) @ waves.conj().T
    for i, j in zip(*np.triu_indices(3, 1), strict=True):
        gram[:, j, :, i] = gram[:, i, :, j]
    return gram.reshape(projection.size, -1), projection.ravel()


def _times(matrix: np.ndarray, factors: list[np.ndarray], counts: list[int]) -> np.ndarray:
    """The product with a block diagonal matrix, in which each of the `factors` stands `counts` times."""
    ends = np.cumsum([count * len(factor) for count, factor in zip(counts, factors, strict=True)])
    parts = zip(np.split(matrix, ends[:-1], axis=1), factors, strict=True)
    return np.hstack([(part.reshape(-1, len(factor)) @ factor).reshape(len(matrix), -1) for part, factor in parts])


class _Fit:
    """One frequency, scaled to values of unit power. Each kind's moments are its `_shapes` times unit Gaussians."""

    def __init__(self, problem: ElementProblem, samples: Measurements) -> None:
        values = 4j * np.pi / samples.wavenumbers[0] * np.cross(samples.directions, samples.values)
        self._count, peak = 2 * len(values), np.abs(values).max()
        self._scale = peak * np.linalg.norm(values / peak) / np.sqrt(self._count)
        self._gram, self._projection = _normal_equations(problem.points, samples, values / self._scale)
        self._least = max(noise.variance_at(1.0, noise.BEST_SNR_DB), noise.LEAST_SHARE * self._count)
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
