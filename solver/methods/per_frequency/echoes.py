"""Errors that neighbouring directions share, such as a chamber's echoes. More samples do not average them out."""

import numpy as np

from mcviewer.solver.methods.per_frequency.fit import POWER
from mcviewer.solver.methods.per_frequency.layout import Layout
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


def share_of_power(layout: Layout, learner: Learner) -> float:
    """What the held-out error shows of echoes, or 0 if noise or the source's own detail accounts for it."""
    parts, held_out_error = layout.frequencies, learner.held_out_error()
    noise = float(np.mean([part.variance for part in parts])) / POWER
    power = held_out_error**2 * sum(part.held_energy for part in parts) / sum(part.held_count for part in parts) / POWER
    # Patches in the side lobes see little of echoes that follow the beam, so the relative error counts too.
    is_large = max(power, held_out_error**2) > INDEPENDENT * noise
    share = float(np.clip(power, LEAST * noise, LARGEST * noise))
    if layout.snr_db is not None or not is_large or share < FAINTEST:
        return 0.0
    measured = at_most(layout.measurements, MOST_DIRECTIONS)
    predicted = radiate(learner.snapshot(), measured)
    if misfit.misfit(measured, predicted) < CORRELATED * misfit.scatter(measured, predicted):
        return 0.0
    return share
