"""One term on the lattice under several priors: first weighed on held-out samples, and then fitted to all."""

from dataclasses import dataclass, field

import numpy as np

from mcviewer.solver.methods.adaptive import race, terms
from mcviewer.solver.methods.adaptive.blending import Candidate, HeldOut, blended, choose, trust_in
from mcviewer.solver.methods.adaptive.envelope import ROUNDS, Fit, Prior
from mcviewer.solver.methods.adaptive.radial_power import POWER_FLOOR
from mcviewer.solver.model import lattice

# From smooth bumps of one width, through mixed widths and edges, to points.
PRIORS = Prior(1.0, 1.2, 4), Prior(0.7, 0.7, 2), Prior(0.0, 0.75, 2), Prior(0.0, 0.38, 0)
# Modes whose power is under this share of their noise are not fitted, save for a margin, or below the least order.
NEGLIGIBLE_SNR, MARGIN, LEAST_ORDER = 1e-3, 1.2, 14
# Up to this order a fit is quick. Above it, so many first rounds are rough, losing priors are dropped early, and the
# fit to all the samples goes on from the weighed one and repeats only so many of its last rounds.
THOROUGH_ORDER, ROUGH_ROUNDS, REPEATED_ROUNDS = 15, 5, 7
# Above this order, priors are first weighed at half of it.
SCOUTED_ORDER = 30


@dataclass(eq=False)
class _Entry:
    """A candidate's fit, and its held-out errors after each round: as they are, and in decibels."""

    candidate: Candidate
    fit: Fit
    path: list[np.ndarray] = field(default_factory=list)
    decibels: list[float] = field(default_factory=list)
    running: bool = True


class Blend:
    """The caller advances the fits that `weighing` and `finishing` hand out, on any thread."""

    def __init__(self, term: terms.Term, variance: float | None, held: np.ndarray) -> None:
        power, level = terms.fit_power(term, variance)
        powers = {level: power}
        if variance is None:
            # The data cannot show their noise, so both readings of them compete.
            powers[0.0] = terms.fit_power(term, 0.0)[0]
        whole_order = lattice.order_of(term.values)
        order = max(_signal_order(term, one, noise) for noise, one in powers.items())
        self._hurried, self._scale, self._outer = order > THOROUGH_ORDER, term.scale, None
        if order < whole_order:
            self._outer = term.values * (power + POWER_FLOOR) / (power + POWER_FLOOR + level * term.noise)
        self._term, self._variance = term.inner(order), variance
        self._powers = {noise: terms.inner(one, order) for noise, one in powers.items()}
        self._held = terms.inner(held, order) & self._term.observed
        self.candidates = [Candidate(prior, noise, ROUNDS) for noise in powers for prior in PRIORS]
        self.held_out = HeldOut()
        self._entries: list[_Entry] = []
        self._final: list[tuple[Candidate, Fit]] = []
        fitted = self._term.without(self._held)
        if self._held.any() and fitted.observed.any():
            self._entries = [_Entry(candidate, self._fit(candidate, fitted)) for candidate in self.candidates]

    def _fit(self, candidate: Candidate, term: terms.Term) -> Fit:
        fit = Fit(term, self._powers[candidate.variance], candidate.variance, candidate.prior)
        fit.rough_rounds = ROUGH_ROUNDS if self._hurried else 0
        return fit

    @property
    def _spread(self) -> np.ndarray:
        """The variance of the noise in each held-out error."""
        return max(self._powers) * self._term.noise[self._held] * self._term.gain[self._held] ** 2

    def scout(self) -> "Blend | None":
        """At a very large order, the same problem on the inner modes, which shows cheaply what priors to weigh."""
        order = lattice.order_of(self._held)
        if order <= SCOUTED_ORDER or not self._entries:
            return None
        return Blend(self._term.inner(order // 2), self._variance, terms.inner(self._held, order // 2))

    def follow(self, scout: "Blend") -> None:
        """Keep the priors to which the scout gave a say."""
        kept = {candidate.prior for candidate in scout.candidates if candidate.weight > 0}
        self._entries = [entry for entry in self._entries if entry.candidate.prior in kept]
        self.candidates = [entry.candidate for entry in self._entries]

    def weighing(self) -> list[Fit]:
        """The fits that need another round without the held-out samples."""
        return [entry.fit for entry in self._entries if entry.running]

    def note_round(self) -> None:
        """After each of those has had its round."""
        term, held = self._term, self._held
        running = [entry for entry in self._entries if entry.running]
        for entry in running:
            entry.path.append((entry.fit.estimate()[held] - term.values[held]) * term.gain[held])
            entry.decibels.append(10 * np.log10(np.mean(np.abs(entry.path[-1]) ** 2) + 1e-300))
            entry.running = len(entry.path) < ROUNDS
        if self._hurried and running:
            self._drop_losers(running)

    def _drop_losers(self, running: list[_Entry]) -> None:
        paths = [np.array(entry.path) for entry in self._entries]
        trust = trust_in(paths, self._spread)
        errors = {
            entry: (10 * np.log10(np.mean(np.abs(path * trust) ** 2, axis=1) + 1e-300)).tolist()
            for entry, path in zip(self._entries, paths, strict=True)
        }
        best = min(map(min, errors.values()))
        for entry in running:
            if race.has_settled(errors[entry]) or race.is_hopeless(errors[entry], best):
                entry.running = False

    def choose(self) -> None:
        """Find the blend that predicts the held-out samples best, and set up its fits to all the samples."""
        if self._entries:
            self._weigh()
        else:
            for candidate in self.candidates:
                candidate.weight = 1 / len(self.candidates)
        started = {entry.candidate: entry.fit for entry in self._entries if self._hurried}
        for candidate in (candidate for candidate in self.candidates if candidate.weight > 0):
            if (fit := started.get(candidate)) is None:
                fit = self._fit(candidate, self._term)
            else:
                # One that was no worse at the end goes on, since its lowest modes are slow to settle.
                if candidate.rounds == fit.rounds:
                    candidate.rounds = min(ROUNDS, candidate.rounds + REPEATED_ROUNDS - 1)
                fit.go_back(self._term, candidate.rounds - REPEATED_ROUNDS)
            self._final.append((candidate, fit))
        self._entries = []

    def _weigh(self) -> None:
        term, held, paths = self._term, self._held, [np.array(entry.path) for entry in self._entries]
        choose(self.candidates, paths, self._spread)
        # Only the J̃ across k counts: near p the rest of f is all noise.
        across = 1 / (np.sqrt(term.noise[held]) * lattice.radii(lattice.order_of(held))[held].clip(1))
        errors = blended(self.candidates, paths) / term.gain[held]
        self.held_out = HeldOut(lattice.norm(errors * across), lattice.norm(term.values[held] * across))

    def finishing(self) -> list[Fit]:
        """The fits that need another round on all the samples."""
        return [fit for candidate, fit in self._final if fit.rounds < candidate.rounds]

    @property
    def rounds_left(self) -> int:
        return max(candidate.rounds - fit.rounds for candidate, fit in self._final) if self._hurried else ROUNDS

    def cube(self) -> np.ndarray:
        """The estimate so far. While priors are weighed, it is that of the one in the lead."""
        if self._final:
            estimate = np.sum([candidate.weight * fit.estimate() for candidate, fit in self._final], axis=0)
        elif tried := [entry for entry in self._entries if entry.decibels]:
            estimate = min(tried, key=lambda entry: entry.decibels[-1]).fit.estimate()
        else:
            estimate = self._term.values
        if self._outer is not None:
            terms.inner(self._outer, lattice.order_of(estimate))[...] = estimate
            estimate = self._outer
        return estimate * self._scale


def _signal_order(term: terms.Term, power: np.ndarray, variance: float) -> int:
    """The order beyond which the term's power is lost in the noise, or in the rounding."""
    order = lattice.order_of(power)
    above_noise = term.observed & (power > NEGLIGIBLE_SNR * (variance * term.noise + POWER_FLOOR))
    reach = np.abs(np.argwhere(above_noise) - order).max(initial=0)
    return min(order, max(LEAST_ORDER, int(np.ceil(MARGIN * reach))))
