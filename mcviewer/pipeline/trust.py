"""What can be said of data with no reference: their noise, their faults, and how well the model fits them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mcviewer.data.units import frequency_text
from mcviewer.solver.estimation.instrument import calibration, polarization, realness
from mcviewer.solver.estimation.instrument.mixed_polarization import PolarizationFit, degrees_between
from mcviewer.solver.estimation.noise.static import noise_variance, snr_db_of
from mcviewer.solver.model.lattice_model import LatticeModel, unit_polarization
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources.static_samples import StaticSamples

# p to three digits leaves about this much of exact data unexplained.
HARMLESS_SHARE = 1e-3
# With a larger error than this, in degrees, p counts as not determined.
VAGUE_DEGREES = 5.0
# The widest that the cube may be, in the longest wavelengths, before the band's gap needs a warning.
LOWEST_STEPS = 3.0
# A note names so many of the samples that were set aside.
MOST_NAMED = 10


def _vector_text(vector: np.ndarray, form: str) -> str:
    return "(" + ", ".join(format(value + 0, form) for value in vector).replace("-", "−") + ")"


def _error_text(found: PolarizationFit) -> str:
    return f"{max(found.error, 0.001):.2g}°"


@dataclass
class Findings:
    """`details` and `metrics` go into every result of a trial, and so do the `warnings`.

    The rest is for the error bars: a `better_model` where the data cast doubt on the trial's own, the error in degrees
    of an estimated p, and `is_unreal` for phases that no real current gives.
    """

    details: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    better_model: LatticeModel | None = None
    polarization_error: float = 0.0
    is_unreal: bool = False

    def note(self, sentence: str) -> None:
        self.details.setdefault("notes", []).append(sentence)

    def estimate_snr(self, samples: StaticSamples) -> float | None:
        variance = noise_variance(samples)
        if variance is None:
            lack = "±ℓ pairs" if isinstance(samples, FarField) else "close or opposite samples"
            self.warnings.append(
                f"The noise cannot be estimated, since the data have neither {lack} nor a radial part. "
                "They are taken as clean; state their SNR if they are not."
            )
            return None
        snr_db = snr_db_of(samples, variance)
        self.details["estimated_snr_db"] = snr_db
        return snr_db

    def note_cable(self, cable: calibration.Cable, samples: StaticSamples) -> None:
        side, degrees = samples.model.side, float(np.degrees(cable.phase))
        self.details |= {
            "calibration_phase_deg": degrees,
            "calibration_delay": cable.delay * side,
            "sign_is_open": True,
        }
        sentence = (
            f"Calibration removed a phase of {round(degrees, 2) + 0:g}° and a delay of length "
            f"{round(cable.delay, 5) * side + 0:.5g}. The sign of J stays open."
        )
        if period := calibration.delay_period(samples):
            sentence += f" Frequencies in equal steps give the delay only up to multiples of {period * side:.5g}."
        self.note(sentence.replace(" -", " −"))

    def note_wild(self, wild: StaticSamples, total: int) -> None:
        measurements = wild.measurements
        listed = [
            {"direction": direction.tolist(), "wavenumber": float(wavenumber)}
            for direction, wavenumber in zip(measurements.directions, measurements.wavenumbers, strict=True)
        ]
        if isinstance(wild, FarField):
            listed = [entry | {"index": index.tolist()} for entry, index in zip(listed, wild.index, strict=True)]
            names = [f"ℓ = {_vector_text(index, '.0f')}" for index in wild.index[:MOST_NAMED]]
        else:
            places = zip(wild.directions[:MOST_NAMED], wild.wavenumbers, strict=False)
            names = [f"{_vector_text(direction, '.3f')} at κ = {wavenumber:.4g}" for direction, wavenumber in places]
        self._set_aside(listed, names, total)

    def note_wild_readings(self, samples: Measurements | Scan, rows: np.ndarray, total: int, unit: str) -> None:
        """`rows` are among the `samples` of a per-frequency current, of which the solve was given `total`."""
        key, places = ("position", samples.positions) if isinstance(samples, Scan) else ("direction", samples.places)
        listed: list[dict[str, Any]] = [
            {"row": row, key: places[row].tolist(), "wavenumber": float(samples.wavenumbers[row])}
            for row in rows.tolist()
        ]
        names = [
            f"{_vector_text(places[row].round(9), '.3g')} at {frequency_text(float(samples.wavenumbers[row]), unit)}"
            for row in rows[:MOST_NAMED]
        ]
        self._set_aside(listed, names, total)

    def _set_aside(self, listed: list[dict[str, Any]], names: list[str], total: int) -> None:
        if len(listed) > MOST_NAMED:
            names = [*names, f"and {len(listed) - MOST_NAMED} more, which the result's details list"]
        self.details["set_aside"] = listed
        verb = "was" if len(listed) == 1 else "were"
        self.note(f"{len(listed)} of {total} samples {verb} set aside, being far from the fit: {'; '.join(names)}.")

    def check_band(self, samples: StaticSamples) -> None:
        if isinstance(samples, FarField):
            return
        steps = float(samples.wavenumbers.min()) * samples.model.side / (2 * np.pi)
        if steps > LOWEST_STEPS:
            self.warnings.append(
                f"The band has no low frequencies: at its lowest, the cube is {steps:.2g} wavelengths wide. A smooth "
                "current has most of its energy below that, so its broad parts come from the prior, and no held-out "
                "sample can check them. Measure down to one wavelength."
            )

    def check_real(self, samples: StaticSamples, calibrated: bool) -> bool:
        """Whether the data can come from a real current."""
        share = realness.unreal_share(samples, calibrated)
        if share:
            self.is_unreal = True
            remedy = "Use --calibrate to remove a cable's phase and delay, or"
            if calibrated:
                remedy = "The phase and delay of --calibrate do not account for it. Use"
            self.warnings.append(
                f"The data do not fit a real current: {share:.0%} of the field has phases that none can give. "
                f"{remedy} --current per-frequency if the source is an antenna."
            )
        return not share

    def estimate_polarization(self, samples: StaticSamples) -> tuple[float, float, float]:
        found = polarization.estimate_with_error(samples)
        p = unit_polarization(found.p)
        self.details |= {"estimated_polarization": list(p), "polarization_error_deg": found.error}
        self.note(
            f"p was estimated as {_vector_text(found.p, '.4f')}, to about {_error_text(found)}; its sign is arbitrary."
        )
        self.polarization_error = found.error
        if found.error > VAGUE_DEGREES:
            self.better_model = replace(samples.model, polarization=p)
            self.warnings.append(
                f"The data do not determine p: it may be {_error_text(found)} off, or more. "
                "Give the polarization as X,Y,Z, measure more directions, or use --model free."
            )
        return p

    def check_polarization(self, samples: StaticSamples, snr_db: float | None) -> None:
        if found := polarization.better(samples, snr_db):
            self.details["better_polarization"] = found.p.tolist()
            self.better_model = replace(samples.model, polarization=unit_polarization(found.p))
            self.polarization_error = found.error
            self.warnings.append(
                f"The data contradict the stated p: {_vector_text(found.p, '.4f')}, which is "
                f"{degrees_between(found.p, samples.model.p):.1f}° away, fits them better. Use --polarization auto, "
                "or --model free if the current has no one polarization."
            )

    def check_curl(self, samples: StaticSamples, snr_db: float | None) -> None:
        """Compare what the curl model cannot explain with what the noise accounts for."""
        share = self.metrics["unexplained"] = polarization.unexplained(samples)
        power = float(np.mean(np.abs(samples.values) ** 2)) or 1.0
        stated = 0.0 if snr_db is None else 1 / (1 + 10 ** (snr_db / 10))
        expected = self.metrics["unexplained_by_noise"] = (
            max(stated, (noise_variance(samples) or 0) / power) / 3
        ) ** 0.5
        if share > HARMLESS_SHARE and share**2 > expected**2 * (1.5 + 6 / len(samples) ** 0.5):
            self.better_model = replace(samples.model, kind="mixed")
            self.warnings.append(
                f"The curl model cannot explain {share:.1%} of the far field, and noise accounts for {expected:.1%}. "
                "Check p (polarization auto estimates it), or use the mixed model."
            )
