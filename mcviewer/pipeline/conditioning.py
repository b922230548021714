"""From a dataset's samples of a static current to those that the methods get, with their p and their noise."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from mcviewer.data.settings import METHOD_PARAMETERS, Settings
from mcviewer.pipeline.trust import Findings
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.instrument import calibration, wild_samples
from mcviewer.solver.estimation.instrument.calibration import Cable
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.sources import sampling
from mcviewer.solver.sources.static_samples import StaticSamples, degrade

FREE_CAVEAT = (
    "Under the free model, gradients radiate nothing: that part of the current comes from the prior, not the data."
)


def _without(samples: StaticSamples, wild: np.ndarray) -> StaticSamples:
    return samples.select(~wild) if wild.any() else samples


def _sound(samples: StaticSamples, cable: Cable | None) -> tuple[StaticSamples, np.ndarray]:
    """The samples less the cable and less the wild ones, and the mask of those."""
    corrected = samples if cable is None else cable.removed_from(samples)
    wild = wild_samples.find(corrected)
    return _without(corrected, wild), wild


def _find_cable(samples: StaticSamples) -> Cable:
    """Most wild samples show only once the cable is known, and they blur it. So it is found again without them."""
    cable, wild = Cable(), wild_samples.find(samples, calibrated=False)
    for _ in range(wild_samples.PASSES):
        found = calibration.find(_without(samples, wild))
        if found is None:
            raise InputError(
                "these samples are too few or too weak to calibrate; measure more directions, or leave out --calibrate"
            )
        cable, before, wild = found, wild, _sound(samples, found)[1]
        if np.array_equal(wild, before):
            break
    return cable


def condition(given: StaticSamples, resolved: Settings, findings: Findings) -> tuple[StaticSamples, float | None]:
    """The samples, and their SNR in dB or None if they are clean."""
    settings: Any = resolved
    model = replace(given.model, kind=settings.model)
    measured = degrade(replace(given, model=model), settings.rate, settings.add_noise, settings.seed, settings.mask)
    cable = _find_cable(measured) if settings.calibrate else None
    if cable is not None:
        findings.note_cable(cable, measured)
    samples, wild = _sound(measured, cable)
    if wild.any():
        findings.note_wild(measured.select(wild), len(measured))
    findings.check_band(samples)
    is_real = findings.check_real(samples, calibrated=cable is not None)

    p = settings.polarization
    is_stated = p != "auto"
    if not is_stated and model.kind != FREE:
        p = findings.estimate_polarization(samples)
    samples = replace(samples, model=replace(model, polarization=p))

    carried = settings.snr
    if carried == "auto":
        is_degraded = settings.add_noise is not None or len(measured) < len(given)
        carried = findings.estimate_snr(_sound(given, cable)[0] if is_degraded else samples)
    snr_db = sampling.combined_snr(None if carried == "clean" else carried, settings.add_noise)

    if model.kind == "curl":
        findings.check_curl(samples, snr_db)
    if model.kind == FREE:
        findings.warnings.append(FREE_CAVEAT)
    elif is_stated and is_real:
        findings.check_polarization(samples, snr_db)
    return samples, snr_db


class Conditioner:
    """For one dataset. The checks can take seconds, so trials that differ only in a method's parameters share them."""

    def __init__(self) -> None:
        self._done: dict[str, tuple[StaticSamples, float | None, Findings]] = {}

    def __call__(self, given: StaticSamples, resolved: Settings) -> tuple[StaticSamples, float | None, Findings]:
        shared = replace(resolved, **{name: getattr(Settings, name) for name in METHOD_PARAMETERS})
        if (key := repr(shared)) not in self._done:
            findings = Findings()
            self._done[key] = *condition(given, shared, findings), findings
        samples, snr_db, findings = self._done[key]
        return samples, snr_db, deepcopy(findings)
