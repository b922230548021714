"""How far a fit may be from the truth: by draws from its posterior, and by how far other priors move it."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.estimation.hidden_current import HiddenCurrent, hidden_current
from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.learning import TRIAL_ROUNDS
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.scoring.current_error import current_errors

DRAWS = 4


@dataclass(frozen=True, eq=False)
class ErrorBar:
    """The current's variance is the sum of the squared `deviations`, which make it wrong by the share `error`.

    If the data and the prior leave less open than the source space itself does, that share `is_bound`. It includes
    any `hidden` current, which no deviation shows.
    """

    deviations: list[Dipoles]
    error: float
    is_bound: bool
    hidden: HiddenCurrent | None = None


def error_bar(fit: Fit) -> ErrorBar:
    """Without matrices each round is a full solve, so there one alternative prior learns for one round."""
    found, prior = fit.snapshot(), fit.prior
    deviations = []
    for other, weight in prior.alternatives()[: None if fit.uses_matrices else 1]:
        moved = fit.under(other.updated(fit.posterior))
        for _ in range(TRIAL_ROUNDS - 1 if fit.uses_matrices else 0):
            moved = moved.under(moved.learnt)
        deviations.append(found.mixed(-weight, moved.snapshot(), weight))
    drawn = fit if (narrower := prior.for_draws()) is prior or not fit.uses_matrices else fit.under(narrower)
    mean, draws = drawn.snapshot(), list(drawn.draws(DRAWS))
    weight = prior.draw_weight / np.sqrt(len(draws))
    deviations += [mean.mixed(-weight, draw, weight) for draw in draws]
    squares = [np.nanmean(current_errors(found.mixed(1, one, 1), found) ** 2) for one in deviations]
    hidden = hidden_current(found) if fit.problem.domain.support is None and fit.uses_matrices else None
    error = float(np.hypot(np.sqrt(sum(squares)), hidden.share if hidden else 0))
    return ErrorBar(deviations, max(error, prior.least_error), error < prior.least_error, hidden)
