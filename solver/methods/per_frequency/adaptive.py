"""adaptive: a current that flows in the same places at all frequencies, under the prior that predicts best."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.priors import SMOOTH, WIRES
from mcviewer.solver.methods.per_frequency.problem import POWER, Problem
from mcviewer.solver.physics.dipoles import Dipoles

# The least noise, as a share of the samples' energy, on the coarsest points and on all others but the finest.
COARSE_FLOOR, MIDDLE_FLOOR = 2e-5, 1e-6
# Rounds without the held-out samples: on the coarsest points for both priors, then for each alone, then on finer ones.
SHARED_ROUNDS, SMOOTH_ROUNDS, COARSE_ROUNDS, SPLIT_ROUNDS = 2, 3, 1, 6
# Rounds with all the samples: at each spacing but the finest, and at that.
MIDDLE_ROUNDS, FINAL_ROUNDS = 2, {WIRES: 10, SMOOTH: 5}
# The residual is searched for dropped sources at most this many times.
REVIVALS = 2
# The smooth prior must cut the held-out error to this share: it ruins a wire, while the other only roughens a sheet.
# Errors well under the second figure come from the floors above, and tell nothing of the priors.
LEAD, LEAST_ERROR = 0.98, 0.015
# The lead must also exceed what chance gives, which is this over the root of the number of held-out values.
CHANCE = 2.5
# Within a round, a step is yielded after about this many multiplications. A clock would make the steps unrepeatable.
WORK_PER_STEP = 5e9


def solve(problem: Problem, parameters: Parameters) -> Iterator[Iterate[Dipoles]]:
    search = _Search(problem)
    learner, errors = yield from search.choose_prior()
    yield from search.split_to_finest(learner)
    total = FINAL_ROUNDS[learner.prior]
    for number in range(1, total + 1):
        yield from search.follow(learner, learner.prune(0.0))
        yield from search.follow(learner, learner.advance(0.0))
        if not problem.noise_is_stated:
            learner.learn_noise()
        yield Iterate(number, total, learner.snapshot, details=_details(problem, learner, errors))


class _Search:
    """The steps before the final rounds."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._stage, self._rounds, self._work = "weighing priors", 0, 0.0
        self._total = SHARED_ROUNDS + SMOOTH_ROUNDS + COARSE_ROUNDS + SPLIT_ROUNDS + 1
        self._total += MIDDLE_ROUNDS * (len(problem.spacings) - 1)

    def choose_prior(self) -> Generator[Iterate[Dipoles], None, tuple[Learner, dict[str, float]]]:
        """The learner that predicts the held-out samples better, and each one's relative error on them."""
        wires = Learner(self._problem, WIRES)
        yield from self.follow(wires, wires.start(COARSE_FLOOR))
        yield from self._learn(wires, SHARED_ROUNDS, COARSE_FLOOR)
        smooth = wires.branch(SMOOTH)
        can_compare = any(frequency.held.energy for frequency in self._problem.frequencies)
        if can_compare:
            yield from self._learn(smooth, SMOOTH_ROUNDS, MIDDLE_FLOOR)
        yield from self._learn(wires, COARSE_ROUNDS, COARSE_FLOOR)
        for spacing in self._problem.spacings[1:2]:
            yield from self.follow(wires, wires.split(spacing, MIDDLE_FLOOR))
        yield from self._learn(wires, SPLIT_ROUNDS, MIDDLE_FLOOR)

        if not can_compare:
            return wires, {}
        errors = {learner.prior.name: learner.held_out_error() for learner in (wires, smooth)}
        count = sum(frequency.held.count for frequency in self._problem.frequencies)
        lead = LEAD - CHANCE / np.sqrt(count)
        if np.hypot(errors[SMOOTH.name], LEAST_ERROR) < lead * np.hypot(errors[WIRES.name], LEAST_ERROR):
            return smooth, errors
        return wires, errors

    def split_to_finest(self, learner: Learner) -> Iterator[Iterate[Dipoles]]:
        self._stage = "refining the points"
        yield from self.follow(learner, learner.use_all_samples(MIDDLE_FLOOR))
        yield from self._learn(learner, 1, MIDDLE_FLOOR)
        for _ in range(REVIVALS):
            if not (yield from self.follow(learner, learner.revive(MIDDLE_FLOOR))):
                break
            self._total += SPLIT_ROUNDS
            yield from self._learn(learner, SPLIT_ROUNDS, MIDDLE_FLOOR)
        spacings = self._problem.spacings
        if learner.prior is SMOOTH and not self._problem.spacing_is_stated:
            spacings = spacings[:2]
        finest = spacings[-1]
        while learner.spacing > finest:
            yield from self._learn(learner, MIDDLE_ROUNDS, MIDDLE_FLOOR)
            spacing = learner.spacing / 2
            yield from self.follow(learner, learner.split(spacing, MIDDLE_FLOOR if spacing > finest else 0.0))
            if learner.spacing > spacing:
                yield from self.follow(learner, learner.start(0.0))
                break

    def follow(self, learner: Learner, work: Iterator[float]) -> Generator[Iterate[Dipoles], None, Any]:
        """Do the work, with a step now and then, and return what it returns."""
        while True:
            try:
                self._work += next(work)
            except StopIteration as end:
                return end.value
            if self._work > WORK_PER_STEP:
                yield self._step(learner)

    def _learn(self, learner: Learner, rounds: int, floor: float) -> Iterator[Iterate[Dipoles]]:
        for _ in range(rounds):
            yield from self.follow(learner, learner.prune(floor))
            yield from self.follow(learner, learner.advance(floor))
            self._rounds += 1
            yield self._step(learner)

    def _step(self, learner: Learner) -> Iterate[Dipoles]:
        self._work = 0.0
        return Iterate(max(self._rounds, 1), self._total, learner.snapshot, stage=self._stage)


def _details(problem: Problem, learner: Learner, errors: dict[str, float]) -> dict[str, Any]:
    levels = problem.snr_db.copy()
    if not problem.noise_is_stated:
        for frequency, variance in zip(problem.frequencies, learner.variances, strict=True):
            levels[frequency.place] = noise.snr_db_at(POWER, variance)
    return {
        "snr_db_by_frequency": levels.tolist(),
        "spacing": learner.spacing,
        "prior": learner.prior.name,
        "held_out_error_by_prior": errors,
    }
