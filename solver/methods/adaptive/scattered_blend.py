"""Each term under several priors, blended by how well they predict held-out directions."""

from collections.abc import Generator, Iterator, Sequence
from typing import Any

import numpy as np

from mcviewer.solver.diagnostics import off_lattice_noise
from mcviewer.solver.methods.adaptive import scattered_terms
from mcviewer.solver.methods.adaptive.blending import FEWEST_PAIRS, Candidate, choose, describe
from mcviewer.solver.methods.adaptive.envelope import Prior
from mcviewer.solver.methods.adaptive.least_squares import Sampling
from mcviewer.solver.methods.adaptive.scattered_fit import ScatteredFit, Schedule
from mcviewer.solver.methods.adaptive.scattered_terms import ScatteredTerm
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.off_lattice import OffLattice
from mcviewer.solver.sources.directions import held_rows
from mcviewer.solver.sources.sampling import Stream, generator

# More held-out samples than this would cost time and decide nothing.
MOST_JUDGED = 1000


class _Blend:
    """The candidates for one term, and the estimate so far."""

    def __init__(
        self, term: ScatteredTerm, order: int, variance: float | None, priors: Sequence[Prior], schedule: Schedule
    ) -> None:
        self._term, self._order, self._schedule = term, order, schedule
        power, level = term.fit_power(variance, order)
        self._powers = {level: power}
        if variance is None:
            # The data cannot show their noise, so both readings of them compete.
            self._powers[0.0] = term.fit_power(0.0, order)[0]
        share = 1 / (len(self._powers) * len(priors))
        self.candidates = [Candidate(prior, v, schedule.rounds, share) for v in self._powers for prior in priors]
        self._shown: list[tuple[float, ScatteredFit]] = []
        # The blend's squared error on the held-out samples, and their own squared size.
        self.missed = self.held_power = 0.0

    def _fit(self, candidate: Candidate, sampling: Sampling) -> ScatteredFit:
        power = self._powers[candidate.variance]
        return ScatteredFit(sampling, power, candidate.variance, candidate.prior, self._schedule)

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
        paths = []
        for candidate in self.candidates:
            fit, path = self._fit(candidate, fitted), []
            self._shown = [(1.0, fit)]
            for _ in range(self._schedule.rounds):
                fit.advance()
                path.append(((fit.predict(tested) - term.values) * gains).ravel())
                yield
            paths.append(np.array(path))
        spread = np.repeat(max(self._powers) * term.noise * gains[:, 0] ** 2, term.values.shape[1])
        choose(self.candidates, paths, spread)

        errors = sum(c.weight * path[c.rounds - 1] for c, path in zip(self.candidates, paths, strict=True))
        # Only the J̃ across k counts: near p the rest of f is all noise.
        across = (np.sqrt(volumes / term.noise) / term.radii)[:, None]
        self.missed = lattice.norm(np.reshape(errors, term.values.shape) / gains * across) ** 2
        self.held_power = lattice.norm(term.values * across) ** 2

    def refit(self) -> Iterator[None]:
        """Round by round, on all the samples, each candidate that has a say."""
        sampling = Sampling(self._term, self._order)
        fits = [(candidate, self._fit(candidate, sampling)) for candidate in self.candidates if candidate.weight > 0]
        self._shown = [(candidate.weight, fit) for candidate, fit in fits]
        for _ in range(self._schedule.rounds):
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
    return held_rows(samples.measurements, generator(seed, Stream.HOLD_OUT), static=True)


def solve(given: OffLattice, seed: int, priors: Sequence[Prior], schedule: Schedule) -> Generator[Iterate, None, None]:
    samples, model = scattered_terms.within_reach(given), given.model
    variance = off_lattice_noise.variance(samples)
    terms = scattered_terms.split(samples)
    blends = {name: _Blend(term, model.order, variance, priors, schedule) for name, term in terms.items()}

    def snapshot() -> np.ndarray:
        return scattered_terms.compose(model, {name: blend.cubes() for name, blend in blends.items()})

    held = _held_out(samples, seed)
    number, total = 0, schedule.rounds * sum(len(blend.candidates) for blend in blends.values())
    for name, blend in blends.items():
        for _ in blend.weigh(held):
            number += 1
            yield Iterate(number, total, snapshot, stage=f"weighing priors for {name}")

    details: dict[str, Any] = {"priors": {name: describe(blend.candidates) for name, blend in blends.items()}}
    if held_power := sum(blend.held_power for blend in blends.values()):
        details["held_out_current_error"] = (sum(blend.missed for blend in blends.values()) / held_power) ** 0.5
    if len(samples) < len(given):
        details["samples_beyond_order"] = len(given) - len(samples)
    refits = [blend.refit() for blend in blends.values()]
    for number in range(1, schedule.rounds + 1):
        for refit in refits:
            next(refit)
        yield Iterate(number, schedule.rounds, snapshot, details=details)
