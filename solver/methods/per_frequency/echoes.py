"""Errors that neighbouring directions share, such as a chamber's echoes. More samples do not average them out."""

import numpy as np

from mcviewer.solver.diagnostics import misfit
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.problem import POWER, Problem
from mcviewer.solver.physics.dipole_operator import radiate
from mcviewer.solver.sources.directions import at_most

# Independent noise alone makes the held-out error's power up to this many times its own.
INDEPENDENT = 1.5
# Echoes also show as noise that no current in the cube explains, and count as at most this many times that.
LARGEST = 10.0
# Weaker ones, as a share of the power, change no picture.
FAINTEST = 1e-3
# Echoes are uneven, and the strongest would pass for current. So they count as this many times their mean.
CAUTION = 2.5
# The misfit must be this many times its part that differs between neighbours, over at most this many directions.
CORRELATED, MOST_DIRECTIONS = 1.1, 2000


def share_of_power(problem: Problem, learner: Learner, held_out_power: float) -> float:
    """What the held-out error shows of echoes, or 0 if noise or the source's own detail accounts for it.

    `held_out_power` is the power of that error in one value, as a share of a value's mean power.
    """
    noise = float(np.mean([frequency.variance for frequency in problem.frequencies])) / POWER
    share = min(held_out_power, LARGEST * noise)
    if problem.noise_is_stated or share < max(INDEPENDENT * noise, FAINTEST):
        return 0.0
    measured = at_most(problem.measurements, MOST_DIRECTIONS)
    predicted = radiate(learner.snapshot(), measured)
    if misfit.misfit(measured, predicted) < CORRELATED * misfit.scatter(measured, predicted):
        return 0.0
    return share
