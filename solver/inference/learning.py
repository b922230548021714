"""The loop round the posterior, for any source space: learn the prior, try its competitor, refine it, and finish."""

from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.spaces.space import Prior

# A competitor learns for so many rounds, and so does an alternative prior.
TRIAL_ROUNDS = 3
# A clear lead cuts the held-out error to this share. Errors well under the second figure come from the noise's floors.
LEAD, LEAST_ERROR = 0.98, 0.015
# The lead must also exceed what chance gives, which is this over the root of the number of held-out readings.
CHANCE = 2.5
LOCATING, SHARPENING = "locating the current", "sharpening the current"


@dataclass(frozen=True)
class Round:
    """Round `number` of about `total`. The final ones have no `stage`, and come with the fit `before` them."""

    fit: Fit
    number: int
    total: int
    stage: str = ""
    before: Fit | None = None


class Learning:
    """Iterate over it for its rounds. `held_out_errors` then has those of the priors that were compared."""

    def __init__(self, problem: Problem, prior: Prior) -> None:
        self._problem, self._prior = problem, prior
        self._rounds, self._stage = 0, LOCATING
        self.held_out_errors: dict[str, float] = {}

    def __iter__(self) -> Iterator[Round]:
        some = self._problem.at_most(self._prior.enough_frequencies)
        fit = yield from self.settle(Fit.first(some, self._prior))
        if fit.prior.is_rough and (finer := fit.learnt.refined(fit.posterior)):
            fit = yield from self.settle(fit.under(finer))
        fit = yield from self._compete(fit.minding_echoes())

        self._stage, prior = SHARPENING, fit.learnt
        while (finer := prior.refined(fit.posterior)) is not None:
            if (prior := finer).is_final and fit.uses_matrices:
                break
            fit = yield from self.settle(fit.under(prior, holds_out=False))
            prior = fit.learnt

        if some is not self._problem:
            yield Round(Fit.first(self._problem, prior, like=fit), 1, 1)
            return
        total = prior.final_rounds if fit.uses_matrices else 1
        for number in range(1, total + 1):
            before, fit = fit, fit.under(prior, holds_out=False, is_final=True)
            has_settled = number > 1 and fit.has_settled
            yield Round(fit, number, number if has_settled else total, before=None if before.holds_out else before)
            if has_settled or number == total:
                return
            prior = fit.learnt

    def settle(self, fit: Fit, most_rounds: int | None = None) -> Generator[Round, None, Fit]:
        """Learn until the current settles, or for the prior's own number of rounds. This fit is the first of them."""
        first, total = self._rounds + 1, self._rounds + (most_rounds or fit.prior.rounds)
        while True:
            self._rounds += 1
            yield Round(fit, self._rounds, total, self._stage)
            if self._rounds == total or (self._rounds > first and fit.has_settled):
                return fit
            fit = fit.under(fit.learnt)

    def _compete(self, fit: Fit) -> Generator[Round, None, Fit]:
        """The fit under the prior that predicts the held-out readings better."""
        counts = [int(part.frequency.is_held.sum()) for part in fit.parts]
        if not any(counts) or (competitor := fit.learnt.competitor(fit.posterior)) is None:
            return fit
        lead = (LEAD - CHANCE / np.sqrt(sum(counts))) ** competitor.handicap

        def wins(error: float, other: float) -> bool:
            return bool(np.hypot(error, LEAST_ERROR) < lead * np.hypot(other, LEAST_ERROR))

        self.held_out_errors = {fit.prior.name: fit.held_out_error}
        noise = np.dot([part.estimator.ceiling or 0.0 for part in fit.parts], counts)
        if not wins(np.sqrt(noise / sum(part.frequency.held_energy for part in fit.parts)), fit.held_out_error):
            return fit
        challenger = yield from self.settle(fit.under(competitor), TRIAL_ROUNDS)
        if not fit.has_settled and fit.uses_matrices:
            fit = yield from self.settle(fit.under(fit.learnt), TRIAL_ROUNDS)
        self.held_out_errors = {one.prior.name: one.held_out_error for one in (fit, challenger)}
        return challenger if wins(challenger.held_out_error, fit.held_out_error) else fit


def rough_fit(problem: Problem, rounds: int, learns: bool = True) -> Fit:
    """A quick one, with its held-out error, for choosing among source spaces."""
    prior = problem.space.prior(learns)
    return deque(Learning(problem, prior).settle(Fit.first(problem, prior), rounds), maxlen=1)[0].fit
