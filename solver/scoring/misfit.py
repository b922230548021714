"""How far a predicted field is from the measured one, and whether noise accounts for that."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.measurements import SampleRows

# A smaller misfit than this changes no picture.
HARMLESS_MISFIT = 0.03
# A good chamber's echoes stay below this. They are smooth, so only a stated noise level can count them.
USUAL_ECHOES = 0.1
# The misfit is far above the noise from this factor on.
FAR_ABOVE = 2.0
# From here on the current explains less than three quarters of the power.
HOPELESS_MISFIT = 0.5
CUBE_REMEDY = "The cube or the support may miss part of the source: check --side, --center and --support."


def _relative_power(measured: SampleRows, differences: np.ndarray) -> float:
    """The feed gives each frequency its own amplitude, so all count alike. A silent one takes no part."""
    error, power = (
        np.bincount(measured.frequency_numbers, np.sum(np.abs(values) ** 2, axis=1))
        for values in (differences, measured.values)
    )
    return float(np.mean(error[power > 0] / power[power > 0])) if power.any() else 0.0


def misfit(measured: SampleRows, predicted: np.ndarray) -> float:
    """‖predicted − measured‖ / ‖measured‖, as a root mean square over the frequencies."""
    return _relative_power(measured, predicted - measured.values) ** 0.5


def scatter(measured: SampleRows, predicted: np.ndarray) -> float:
    """The part of the misfit that differs between neighbouring directions. Noise does, and a missed source not."""
    residuals, steps = predicted - measured.values, np.zeros_like(predicted)
    for rows in measured.rows_by_frequency():
        directions = measured.neighbourhoods[rows]
        neighbours = KDTree(directions).query(directions, k=[min(2, len(rows))])[1][:, 0]
        steps[rows] = (residuals[rows] - residuals[rows[neighbours]]) / np.sqrt(2)
    return _relative_power(measured, steps) ** 0.5


def misfit_warning(
    measured: SampleRows, predicted: np.ndarray, stated_snr_db: float | None, remedy: str = CUBE_REMEDY
) -> str | None:
    found = misfit(measured, predicted)
    noise = scatter(measured, predicted) if stated_snr_db is None else (1 + 10 ** (stated_snr_db / 10)) ** -0.5
    remedy += " Otherwise the data hold echoes, drift, or components that are mixed up."
    if found > max(USUAL_ECHOES if stated_snr_db is None else HARMLESS_MISFIT, FAR_ABOVE * noise):
        return f"The misfit is {found:.0%}, far above the noise of {noise:.1%}. {remedy}"
    if found > HOPELESS_MISFIT and stated_snr_db is None:
        return f"The misfit is {found:.0%}, so most of the picture rests on little. {remedy}"
    return None
