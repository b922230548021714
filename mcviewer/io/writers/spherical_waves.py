"""Spherical wave expansions, as TICRA's .sph."""

from typing import BinaryIO

import numpy as np

from mcviewer.io.vendors.grasp_sph import TO_VOLTS, places
from mcviewer.io.writers.patterns import say


def write_partition(coefficients: np.ndarray, hertz: float, remark: str, stream: BinaryIO) -> None:
    """`coefficients` are those of rE in volts. TICRA's programs put the frequency in line 1, and FEKO in line 4."""
    degree, order = len(coefficients), coefficients.shape[1] // 2
    say(
        stream,
        f"SWE by mcviewer, Freq [GHz]: {hertz / 1e9:.12g}",
        remark,
        f"{2 * degree + 2:6d}{2 * order + 2:6d}{degree:6d}{order:6d}",
        f" Frequency = {hertz:.11E} Hz",
        *["  0.0" * 5] * 2,
        *["unused"] * 2,
    )
    for m in range(order + 1):
        rows = coefficients[places(degree, order, m)] / TO_VOLTS
        say(stream, f"{m:6d} {np.sum(np.abs(rows) ** 2) / 2:19.11E}")
        np.savetxt(stream, rows.view(float), "%19.11E")
