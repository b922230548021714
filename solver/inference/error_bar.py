"""How far a fit may be from the truth: by draws from its posterior, and by how far other priors move it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mcviewer.solver.estimation.hidden_current import HiddenCurrent, hidden_current, stands_on_ground
from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.learning import TRIAL_ROUNDS
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.scoring.current_error import current_errors, pattern_errors

DRAWS = 4
# A mast and a cage of wires on a ground radiate alike, so with no support neither is known better than this.
ON_GROUND = 0.045


@dataclass(frozen=True, eq=False)
class ErrorBar:
    """The current's variance is the sum of the squared `deviations`, which make it wrong by the share `error`.

    If the data and the prior leave less open than the source space itself does, that share `is_bound`. It includes
    any `hidden` current, which no deviation shows. Equivalent currents that the field does not settle have no error
    but that `of_pattern`.
    """

    deviations: list[Dipoles]
    error: float
    is_bound: bool
    hidden: HiddenCurrent | None = None
    of_pattern: bool = False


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
    domain = fit.problem.domain
    # Two kinds of current on a surface can radiate any field in many ways.
    of_pattern = domain.sources == BOTH and domain.support is not None and not domain.zero_field
    found, *deviations = fit.problem.presented([found, *deviations])
    errors = pattern_errors if of_pattern else partial(current_errors, detail=fit.problem.detail)
    squares = [np.nanmean(errors(found.mixed(1, one, 1), found) ** 2) for one in deviations]
    if (phase_errors := fit.problem.phase_errors) is not None:
        squares.append(np.mean(phase_errors**2))
    hidden = hidden_current(found) if domain.support is None and fit.uses_matrices else None
    error = float(np.hypot(np.sqrt(sum(squares)), hidden.share if hidden else 0))
    least = ON_GROUND if domain.support is None and stands_on_ground(found) else prior.least_error
    return ErrorBar(deviations, max(error, least), error < least, hidden, of_pattern)
