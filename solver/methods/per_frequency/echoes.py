"""Errors that neighbouring directions share, such as a chamber's echoes. More samples do not average them out."""

import numpy as np

from mcviewer.solver.methods.per_frequency.in_box import POWER, BoxProblem
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring import misfit
from mcviewer.solver.sources.directions import at_most

# Independent noise alone makes the held-out error's power up to this many times its own.
INDEPENDENT = 1.5
# Echoes also show as noise that no current in the cube explains, and count as between these multiples of that.
LEAST, LARGEST = 2.5, 10.0
# Weaker ones, as a share of the power, change no picture.
FAINTEST = 1e-3
# Echoes are uneven, and the strongest would pass for current. So they count as this many times their mean.
CAUTION = 2.5
# The misfit must be this many times its part that differs between neighbours, over at most this many directions.
CORRELATED, MOST_DIRECTIONS = 1.2, 2000


def share_of_power(problem: BoxProblem, learner: Learner, held_out_error: float) -> float:
    """What the held-out error shows of echoes, or 0 if noise or the source's own detail accounts for it."""
    noise = float(np.mean([frequency.variance for frequency in problem.frequencies])) / POWER
    held = [frequency.held for frequency in problem.frequencies]
    power = held_out_error**2 * sum(part.energy for part in held) / sum(part.count for part in held) / POWER
    # Patches in the side lobes see little of echoes that follow the beam, so the relative error counts too.
    is_large = max(power, held_out_error**2) > INDEPENDENT * noise
    share = float(np.clip(power, LEAST * noise, LARGEST * noise))
    if problem.noise_is_stated or not is_large or share < FAINTEST:
        return 0.0
    measured = at_most(problem.measurements, MOST_DIRECTIONS)
    predicted = radiate(learner.snapshot(), measured)
    if misfit.misfit(measured, predicted) < CORRELATED * misfit.scatter(measured, predicted):
        return 0.0
    return share
