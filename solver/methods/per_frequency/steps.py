"""The solver's rounds as a method's steps."""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.inference import noise
from mcviewer.solver.inference.error_bar import error_bar
from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.learning import Learning, Round
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.scoring.current_error import current_errors

# A solve that ran out of rounds has converged if the last changed its blurred current by less than this share.
LAST_CHANGE = 0.01


def steps(problem: Problem, learns: bool) -> Iterator[Iterate[Dipoles]]:
    learning = Learning(problem, problem.space.prior(learns))
    for one in learning:
        fit = one.fit
        if one.stage:
            yield Iterate(one.number, one.total, fit.snapshot, stage=one.stage)
        else:
            details = _details(fit) | {
                "held_out_error_by_prior": learning.held_out_errors,
                "converged": _has_converged(one),
            }
            bar = partial(error_bar, fit)
            shown = problem.presented([fit.snapshot()])[0] if one.number == one.total else fit.snapshot()
            yield Iterate(
                one.number, one.total, partial(deepcopy, shown), details=details, error_bar=bar, draws=fit.draws
            )


def _has_converged(last: Round) -> bool:
    """Points may go on trading current among themselves, which no picture shows."""
    fit, before = last.fit, last.before
    if not all(solution.converged for solution in fit.solutions):
        return False
    if before is None or fit.has_settled or last.number < last.total:
        return before is None or fit.has_settled
    return bool(np.nanmax(current_errors(fit.snapshot(), before.snapshot())) < LAST_CHANGE)


def _details(fit: Fit) -> dict[str, Any]:
    problem = fit.problem
    levels = np.full(len(problem.measurements.distinct_wavenumbers), noise.BEST_SNR_DB)
    for part in fit.next_parts:
        levels[part.frequency.place] = noise.snr_db_at(noise.POWER, part.variance)
    return fit.prior.details() | {
        "prior": fit.prior.name,
        "snr_db_by_frequency": [float(level if problem.snr_db is None else problem.snr_db) for level in levels],
        "echo_db": float(10 * np.log10(fit.echo_share)) if fit.echo_share else None,
    }
