"""How probable the readings are under a set-up, and the one optimiser that improves any set-up.

The current is eliminated at each step. That is variable projection, with the Jacobian of L. Kaufman, "A Variable
Projection Method for Solving Separable Nonlinear Least Squares Problems" (1975).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from mcviewer.solver.inference.noise import gaussians
from mcviewer.solver.inference.patterns import gram_of
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.measurements import SampleRows
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.operators.conjugate_gradients import LinearMap, conjugate_gradients
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.operators.linear import ITERATED, Forward
from mcviewer.solver.pulse import pulse

# A change of a set-up, by a step (n,) whose entries are in radians of phase.
Move = Callable[[Setup, np.ndarray], Setup]
# The step of a finite difference, and the longest of the optimiser.
NUDGE, LONGEST_STEP = 0.02, 1.5
# Without matrices a fit takes so many steps at most.
MOST_STEPS = 30


@dataclass(frozen=True, eq=False)
class Model:
    """The `samples` of one frequency, and a prior in the drawing's frame: moments at `points` are `root` × weights.

    A root that is an array (V·C, K) has so few columns that matrices are used.
    """

    samples: SampleRows
    domain: Domain
    points: np.ndarray
    root: np.ndarray | LinearOperator

    @cached_property
    def readings(self) -> np.ndarray:
        """Of unit power."""
        readings = self.forward(Setup())[0].readings(self.samples.values / np.abs(self.samples.values).max())
        return np.asarray(readings / np.sqrt(np.mean(np.abs(readings) ** 2)))

    def forward(self, setup: Setup) -> tuple[Forward, np.ndarray | float]:
        """And the readings' gains."""
        if setup.planes is None:
            return self._listed, 1.0
        samples, gains = setup.placed(self.samples)
        return forward_of(samples, self.domain.ground, self.domain.sources), gains

    @cached_property
    def _listed(self) -> Forward:
        return forward_of(self.samples, self.domain.ground, self.domain.sources)

    def predicted(self, setup: Setup, moments: np.ndarray) -> np.ndarray:
        forward, gains = self.forward(setup)
        return np.asarray(gains * forward.apply(setup.pose.of(self.points), _turned(moments, setup.pose.turn)))

    def matrix(self, setup: Setup) -> np.ndarray:
        """From the weights to the readings."""
        (forward, gains), points, root = self.forward(setup), setup.pose.of(self.points), np.asarray(self.root)
        root = (setup.pose.turn @ root.reshape(-1, 3, root.shape[1])).reshape(len(points), forward.components, -1)
        parts = (
            np.tensordot(root[rows], forward.columns(points[rows]), ((0, 1), (0, 1)))
            for rows in forward.batches(len(points))
        )
        return np.transpose(gains * sum(parts))

    def maps(self, setup: Setup) -> tuple[LinearMap, LinearMap]:
        """From the weights to the readings and back, with no matrix."""
        (forward, gains), turn, root = self.forward(setup), setup.pose.turn, aslinearoperator(self.root)
        apply, adjoint = forward.fixed_at(setup.pose.of(self.points), ITERATED)
        return (
            lambda weights: gains * apply(_turned(root.matvec(weights).reshape(len(self.points), -1), turn)),
            lambda readings: root.rmatvec(_turned(adjoint(np.conj(gains) * readings), turn.T).ravel()),
        )


def _turned(moments: np.ndarray, turn: np.ndarray) -> np.ndarray:
    return np.asarray((moments.reshape(-1, 3) @ turn.T.astype(moments.real.dtype)).reshape(moments.shape))


@dataclass(frozen=True, eq=False)
class Explanation:
    """One model's best `moments`, in the drawing's frame. `left` gives what any readings leave unexplained.

    `cost` is −log of the evidence, but for a constant. Without matrices it lacks its determinant. `variance` is the
    noise's, as the cost takes it, and `misses` is the residual.
    """

    moments: np.ndarray
    left: LinearMap
    cost: float
    variance: float
    misses: np.ndarray


def explain(model: Model, setup: Setup, least_noise: float) -> Explanation:
    """The noise is at least this share of the power. With matrices it is the likeliest, and otherwise just that."""
    pulse()
    readings, count = model.readings, len(model.readings)
    if isinstance(model.root, np.ndarray):
        matrix = np.nan_to_num(model.matrix(setup))
        powers, axes = np.linalg.eigh(gram_of([matrix]))
        powers = powers.clip(0) + 1e-300
        ridges = np.geomspace(least_noise, max(least_noise, 3.0), 25)[:, None] * powers.sum() / count
        explained = np.abs(readings.conj() @ matrix @ axes) ** 2 / (powers + ridges)
        costs = count * np.log((count - explained.sum(axis=1)).clip(1e-12)) + np.log1p(powers / ridges).sum(axis=1)
        ridge = ridges[costs.argmin()]
        determinant = np.log1p(powers / ridge).sum()

        apply: Callable[[np.ndarray], np.ndarray] = partial(np.matmul, matrix)

        def solve(wanted: np.ndarray) -> np.ndarray:
            return np.asarray(axes @ ((wanted.conj() @ matrix @ axes).conj() / (powers + ridge)))

    else:
        apply, adjoint = model.maps(setup)
        power = np.mean(np.abs(apply(gaussians(np.random.default_rng(0), model.root.shape[1])).astype(complex)) ** 2)
        ridge, determinant = np.array([least_noise * power]), 0.0

        def solve(wanted: np.ndarray) -> np.ndarray:
            def normal(weights: np.ndarray) -> np.ndarray:
                pulse()
                return np.asarray(adjoint(apply(weights)) / power + least_noise * weights)

            right = adjoint(wanted).astype(complex) / power
            return conjugate_gradients(normal, right, tolerance=least_noise / 10, most_steps=MOST_STEPS).x

    weights = solve(readings)
    misses = readings - apply(weights)
    variance = float(np.vdot(misses, misses).real + ridge[0] * np.vdot(weights, weights).real) / count
    moments = (model.root @ weights).reshape(len(model.points), -1)
    cost = float(count * np.log(variance) + determinant)
    return Explanation(moments, lambda wanted: wanted - apply(solve(wanted)), cost, variance, misses)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Of some `models` that share a `setup`."""

    models: Sequence[Model]
    setup: Setup
    least_noise: float

    @cached_property
    def parts(self) -> list[Explanation]:
        return [explain(model, self.setup, self.least_noise) for model in self.models]

    @property
    def cost(self) -> float:
        return sum(part.cost for part in self.parts)

    @property
    def count(self) -> int:
        return sum(len(model.readings) for model in self.models)

    @property
    def misfit(self) -> float:
        return float(np.sqrt(np.mean([np.mean(np.abs(part.misses) ** 2) for part in self.parts])))

    def improved(self, move: Move, size: int, rounds: int, enough: float = 1.0) -> Evidence:
        """By steps of `size` entries, until one would lower the cost by less than `enough`."""
        best = self
        for _ in range(rounds):
            slope, curvature = best._slopes(move, size)
            # An entry that the data leave open stays as it is.
            step = np.linalg.solve(curvature + np.eye(size), slope)
            if slope @ step < enough:
                break
            step *= min(1.0, LONGEST_STEP / np.abs(step).max())
            # Far from the answer the misfit is large, and the step then falls short.
            tried = [replace(best, setup=move(best.setup, step))]
            gain = (best.cost - tried[0].cost) / (2 * slope @ step - step @ curvature @ step)
            if gain <= 0 or (gain > 1.4 and np.abs(step).max() < LONGEST_STEP / 2):
                tried.append(replace(best, setup=move(best.setup, step * (0.3 if gain <= 0 else 2.5))))
            if (better := min(tried, key=lambda one: one.cost)).cost >= best.cost:
                break
            best = better
        return best

    def _slopes(self, move: Move, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Half the cost's fall along each entry of a step, and half its curvature."""
        slope, curvature = np.zeros(size), np.zeros((size, size))
        nudged = [move(self.setup, NUDGE * entry) for entry in np.eye(size)]
        for model, part in zip(self.models, self.parts, strict=True):
            here = model.predicted(self.setup, part.moments)
            changes = np.array([model.predicted(setup, part.moments) - here for setup in nudged]) / NUDGE
            # Changes that are nearly alike must be told apart before an inexact fit takes most of them away.
            mixing, sizes, basis = np.linalg.svd(np.nan_to_num(changes).view(float), full_matrices=False)
            seen = sizes > 1e-6 * sizes[0]
            mixing, basis = (mixing * sizes)[:, seen], np.ascontiguousarray(basis[seen]).view(complex)
            among = (basis.conj() @ np.transpose([part.left(one) for one in basis]).reshape(len(here), -1)).real
            slope += mixing @ (basis.conj() @ part.misses).real / part.variance
            curvature += mixing @ (among + among.T) @ mixing.T / (2 * part.variance)
        return slope, curvature
