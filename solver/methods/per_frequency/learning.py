"""Sparse Bayesian learning of where, and along which direction, current flows at all frequencies.

The long operations are generators. They pause after each piece of work, and yield about its number of multiplications.
"""

from collections.abc import Generator, Iterator
from copy import copy

import numpy as np

from mcviewer.solver.methods.per_frequency import noise, points, priors
from mcviewer.solver.methods.per_frequency.fit import Fit, Posterior, covariance_of
from mcviewer.solver.methods.per_frequency.in_box import BoxProblem
from mcviewer.solver.methods.per_frequency.priors import Prior
from mcviewer.solver.model.dipoles import Dipoles

# Points under the first share of the largest are dropped, and those over the second are split.
LEAST_SIZE, LEAST_PARENT = 1e-3, 4e-3
# Finer points start with at least this share of the largest.
LEAST_CHILD = 1e-9
# A weak source stands this many times above the noise, which counts as at least this share of the samples' energy.
SIGNIFICANT, FAINTEST = 5.0, 1e-6
# Its peak has this share of the largest size within this many spacings.
PEAK_SHARE, PEAK_REACH = 0.5, 1.8
# At most this many sources are revived at once, each with the points within this many of the first spacings.
MOST_REVIVED, NEIGHBOURHOOD = 8, 1.2
# A point is split into those within this many of its own spacings, and hands on its covariance over this width.
SPLIT_REACH, SPLIT_WIDTH = 0.9, 0.6
# The finer points that can be afforded must hold this share of the covariance.
LEAST_HANDED_ON = 0.95
# The patterns are chosen anew when this share of the points is left.
NARROWING = 0.4


class Learner:
    """The moments at point v and frequency f are Gaussian, with covariance `gains[f]` × `covariances[v]`.

    It starts on the coarsest points, and without the held-out samples. Wherever a `floor` is given, the noise counts as
    at least that share of the samples' energy: coarse points cannot match the data closely, and must not be made to.
    `echo_floor` is such a share that always holds.
    """

    def __init__(self, problem: BoxProblem, prior: Prior) -> None:
        self._problem, self.prior = problem, prior
        self.spacing = problem.spacings[0]
        self.points = points.everywhere(problem.domain, self.spacing)
        count, frequencies = len(self.points), problem.frequencies
        self.covariances = np.tile(np.eye(3) / count, (count, 1, 1))
        self.gains = np.ones(len(frequencies))
        self.moments = np.zeros((len(frequencies), count, 3), complex)
        self.variances = np.array([frequency.variance for frequency in frequencies])
        self.echo_floor = 0.0
        self._equations = [frequency.fitted for frequency in frequencies]
        self._fits: list[Fit] = []
        self._fitted_points = count
        self._revived = np.empty((0, 3))
        self._posteriors: list[Posterior] = []

    def snapshot(self) -> Dipoles:
        return self._problem.dipoles(self.points, self.moments)

    def branch(self, prior: Prior) -> "Learner":
        """A learner that goes on from here under another prior. They share their arrays, which neither changes."""
        other = copy(self)
        other.prior, other._fits = prior, [copy(fit) for fit in self._fits]
        return other

    def start(self, floor: float) -> Iterator[float]:
        """Set up each frequency on the present points."""
        self._fits, self._fitted_points = [], len(self.points)
        for number, variance in enumerate(self._variances(floor)):
            basis, parts = self._problem.frequencies[number].basis, []
            covariance: np.ndarray = np.zeros((len(basis),) * 2)
            for rows in basis.batches(len(self.points)):
                batch = basis.coefficients(self.points[rows])
                covariance = covariance + covariance_of(batch, self.gains[number] * self.covariances[rows].real)
                parts.append(batch.astype(np.complex64 if np.iscomplexobj(batch) else np.float32))
                yield 3 * batch.size * len(basis)
            self._fits.append(Fit(self._equations[number], np.concatenate(parts), covariance, variance))
            yield 10 * len(basis) ** 3

    def use_all_samples(self, floor: float) -> Iterator[float]:
        self._equations = [frequency.whole for frequency in self._problem.frequencies]
        for fit, equations, variance in zip(self._fits, self._equations, self._variances(floor), strict=False):
            fit.use(equations, variance)
            yield 8 * fit.size**3

    def advance(self, floor: float) -> Iterator[float]:
        """Find the moments under the present covariances, then learn new covariances from them."""
        posteriors = []
        for fit, variance, gain in zip(self._fits, self._variances(floor), self.gains, strict=True):
            posteriors.append(fit.solve(gain * self.covariances, variance))
            yield (3 * len(self.points) + 3 * fit.size) * fit.size**2
        self._posteriors = posteriors
        slopes = np.array([posterior.slopes for posterior in posteriors], complex)
        freedom = np.array([posterior.freedom for posterior in posteriors], float)
        self.moments = self.gains[:, None, None] * np.einsum("vij,fvj->fvi", self.covariances, slopes)

        scatter = np.einsum("fvi,fvj->vij", self.moments / self.gains[:, None, None], self.moments.conj())
        shares = priors.pooling(self.prior, self.points, scatter.real, self._problem.spacings[0], self.spacing)
        pooled = priors.spread(shares, scatter), shares @ freedom.sum(axis=0)
        self.covariances = priors.update(self.prior, self.covariances, *pooled)
        steps = np.einsum("fvi,fvi->f", slopes.conj(), self.moments).real / np.maximum(freedom.sum(axis=1), 1e-30)
        gains = self.gains * steps.clip(priors.LEAST_STEP, 1 / priors.LEAST_STEP)
        self.gains = gains / np.median(gains)

    def prune(self, floor: float) -> Iterator[float]:
        """Drop the smallest points. Once most are gone, fewer patterns describe the rest."""
        kept = self._matters(LEAST_SIZE)
        if not kept.all():
            self.points, self.covariances = self.points[kept], self.covariances[kept]
            self.moments = self.moments[:, kept]
            for fit in self._fits:
                fit.keep(kept)
        if len(self.points) < NARROWING * self._fitted_points:
            self._fitted_points = len(self.points)
            for number, variance in enumerate(self._variances(floor)):
                fit = self._fits[number]
                self._fits[number] = fit.narrowed(self.gains[number] * self.covariances, variance)
                yield 10 * fit.size**3

    def learn_noise(self) -> None:
        """The residual of the last step, over the number of values that the current leaves unexplained."""
        variances = []
        for posterior, equations in zip(self._posteriors, self._equations, strict=True):
            left = max(equations.count - float(posterior.freedom.sum()), 0.05 * equations.count)
            variances.append(posterior.residual / left)
        self.variances = np.array(variances)

    def freedom(self) -> float:
        """The number of values that the last step's current explains, as a mean over the frequencies."""
        return float(np.mean([posterior.freedom.sum() for posterior in self._posteriors]))

    def held_out_error(self) -> float:
        """The last step's relative error on the held-out samples, with each frequency scaled to unit power."""
        errors = []
        for frequency, fit, posterior in zip(self._problem.frequencies, self._fits, self._posteriors, strict=True):
            errors.append(fit.residual_on(frequency.held, posterior))
        return float(np.sqrt(sum(errors) / sum(frequency.held.energy for frequency in self._problem.frequencies)))

    def split(self, spacing: float, floor: float) -> Iterator[float]:
        """Move to finer points around the larger ones, unless those would be too many."""
        parents = self.points[self._matters(LEAST_PARENT)]
        children = points.around(self._problem.domain, spacing, parents, SPLIT_REACH * self.spacing)
        shares = priors.inheritance(children, self.points, SPLIT_WIDTH * self.spacing)
        covariances = priors.spread(shares, self.covariances)
        sizes = priors.traces(covariances)
        kept = np.sort(np.argsort(-sizes, kind="stable")[: int(self.prior.share_of_points * self._problem.most_points)])
        kept = kept[sizes[kept] > LEAST_CHILD * sizes.max(initial=0)]
        if sizes[kept].sum() <= LEAST_HANDED_ON * sizes.sum():
            return
        self.points, self.covariances, self.spacing = children[kept], covariances[kept], spacing
        self.moments = np.array([(shares @ moments)[kept] for moments in self.moments])
        yield from self.start(floor)

    def revive(self, floor: float) -> Generator[float, None, bool]:
        """Add points where the residual shows a weak source that was dropped, and say whether there was any.

        Otherwise the points that are left would mimic that source, with huge currents that nearly cancel.
        """
        problem = self._problem
        places = points.everywhere(problem.domain, problem.spacings[0])
        scores, sizes = np.zeros((2, len(places)))
        for number, variance in enumerate(self._variances(floor)):
            count = self._equations[number].count
            powers = np.sum(np.abs((yield from self._back_projection(number, places))) ** 2, axis=1) / count
            scores += powers / variance / len(self.gains)
            sizes += 4 * powers / count / self.gains[number] / len(self.gains)
        is_peak = scores >= priors.largest_nearby(places, scores, PEAK_REACH * problem.spacings[0])
        peaks = np.flatnonzero(is_peak & (scores > SIGNIFICANT))
        peaks = peaks[np.argsort(-scores[peaks])[:MOST_REVIVED]]
        if not len(peaks):
            return False
        added = points.around(problem.domain, self.spacing, places[peaks], NEIGHBOURHOOD * problem.spacings[0])
        added = added[~points.near(added, self.points, self.spacing / 2)]
        if not len(added):
            return False
        shares = priors.inheritance(added, places[peaks], problem.spacings[0])
        self._revived = np.concatenate([self._revived, places[peaks]])
        self.points = np.concatenate([self.points, added])
        self.covariances = np.concatenate([self.covariances, (shares @ sizes[peaks])[:, None, None] * np.eye(3)])
        self.moments = np.pad(self.moments, ((0, 0), (0, len(added)), (0, 0)))
        yield from self.start(floor)
        return True

    def _back_projection(self, number: int, places: np.ndarray) -> Generator[float, None, np.ndarray]:
        """The product of one frequency's residual with the patterns of dipoles at `places`: (V, 3)."""
        frequency, fit, posterior = self._problem.frequencies[number], self._fits[number], self._posteriors[number]
        residual, parts = fit.unexplained(self._equations[number], posterior), []
        for rows in frequency.basis.batches(len(places)):
            parts.append(frequency.basis.project(places[rows], residual))
            yield 100 * parts[-1].size * frequency.size
        return np.concatenate(parts)

    def _matters(self, least: float) -> np.ndarray:
        """Whether each point has the share `least` of the largest size, or belongs to a weak source."""
        sizes = priors.traces(self.covariances)
        energies = self.gains * [equations.energy for equations in self._equations]
        is_visible = sizes * np.mean(energies / self._variances(FAINTEST)) > SIGNIFICANT
        is_peak = sizes > PEAK_SHARE * priors.largest_nearby(self.points, sizes, PEAK_REACH * self.spacing)
        matters = (sizes >= least * sizes.max()) | (is_visible & is_peak)
        for place in self._revived:
            is_near = np.linalg.norm(self.points - place, axis=1) <= NEIGHBOURHOOD * self._problem.spacings[0]
            matters |= is_near & (sizes >= LEAST_PARENT * sizes[is_near].max(initial=0))
        return matters

    def _variances(self, floor: float) -> list[float]:
        floor = max(floor, self.echo_floor)
        pairs = zip(self.variances, self._equations, strict=True)
        return [max(variance, floor * part.energy, noise.least_variance(part)) for variance, part in pairs]
