"""One round of the learning: the posterior under a prior, and the noise and the prior's size that it implies."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import aslinearoperator

from mcviewer.solver.inference import checks, noise
from mcviewer.solver.inference.by_cholesky import ByCholesky
from mcviewer.solver.inference.by_gradients import ByGradients
from mcviewer.solver.inference.estimator import Estimator, Solution
from mcviewer.solver.inference.noise import POWER
from mcviewer.solver.inference.problem import Frequency, Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.pulse import pulse
from mcviewer.solver.spaces.space import Posterior, Prior

# Until a fit shows it, the noise is this share of a reading's power.
FIRST_NOISE = 1e-2
# Current that the points miss counts as noise too. In the first round that is this share of all the readings' energy,
# and never more. For a large source it starts at the second share of one point's.
FIRST_MISS, FIRST_MISS_BY_POINT = 2e-5, 0.05
# A source that the noise does not hide still has at least this share of the energy.
FAINTEST = 1e-6
# A residual beyond the noise counts as this many times itself, spread over the readings that the current explains.
# Echoes are uneven, and the strongest would pass for current, so they count for more.
CAUTION, ECHO_CAUTION = 0.5, 2.0
# The space takes up a part of them. The held-out error shows them all, but counts only within these multiples of what
# the space leaves, since it also holds the source's own detail.
ECHO_RANGE = 2.5, 10.0
# Weaker echoes than this share of the power change no picture. Were they to count as more than the second share of the
# energy, no current would be left.
FAINTEST_ECHO, LOUDEST_ECHO = 1e-3, 1e-3
# No round changes the prior's overall variance by more than this factor.
LARGEST_STEP = 10.0


@dataclass(frozen=True, eq=False)
class Part:
    """A fit's state at one frequency. `size` is the prior's.

    `variance` is that of the noise, and `allowance` what the solve takes it to be, with the model's own errors.
    `echo` is the power of errors that neighbouring readings share, and `echo_allowance` what they count as.
    """

    frequency: Frequency
    estimator: Estimator
    size: float | None
    variance: float
    allowance: float
    echo: float = 0.0
    echo_allowance: float = 0.0


class Fit:
    """It is solved when it is made, and never changes. If it `holds_out` some readings, those can judge it.

    `change` is the share by which its current differs from that of the round before.
    """

    def __init__(self, problem: Problem, prior: Prior, parts: list[Part], holds_out: bool, is_final: bool) -> None:
        self.problem, self.prior, self.parts, self.holds_out, self.change = problem, prior, parts, holds_out, np.inf
        self._roots = [aslinearoperator(prior.root(wavenumber)) for wavenumber in problem.wavenumbers]
        self.solutions: list[Solution] = []
        for part, root in zip(parts, self._roots, strict=True):
            pulse()
            self.solutions.append(part.estimator.solve(root, part.size, part.allowance, holds_out, is_final))
        self.moments = self._moments_of([solution.weights for solution in self.solutions])

    @classmethod
    def first(cls, problem: Problem, prior: Prior, like: "Fit | None" = None, uses_matrices: bool = True) -> "Fit":
        """With the noise of a fit that it is `like`, it is final, and on all the readings."""
        parts = []
        for frequency in problem.frequencies:
            estimator = _estimator(uses_matrices and problem.uses_matrices(prior), frequency, prior)
            variance = frequency.stated_variance or estimator.ceiling or FIRST_NOISE * POWER
            allowance = max(variance, frequency.energy * min(FIRST_MISS, FIRST_MISS_BY_POINT / len(prior.points)))
            if like is not None:
                levels = np.transpose([(part.variance, part.allowance) for part in like.next_parts])
                wavenumber = frequency.forward.wavenumber
                variance, allowance = (float(np.interp(wavenumber, like.problem.wavenumbers, one)) for one in levels)
            parts.append(Part(frequency, estimator, None, variance, allowance))
        return cls(problem, prior, parts, like is None, like is not None)

    def under(self, prior: Prior, holds_out: bool = True, is_final: bool = False) -> "Fit":
        """The next round, with the noise and the sizes that this one implies. Readings that were fitted stay so."""
        rows, parts = _rows_among(prior.points, self.prior.points), []
        for part in self.next_parts:
            if rows is None:
                estimator = _estimator(self.uses_matrices, part.frequency, prior)
            else:
                estimator = (
                    copy(part.estimator) if len(rows) == len(self.prior.points) else part.estimator.keeping(rows)
                )
            parts.append(replace(part, estimator=estimator))
        fit = Fit(self.problem, prior, parts, holds_out and self.holds_out, is_final)
        if rows is not None:
            steps = np.linalg.norm(fit.moments - self.moments[:, rows], axis=(1, 2))
            fit.change = float(np.max(steps / np.linalg.norm(fit.moments, axis=(1, 2)).clip(1e-300)))
        return fit

    @property
    def uses_matrices(self) -> bool:
        return isinstance(self.parts[0].estimator, ByCholesky)

    @property
    def has_settled(self) -> bool:
        return self.change < self.prior.tolerance

    def _moments_of(self, weights: list[np.ndarray]) -> np.ndarray:
        parts = zip(self.solutions, self._roots, weights, strict=True)
        return np.array(
            [one.size * root.matvec(own).reshape(len(self.prior.points), -1) for one, root, own in parts], complex
        )

    def snapshot(self) -> Dipoles:
        return self.problem.dipoles(self.prior.points, self.moments)

    def draws(self, count: int) -> Iterator[Dipoles]:
        """Up to `count` currents from the posterior, the same ones each time."""
        random = np.random.default_rng(0)
        for weights in zip(*(solution.errors(count, random).T for solution in self.solutions), strict=True):
            yield self.problem.dipoles(self.prior.points, self.moments + self._moments_of(list(weights)))

    @property
    def freedom(self) -> float:
        """The number of readings that the current explains, as a mean over the frequencies."""
        return float(np.mean([solution.freedom for solution in self.solutions]))

    @property
    def held_out_error(self) -> float:
        """The relative error on the held-out readings, with each frequency scaled to one power; 0 if there are none."""
        energy = sum(part.frequency.held_energy for part in self.parts)
        return float(np.sqrt(sum(solution.held_residual for solution in self.solutions) / energy)) if energy else 0.0

    @cached_property
    def _sizes(self) -> np.ndarray:
        """The next ones: MacKay's factor on the variance is the weights' energy over the degrees of freedom."""
        steps = [np.vdot(one.weights, one.weights).real / max(one.freedom, 1e-30) for one in self.solutions]
        return [one.size for one in self.solutions] * np.sqrt(
            np.clip(steps, 1 / LARGEST_STEP, LARGEST_STEP), dtype=float
        )

    @cached_property
    def next_parts(self) -> list[Part]:
        """A residual beyond the noise is current that the points miss, or echoes. More samples do not average it out.

        Unless it counts in full, the points imitate it with huge moments that nearly cancel.
        """
        parts = []
        for part, solution, moments, size in zip(
            self.parts, self.solutions, self.moments, self._sizes.tolist(), strict=True
        ):
            frequency, count, freedom = part.frequency, solution.count, max(solution.freedom, 1.0)
            variance = frequency.stated_variance or noise.left_over(solution.residual, count, freedom)
            excess = max(solution.residual - (part.estimator.ceiling or np.inf) * (count + 2 * np.sqrt(count)), 0)
            missed = min(CAUTION * excess / freedom, FIRST_MISS * frequency.energy)
            # The error that points out of place make may all lie in one pattern, and ripples would be fitted to it.
            slip = frequency.forward.wavenumber * frequency.space.scatter
            misplaced = slip**2 * frequency.column_energy * float(np.vdot(moments, moments).real)
            allowance = max(variance, missed, misplaced, part.echo_allowance, self.prior.least_noise * frequency.energy)
            parts.append(replace(part, size=size, variance=variance, allowance=allowance))
        return parts

    def minding_echoes(self) -> "Fit":
        """The same fit, but later rounds allow for what the space cannot explain and is no noise."""
        parts, least = [], noise.variance_at(POWER, noise.BEST_SNR_DB)
        for part, solution, moments in zip(self.parts, self.solutions, self.moments, strict=True):
            frequency, ceiling = part.frequency, part.estimator.ceiling or 0.0
            is_open = ceiling > 2 * least and frequency.stated_variance is None
            if is_open and checks.has_echoes(frequency, self.prior.points, moments):
                held_out = solution.held_residual / max(frequency.is_held.sum(), 1)
                echo = float(np.clip(held_out, *np.multiply(ECHO_RANGE, ceiling)))
                allowance = ECHO_CAUTION * echo * solution.count / max(solution.freedom, 1.0)
                part = replace(part, echo=echo, echo_allowance=min(allowance, LOUDEST_ECHO * frequency.energy))
            parts.append(part)
        minding = Fit.__new__(Fit)
        # What was worked out from the old parts, and cached, is left behind.
        vars(minding).update({name: value for name, value in vars(self).items() if not hasattr(Fit, name)}, parts=parts)
        return minding

    @property
    def echo_share(self) -> float:
        share = float(np.mean([part.echo for part in self.parts])) / POWER
        return share if share > FAINTEST_ECHO else 0.0

    @cached_property
    def posterior(self) -> Posterior:
        """The weights and the moments are those under the next sizes, so that a prior learns only its shape."""
        parts, sizes = self.next_parts, self._sizes
        noises = [max(p.allowance if self.echo_share else p.variance, FAINTEST * p.frequency.energy) for p in parts]
        energies = sizes**2 * [part.frequency.column_energy for part in parts]
        return Posterior(
            wavenumbers=self.problem.wavenumbers,
            points=self.prior.points,
            weights=[one.weights * (one.size / size) for one, size in zip(self.solutions, sizes.tolist(), strict=True)],
            resolution=lambda place, groups: self.solutions[place].resolution(groups),
            moments=self.moments / sizes[:, None, None],
            faintest=float(np.mean(3 * np.array(noises) / energies)),
            unexplained=self._unexplained,
            noise_share=min(part.variance / part.frequency.energy for part in parts),
            held_out_error=self.held_out_error,
            has_echoes=self.echo_share > 0,
            has_settled=self.has_settled,
            most_points=self.problem.most_points(self.uses_matrices),
        )

    @cached_property
    def learnt(self) -> Prior:
        return self.prior.updated(self.posterior)

    def _unexplained(self, points: np.ndarray) -> np.ndarray:
        variances = np.zeros(len(points))
        for frequency, moments, size in zip(self.problem.frequencies, self.moments, self._sizes, strict=True):
            residual = frequency.readings - frequency.forward.apply(self.prior.points, moments)
            found = frequency.forward.adjoint(points, residual) / (frequency.column_energy * size)
            variances += np.sum(np.abs(found) ** 2, axis=1)
        return variances / len(self.parts)


def _estimator(uses_matrices: bool, frequency: Frequency, prior: Prior) -> Estimator:
    if not uses_matrices:
        return ByGradients(frequency, prior.points)
    return ByCholesky(
        frequency.reduction, prior.points, max(frequency.reduction.variance, prior.least_noise * frequency.energy)
    )


def _rows_among(points: np.ndarray, earlier: np.ndarray) -> np.ndarray | None:
    """Where the points stand among the earlier ones, if they all do, and in the same order."""
    if points is earlier:
        return np.arange(len(points))
    keys, earlier_keys = (np.ascontiguousarray(one).view("V24").ravel() for one in (points, earlier))
    rows = np.flatnonzero(np.isin(earlier_keys, keys))
    return rows if np.array_equal(earlier[rows], points) else None
