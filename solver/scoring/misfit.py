"""How far a predicted field is from the measured one."""

import numpy as np

from mcviewer.solver.model.measurements import SampleRows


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
