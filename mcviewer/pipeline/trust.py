"""What can be said of data with no reference: their noise, and how well the model fits them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcviewer.solver.diagnostics import noise, polarization, realness
from mcviewer.solver.physics.far_field import FarField
from mcviewer.solver.physics.measurements import Measurements

# p to three digits leaves about this much of exact data unexplained.
HARMLESS_SHARE = 1e-3


@dataclass
class Findings:
    """`details` and `metrics` go into every result of a trial, and so do the `warnings`."""

    details: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def estimate_snr(self, far_field: FarField) -> float | None:
        variance = noise.variance(far_field)
        if variance is None:
            self.warnings.append(
                "The noise cannot be estimated, since the data have neither ±ℓ pairs nor a radial part. "
                "They are taken as clean; state their SNR if they are not."
            )
            return None
        snr_db = self.details["estimated_snr_db"] = noise.snr_db(far_field, variance)
        return snr_db

    def check_real(self, measurements: Measurements) -> None:
        if share := realness.unreal_share(measurements):
            self.warnings.append(
                f"The data do not fit a real current: {share:.0%} of the field has phases that none can give. Remove "
                "the cable's phase and delay, or use --current per-frequency if the source is an antenna."
            )

    def check_curl(self, far_field: FarField, snr_db: float | None) -> None:
        """Compare what the curl model cannot explain with what the noise accounts for."""
        share = self.metrics["unexplained"] = polarization.unexplained(far_field)
        power = float(np.mean(np.abs(far_field.values) ** 2)) or 1.0
        stated = 0.0 if snr_db is None else 1 / (1 + 10 ** (snr_db / 10))
        expected = self.metrics["unexplained_by_noise"] = (
            max(stated, (noise.variance(far_field) or 0) / power) / 3
        ) ** 0.5
        if share > HARMLESS_SHARE and share**2 > expected**2 * (1.5 + 6 / len(far_field) ** 0.5):
            self.warnings.append(
                f"The curl model cannot explain {share:.1%} of the far field, and noise accounts for {expected:.1%}. "
                "Check p (polarization auto estimates it), or use the mixed model."
            )
