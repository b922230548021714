"""Using only some of the frequencies."""

import numpy as np

from mcviewer.data import units
from mcviewer.solver.errors import InputError

# A frequency that was printed with a few digits still belongs to a band that ends on it.
_SLACK = 1e-5


def rows_in_band(wavenumbers: np.ndarray, band: tuple[float, float], unit: str) -> np.ndarray:
    """Which of the wavenumbers lie in a band of hertz."""
    if unit not in units.METRES:
        raise InputError("these data have wavenumbers in no known unit, so --frequencies cannot pick among them")
    low, high = (units.to_wavenumber(hertz, unit) for hertz in band)
    inside = (wavenumbers >= low * (1 - _SLACK)) & (wavenumbers <= high * (1 + _SLACK))
    if not inside.any():
        first, last = (units.frequency_text(float(end), unit) for end in (wavenumbers.min(), wavenumbers.max()))
        asked = " and ".join(map(units.hertz_text, band))
        raise InputError(f"no frequency lies between {asked}; the data run from {first} to {last}")
    return np.asarray(inside)
