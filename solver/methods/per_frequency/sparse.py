"""adaptive: a current that flows in the same places at all frequencies, under the prior that predicts best."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import echoes, noise, priors
from mcviewer.solver.methods.per_frequency.in_box import POWER, BoxProblem
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.priors import SMOOTH, WIRES
from mcviewer.solver.model.dipoles import Dipoles

# The least noise, as a share of the samples' energy, on the coarsest points and on all others but the finest.
COARSE_FLOOR, MIDDLE_FLOOR = 2e-5, 1e-6
# Rounds without the held-out samples: on the coarsest points, on finer ones, and then for each of the two priors.
COARSE_ROUNDS, SPLIT_ROUNDS, RIVAL_ROUNDS = 3, 6, 3
# Rounds with all the samples: at each spacing but the finest, and at that.
MIDDLE_ROUNDS, FINAL_ROUNDS = 2, {WIRES: 6, SMOOTH: 5}
# The residual is searched for dropped sources at most this many times.
REVIVALS = 2
# The smooth prior must cut the held-out error to this share: it blurs a wire, while the other only roughens a sheet.
# Errors well under the second figure come from the floors above, and tell nothing of the priors.
LEAD, LEAST_ERROR = 0.98, 0.015
# The lead must also exceed what chance gives, which is this over the root of the number of held-out values.
CHANCE = 2.5
# Echoes hide the priors' difference. A current then counts as a sheet if it is this broad within these wavelengths.
SHEET_BREADTH, SHEET_REACH = 0.33, 0.4
# Within a round, a step is yielded after about this many multiplications. A clock would make the steps unrepeatable.
WORK_PER_STEP = 5e9


def solve(problem: BoxProblem) -> Iterator[Iterate[Dipoles]]:
    search = _Search(problem)
    learner, errors = yield from search.choose_prior()
    yield from search.split_to_finest(learner)
    total = FINAL_ROUNDS[learner.prior]
    for number in range(1, total + 1):
        yield from search.follow(learner, learner.prune(0.0))
        yield from search.follow(learner, learner.advance(0.0))
        if not problem.noise_is_stated:
            learner.learn_noise()
        yield Iterate(number, total, learner.snapshot, details=_details(problem, learner, errors, search.echo))


class _Search:
    """The steps before the final rounds."""

    def __init__(self, problem: BoxProblem) -> None:
        self._problem = problem
        self._stage, self._rounds, self._work = "weighing priors", 0, 0.0
        self.echo = 0.0
        self._total = COARSE_ROUNDS + SPLIT_ROUNDS + 1
        self._total += MIDDLE_ROUNDS * (len(problem.spacings) - 1)

    def choose_prior(self) -> Generator[Iterate[Dipoles], None, tuple[Learner, dict[str, float]]]:
        """The learner that predicts the held-out samples better, and each one's relative error on them."""
        wires = Learner(self._problem, WIRES)
        yield from self.follow(wires, wires.start(COARSE_FLOOR))
        yield from self._learn(wires, COARSE_ROUNDS, COARSE_FLOOR)
        for spacing in self._problem.spacings[1:2]:
            yield from self.follow(wires, wires.split(spacing, MIDDLE_FLOOR))
        yield from self._learn(wires, SPLIT_ROUNDS, MIDDLE_FLOOR)

        frequencies = self._problem.frequencies
        energy, count = sum(part.held.energy for part in frequencies), sum(part.held.count for part in frequencies)
        if not energy:
            return wires, {}
        error, lead = wires.held_out_error(), LEAD - CHANCE / np.sqrt(count)
        self.echo = echoes.share_of_power(self._problem, wires, error)
        noise_error = np.sqrt(sum(part.variance * part.held.count for part in frequencies) / energy)
        if not self.echo and not _beats(noise_error, error, lead):
            return wires, {WIRES.name: error}

        wires.echo_floor = echoes.CAUTION * self.echo / wires.freedom()
        smooth = wires.branch(SMOOTH)
        self._total += 2 * RIVAL_ROUNDS
        for learner in wires, smooth:
            yield from self._learn(learner, RIVAL_ROUNDS, MIDDLE_FLOOR)
        errors = {learner.prior.name: learner.held_out_error() for learner in (wires, smooth)}
        if self.echo and not _beats(errors[WIRES.name], errors[SMOOTH.name], lead):
            breadth = priors.breadth(wires.points, wires.moments, SHEET_REACH * self._problem.wavelength)
            if breadth > SHEET_BREADTH:
                return smooth, errors
        return smooth if _beats(errors[SMOOTH.name], errors[WIRES.name], lead) else wires, errors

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


def _beats(error: float, rival: float, lead: float) -> bool:
    return bool(np.hypot(error, LEAST_ERROR) < lead * np.hypot(rival, LEAST_ERROR))


def _details(problem: BoxProblem, learner: Learner, errors: dict[str, float], echo: float) -> dict[str, Any]:
    levels = problem.snr_db.copy()
    if not problem.noise_is_stated:
        for frequency, variance in zip(problem.frequencies, learner.variances, strict=True):
            levels[frequency.place] = noise.snr_db_at(POWER, variance)
    return {
        "snr_db_by_frequency": levels.tolist(),
        "echo_db": float(10 * np.log10(echo)) if echo else None,
        "spacing": learner.spacing,
        "prior": learner.prior.name,
        "held_out_error_by_prior": errors,
    }
