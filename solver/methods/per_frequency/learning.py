"""Sparse Bayesian learning of where, and along which direction, current flows at all frequencies.

It is the γ-MAP iteration of D. Wipf and S. Nagarajan, "A Unified Bayesian Framework for MEG/EEG Source Imaging" (2009),
with MacKay's step. The long operations are generators: they pause after each piece of work, and yield about its number
of multiplications.
"""

from collections.abc import Generator, Iterator
from copy import copy

import numpy as np

from mcviewer.solver.methods.per_frequency import noise, points, priors
from mcviewer.solver.methods.per_frequency.fit import POWER, Fit, Posterior
from mcviewer.solver.methods.per_frequency.layout import Layout
from mcviewer.solver.methods.per_frequency.priors import Prior
from mcviewer.solver.model.dipoles import Dipoles

# Current that the points miss counts as noise. That is this share of the samples' energy at first, and never more. Then
# it is the second share of the residual that it leaves, spread over the readings that the points explain.
FIRST_FLOOR, CAUTION = 2e-5, 0.5
# Before the second halving it is at least this share, or the points would learn to imitate a weak source.
EARLY_FLOOR = 1e-6
# Nor is it ever more than this share of the energy of one of the first points, which matters for a large source.
LARGEST_MISS = 0.03
# Points under the first share of the largest are dropped, and those over the second are split.
LEAST_SIZE, LEAST_PARENT = 2e-4, 2e-3
# A weak source stands this many times above the noise, which counts as at least this share of the samples' energy.
SIGNIFICANT, FAINTEST = 5.0, 1e-6
# Its peak has this share of the largest size within this many spacings.
PEAK_SHARE, PEAK_REACH = 0.5, 1.8
# At most this many are revived, each with the points within this many of the first spacings. Otherwise a source 35 dB
# under the strongest is lost among the errors of the first points.
MOST_REVIVED, NEIGHBOURHOOD = 8, 1.2
# A point is split into those within this many of its own spacings, and hands on its covariance over this width.
SPLIT_REACH, SPLIT_WIDTH = 0.9, 0.6
# The finer points that can be afforded must hold this share of the covariance.
LEAST_HANDED_ON = 0.95


class Learner:
    """The moments at point v and frequency f are Gaussian, with covariance `gains[f]` × `covariances[v]`.

    It starts on the coarsest points, and without the held-out samples. The noise counts as at least the share
    `echo_floor` of the samples' energy. `change` is that of the covariances' sizes in the last round, as a share
    of their sum.
    """

    def __init__(self, layout: Layout, prior: Prior) -> None:
        self._layout, self.prior, self.echo_floor = layout, prior, 0.0
        self.spacing = layout.spacings[0]
        self.points = points.everywhere(layout.domain, self.spacing)
        count, frequencies = len(self.points), layout.frequencies
        self.covariances = np.tile(np.eye(layout.components) / count, (count, 1, 1))
        self.gains, self.change = np.ones(len(frequencies)), 1.0
        self.moments = np.zeros((len(frequencies), count, layout.components), complex)
        self.variances = np.array([frequency.variance for frequency in frequencies])
        self._energies = np.array([frequency.energy for frequency in frequencies])
        self._unexplained, self._holds_out = FIRST_FLOOR * self._energies, True
        self._fits: list[Fit] = []
        self._first_count, self._revived = count, np.empty((0, 3))
        self._posteriors: list[Posterior] = []

    def snapshot(self) -> Dipoles:
        return self._layout.dipoles(self.points, self.moments)

    def branch(self, prior: Prior) -> "Learner":
        """A learner that goes on from here under another prior. They share their arrays, which neither changes."""
        other = copy(self)
        other.prior, other._fits = prior, [copy(fit) for fit in self._fits]
        return other

    def start(self) -> Iterator[float]:
        """Set up each frequency on the present points."""
        self._fits = []
        for frequency, gain, variance in zip(self._layout.frequencies, self.gains, self._variances(), strict=True):
            fit = yield from frequency.fit_on(self.points, gain * self.covariances, variance, self._holds_out)
            self._fits.append(fit)

    def use_all_samples(self) -> Iterator[float]:
        self._holds_out = False
        for number, variance in enumerate(self._variances()):
            self._fits[number] = self._fits[number].with_all_samples(variance)
            yield self._fits[number].work

    def advance(self) -> Iterator[float]:
        """Drop the smallest points, find the moments under the present covariances, and learn new ones from them."""
        kept, posteriors = self._matters(LEAST_SIZE), []
        self.points, self.covariances, self.moments = self.points[kept], self.covariances[kept], self.moments[:, kept]
        for number, (gain, variance) in enumerate(zip(self.gains, self._variances(), strict=True)):
            if not kept.all():
                self._fits[number] = self._fits[number].keeping(kept, gain * self.covariances, variance)
            posteriors.append(self._fits[number].solve(gain * self.covariances, variance))
            yield self._fits[number].work
        self._posteriors = posteriors
        slopes = np.array([posterior.slopes for posterior in posteriors], complex)
        freedom = np.array([posterior.freedom for posterior in posteriors], float)
        self.moments = self.gains[:, None, None] * np.einsum("vij,fvj->fvi", self.covariances, slopes)

        scatter = np.einsum("fvi,fvj->vij", self.moments / self.gains[:, None, None], self.moments.conj()).real
        shares = priors.pooling(self.prior, self.points, scatter, self._layout.spacings[0], self.spacing)
        before, pooled = priors.traces(self.covariances), (priors.spread(shares, scatter), shares @ freedom.sum(axis=0))
        self.covariances = priors.update(self.prior, before, *pooled)
        self.change = float(np.abs(priors.traces(self.covariances) - before).sum() / before.sum())
        steps = np.einsum("fvi,fvi->f", slopes.conj(), self.moments).real / np.maximum(freedom.sum(axis=1), 1e-30)
        gains = self.gains * steps.clip(priors.LEAST_STEP, 1 / priors.LEAST_STEP)
        self.gains = gains / np.median(gains)
        self._learn_noise()

    def departure(self, random: np.random.Generator) -> Dipoles:
        """A draw of the moments' error: a current from the prior, less what the fit would make of it."""
        roots, drawn = np.linalg.cholesky(self.covariances), []
        for fit, gain, variance in zip(self._fits, self.gains, self._variances(), strict=True):
            moments = np.sqrt(gain) * np.einsum("vij,vj->vi", roots, noise.gaussians(random, *roots.shape[:2]))
            slopes = fit.slopes_of(moments, gain * self.covariances, variance, random)
            drawn.append(moments - gain * np.einsum("vij,vj->vi", self.covariances, slopes))
        return self._layout.dipoles(self.points, np.array(drawn))

    def _learn_noise(self) -> None:
        """A residual beyond the noise comes from current that the points miss, and more samples do not average it out.

        Unless it counts in full, the points imitate that current with huge moments that nearly cancel.
        """
        found = np.array([frequency.variance for frequency in self._layout.frequencies])
        residual, count, freedom = np.transpose([(p.residual, p.count, p.freedom.sum()) for p in self._posteriors])
        excess = 0.0 if self.echo_floor else residual - found * (count + 2 * np.sqrt(count))
        self._unexplained = np.minimum(CAUTION * excess / np.maximum(freedom, 1), FIRST_FLOOR * self._energies)
        if self._layout.snr_db is None and not self._holds_out:
            self.variances = np.array(list(map(noise.left_over, residual, count, freedom)))

    def freedom(self) -> float:
        """The number of readings that the last round's current explains, as a mean over the frequencies."""
        return float(np.mean([posterior.freedom.sum() for posterior in self._posteriors]))

    def held_out_error(self) -> float:
        """The last round's relative error on the held-out samples, with each frequency scaled to unit power."""
        residual = sum(posterior.held_residual for posterior in self._posteriors)
        return float(np.sqrt(residual / sum(frequency.held_energy for frequency in self._layout.frequencies)))

    def split(self, spacing: float) -> Iterator[float]:
        """Move to finer points around the larger ones, unless those would be too many."""
        parents = self.points[self._matters(LEAST_PARENT)]
        children = points.around(self._layout.domain, spacing, parents, SPLIT_REACH * self.spacing)
        shares = priors.inheritance(children, self.points, SPLIT_WIDTH * self.spacing)
        covariances = priors.spread(shares, self.covariances)
        finer = copy(self)
        finer.points, finer.covariances, finer.spacing = children, covariances, spacing
        sizes = priors.traces(covariances) * finer._matters(LEAST_SIZE)
        kept = np.sort(np.argsort(-sizes, kind="stable")[: min(self._layout.most_points, np.count_nonzero(sizes))])
        if sizes[kept].sum() > LEAST_HANDED_ON * sizes.sum():
            self.points, self.covariances, self.spacing = children[kept], covariances[kept], spacing
            self.moments = np.array([(shares @ moments)[kept] for moments in self.moments])
            yield from self.start()

    def revive(self) -> Generator[float, None, bool]:
        """Add points where the residual shows a weak source that was dropped, and say whether there was any."""
        layout, width = self._layout, self._layout.spacings[0]
        places = points.everywhere(layout.domain, width)
        scores, sizes = np.zeros((2, len(places)))
        for part, moments, gain, noise_share in zip(
            layout.frequencies, self.moments, self.gains, self._noise_shares(), strict=True
        ):
            residual = part.readings - part.forward.apply(self.points, moments)
            powers = np.sum(np.abs(part.forward.adjoint(places, residual) / part.count) ** 2, axis=1) / len(self.gains)
            scores, sizes = scores + powers / (POWER * noise_share), sizes + 4 * powers / gain
            yield 1e4 * (part.count + len(places))
        is_peak = scores >= priors.largest_nearby(places, scores, PEAK_REACH * width)
        peaks = np.flatnonzero(is_peak & (scores > SIGNIFICANT))
        peaks = peaks[np.argsort(-scores[peaks])[:MOST_REVIVED]]
        added = points.around(layout.domain, self.spacing, places[peaks], NEIGHBOURHOOD * width)
        if not len(added := added[~points.near(added, self.points, self.spacing / 2)]):
            return False
        shares = priors.inheritance(added, places[peaks], width)
        self._revived = np.concatenate([self._revived, places[peaks]])
        self.points = np.concatenate([self.points, added])
        self.covariances = np.concatenate(
            [self.covariances, (shares @ sizes[peaks])[:, None, None] * np.eye(layout.components)]
        )
        self.moments = np.pad(self.moments, ((0, 0), (0, len(added)), (0, 0)))
        yield from self.start()
        return True

    def _noise_shares(self) -> np.ndarray:
        return np.maximum(self.variances / self._energies, max(self.echo_floor, FAINTEST))

    def _matters(self, least: float) -> np.ndarray:
        """Whether each point has the share `least` of the largest size, or is the peak of a weak source."""
        sizes = priors.traces(self.covariances)
        is_visible = sizes * np.mean(self.gains / self._noise_shares()) > SIGNIFICANT
        is_peak = sizes > PEAK_SHARE * priors.largest_nearby(self.points, sizes, PEAK_REACH * self.spacing)
        matters = (sizes >= least * sizes.max()) | (is_visible & is_peak)
        for place in self._revived:
            is_near = np.linalg.norm(self.points - place, axis=1) <= NEIGHBOURHOOD * self._layout.spacings[0]
            matters |= is_near & (sizes >= LEAST_PARENT * sizes[is_near].max(initial=0))
        return matters

    def _variances(self) -> np.ndarray:
        least = [noise.least_variance(frequency.energy, frequency.count) for frequency in self._layout.frequencies]
        floor = max(self.echo_floor, EARLY_FLOOR if self.spacing > self._layout.spacings[:3][-1] else 0.0)
        misses = np.maximum(floor * self._energies, self._unexplained)
        if not self.echo_floor:
            misses = np.minimum(misses, LARGEST_MISS * self._energies / self._first_count)
        return np.max([self.variances, np.array(least), misses], axis=0)
