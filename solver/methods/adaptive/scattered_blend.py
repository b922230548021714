"""Each term under several priors, blended by how well they predict held-out directions."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.methods.adaptive import scattered_terms
from mcviewer.solver.methods.adaptive.blending import FEWEST_PAIRS, Candidate, HeldOut, blended, choose, summarize
from mcviewer.solver.methods.adaptive.envelope import Prior
from mcviewer.solver.methods.adaptive.least_squares import Sampling
from mcviewer.solver.methods.adaptive.scattered_fit import ScatteredFit, Schedule
from mcviewer.solver.methods.adaptive.scattered_terms import ScatteredTerm
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.off_lattice import OffLattice, OffLatticeObservation
from mcviewer.solver.sources.hold_out import held_rows
from mcviewer.solver.sources.sampling import Stream, generator

# More held-out samples than this would cost time and decide nothing.
MOST_JUDGED = 1000


@dataclass(frozen=True, eq=False)
class Attempt:
    """A candidate's fit without the held-out samples, and its `errors` (rounds, values) on them."""

    candidate: Candidate
    fit: Any
    errors: np.ndarray


@dataclass(frozen=True)
class Recipe:
    """What to try. Of the attempts under each reading of the noise, `shortlist` gives those that may be blended."""

    priors: Sequence[Prior]
    schedule: Schedule
    fit: type[ScatteredFit] = ScatteredFit
    shortlist: Callable[[list[Attempt]], list[Attempt]] = list


class _Blend:
    """The candidates for one term, and the estimate so far."""

    def __init__(self, term: ScatteredTerm, order: int, variance: float | None, recipe: Recipe) -> None:
        self._term, self._order, self._recipe = term, order, recipe
        power, level = term.fit_power(variance, order)
        self._powers = {level: power}
        if variance is None:
            # The data cannot show their noise, so both readings of them compete.
            self._powers[0.0] = term.fit_power(0.0, order)[0]
        share, rounds = 1 / (len(self._powers) * len(recipe.priors)), recipe.schedule.rounds
        self.candidates = [Candidate(prior, level, rounds, share) for level in self._powers for prior in recipe.priors]
        self._shown: list[tuple[float, ScatteredFit]] = []
        self.held_out = HeldOut()

    def _fit(self, candidate: Candidate, sampling: Sampling) -> ScatteredFit:
        power = self._powers[candidate.variance]
        return self._recipe.fit(sampling, power, candidate.variance, candidate.prior, self._recipe.schedule)

    def weigh(self, held: np.ndarray) -> Iterator[None]:
        """Fit every candidate without the samples `held`, and find the blend that predicts those best."""
        held = held[self._term.rows]
        if held.all() or not held.any():
            return
        judged = np.random.default_rng(0).permutation(np.flatnonzero(held))[:MOST_JUDGED]
        fitted, tested = (Sampling(self._term.select(rows), self._order) for rows in (~held, judged))
        term = tested.term
        # Each cell of k counts once, as in the current's norm, however many samples fall in it.
        volumes = 1 / self._term.crowding[judged]
        gains = (term.gain * np.sqrt(volumes))[:, None]
        attempts: dict[float, list[Attempt]] = {level: [] for level in self._powers}
        for candidate in self.candidates:
            fit, path = self._fit(candidate, fitted), []
            self._shown = [(1.0, fit)]
            for _ in range(self._recipe.schedule.rounds):
                fit.advance()
                path.append(((fit.predict(tested) - term.values) * gains).ravel())
                yield
            attempts[candidate.variance].append(Attempt(candidate, fit, np.array(path)))
        kept = [attempt for group in attempts.values() for attempt in self._recipe.shortlist(group)]
        self.candidates, paths = [attempt.candidate for attempt in kept], [attempt.errors for attempt in kept]
        spread = np.repeat(max(self._powers) * term.noise * gains[:, 0] ** 2, term.values.shape[1])
        choose(self.candidates, paths, spread)
        errors = blended(self.candidates, paths).reshape(term.values.shape) / gains
        # Only the J̃ across k counts: near p the rest of f is all noise.
        across = (np.sqrt(volumes / term.noise) / term.radii)[:, None]
        self.held_out = HeldOut(lattice.norm(errors * across), lattice.norm(term.values * across))

    def refit(self) -> Iterator[None]:
        """Round by round, on all the samples, each candidate that has a say."""
        sampling = Sampling(self._term, self._order)
        fits = [(candidate, self._fit(candidate, sampling)) for candidate in self.candidates if candidate.weight > 0]
        self._shown = [(candidate.weight, fit) for candidate, fit in fits]
        for _ in range(self._recipe.schedule.rounds):
            for candidate, fit in fits:
                if fit.rounds < candidate.rounds:
                    fit.advance()
            yield

    def cubes(self) -> np.ndarray:
        cubes = np.zeros((self._term.values.shape[1], *lattice.cube_shape(self._order)), complex)
        for weight, fit in self._shown:
            cubes += weight * self._term.scale * fit.estimate()
        return cubes


def _held_out(samples: OffLattice, seed: int) -> np.ndarray:
    # Two lines through the origin have at most four directions.
    if len(samples) < FEWEST_PAIRS or samples.measurements.direction_numbers.max() < 4:
        return np.zeros(len(samples), bool)
    return held_rows(samples, generator(seed, Stream.HOLD_OUT))


def solve(observation: OffLatticeObservation, seed: int, recipe: Recipe) -> Generator[Iterate, None, None]:
    given = observation.far_field
    samples, model, rounds = scattered_terms.within_reach(given), given.model, recipe.schedule.rounds
    variance = assumed_variance(observation if observation.snr_is_stated else replace(observation, far_field=samples))
    terms = scattered_terms.terms_of(samples)
    blends = {name: _Blend(term, model.order, variance, recipe) for name, term in terms.items()}

    def snapshot() -> np.ndarray:
        return scattered_terms.compose(model, {name: blend.cubes() for name, blend in blends.items()})

    held = _held_out(samples, seed)
    number, total = 0, rounds * sum(len(blend.candidates) for blend in blends.values())
    for name, blend in blends.items():
        for _ in blend.weigh(held):
            number += 1
            yield Iterate(number, total, snapshot, stage=f"weighing priors for {name}")

    details = summarize({name: (blend.candidates, blend.held_out) for name, blend in blends.items()})
    if len(samples) < len(given):
        details["samples_beyond_order"] = len(given) - len(samples)
    refits = [blend.refit() for blend in blends.values()]
    for number in range(1, rounds + 1):
        for refit in refits:
            next(refit)
        yield Iterate(number, rounds, snapshot, details=details)
