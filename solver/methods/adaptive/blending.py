"""One term under several priors: first weighed by how well they predict held-out samples, and then fitted to all.

The weights are those of L. Breiman, "Stacked Regressions" (1996).
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import nnls

from mcviewer.solver.estimation.radial_power import RadialPower
from mcviewer.solver.methods.adaptive.envelope import Fit, Prior, Schedule
from mcviewer.solver.methods.adaptive.least_squares import Sampling
from mcviewer.solver.methods.adaptive.terms import Term
from mcviewer.solver.model import lattice

# The ridge towards equal weights is as strong as this many held-out values. It saves a fifth of the error on
# meep-a at 10 dB, where few are held out.
RIDGE = 8.0
SMALLEST_WEIGHT = 0.02
# A candidate with this many times the least error has no say. It could only cancel the errors of a few low modes by
# chance, which on clean blobs has cost 20 dB.
FAR_BEHIND = 2.5
# With fewer pairs than this none can be spared, and the candidates count equally.
FEWEST_PAIRS = 40


@dataclass(eq=False)
class Candidate:
    """`errors` are those of its fit on the held-out samples, as parts of J, after each round."""

    prior: Prior
    power: RadialPower
    fit: Fit
    rounds: int
    weight: float
    errors: list[np.ndarray] = field(default_factory=list)

    def losses(self, weights: np.ndarray | float = 1.0) -> np.ndarray:
        return np.mean(np.abs(np.array(self.errors) * weights) ** 2, axis=1) + 1e-300


class Blend:
    """The caller advances the `unfinished` fits, on any thread. A subclass says what to try.

    `held_out` has the norms of the blend's error on the held-out samples and of their own size, as parts of J.
    """

    priors: tuple[Prior, ...]
    schedule: Schedule
    fit, sampling = Fit, Sampling
    most_judged: int | None = None

    def __init__(self, term: Term, order: int, powers: list[RadialPower], held: np.ndarray) -> None:
        self._term, self._order, self.held_out = term, order, (0.0, 0.0)
        held = held[term.rows]
        self.is_weighing = bool(held.any() and not held.all())
        fitted = self.sampling(term.select(~held) if self.is_weighing else term, order)
        share = 1 / (len(powers) * len(self.priors))
        self.candidates = [
            Candidate(prior, power, self.fit(fitted, power, prior, self.schedule), self.schedule.rounds, share)
            for power in powers
            for prior in self.priors
        ]
        if self.is_weighing:
            judged = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(held))[: self.most_judged])
            self._tested = self.sampling(term.select(judged), order)
            # Each cell of k counts once, as in the current's norm, however many samples fall in it.
            self._gains = (term.gain / np.sqrt(term.crowding))[judged, None]
            noise = max(power.variance for power in powers) * term.noise[judged] * self._gains[:, 0] ** 2
            self._noise = np.repeat(noise, term.values.shape[1])

    def unfinished(self) -> list[Fit]:
        return [one.fit for one in self.candidates if one.fit.rounds < one.rounds]

    def note_round(self) -> None:
        for one in self.candidates:
            if len(one.errors) < one.fit.rounds:
                one.errors.append(((one.fit.predict(self._tested) - self._tested.term.values) * self._gains).ravel())

    def _error_weights(self) -> np.ndarray:
        """A sample whose noise exceeds the typical error counts for less: 15% less error on meep-a and J2 at 10 dB."""
        return 1 / np.sqrt(self._noise + min(one.losses().min() for one in self.candidates))

    def choose(self) -> None:
        """Keep the candidates that have a say, each with its rounds and its weight, and give them all the samples."""
        weights, term = self._error_weights(), self._tested.term
        for one in self.candidates:
            losses = one.losses(weights)
            # Stop annealing early only where going on is clearly worse.
            one.rounds = int(np.flatnonzero(losses <= 1.02 * losses.min())[-1]) + 1
        errors = np.array([one.errors[one.rounds - 1] for one in self.candidates])
        shares = _mixture((errors * weights).view(float))
        # Only the J̃ across k counts: near p the rest of f is all noise.
        across = self._gains / (term.gain * np.sqrt(term.noise) * term.radii)[:, None]
        missed = (shares @ errors).reshape(term.values.shape) / self._gains
        self.held_out = lattice.norm(missed * across), lattice.norm(term.values * across)
        for one, share in zip(self.candidates, shares, strict=True):
            one.weight = float(share)
        self.candidates, self.is_weighing = [one for one in self.candidates if one.weight > 0], False
        self._refit(self.sampling(self._term, self._order))

    def _refit(self, sampling: Sampling) -> None:
        for one in self.candidates:
            one.fit = self.fit(sampling, one.power, one.prior, self.schedule)

    def cubes(self) -> np.ndarray:
        """The estimate so far. While priors are weighed, it is that of the one in the lead."""
        if self.is_weighing:
            leader = min(self.candidates, key=lambda one: one.losses()[-1] if one.errors else np.inf)
            return self._term.scale * leader.fit.estimate()
        return self._term.scale * np.sum([one.weight * one.fit.estimate() for one in self.candidates], axis=0)


def readings(term: Term, variance: float | None, order: int) -> list[RadialPower]:
    """The term's power spectrum. Where the data cannot show their noise, a noisy and a clean reading compete."""
    return [term.fit_power(level, order) for level in ([None, 0.0] if variance is None else [variance])]


def _mixture(errors: np.ndarray) -> np.ndarray:
    """Weights ≥ 0 of sum 1 that make the rows of `errors` smallest, spread out where the rows cannot tell."""
    sizes = np.linalg.norm(errors, axis=1)
    near, weights = sizes <= FAR_BEHIND * sizes.min(), np.zeros(len(errors))
    count, length = errors[near].shape
    rows = np.vstack(
        [errors[near].T / max(sizes.min(), 1e-150), np.sqrt(RIDGE / length) * np.eye(count), np.ones(count)]
    )
    weights[near] = nnls(rows, np.r_[np.zeros(length + count), 1])[0]
    weights[weights < SMALLEST_WEIGHT * weights.sum()] = 0
    return weights / weights.sum()
