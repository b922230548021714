"""A trial of a static current, from samples on its lattice."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.diagnostics import polarization
from mcviewer.solver.errors import InputError
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.physics.far_field import FarField, Observation, invert
from mcviewer.solver.sources import sampling


def degrade(far_field: FarField, settings: Settings) -> FarField:
    """Add the noise, then thin out: the noise level refers to all the samples."""
    if settings.add_noise is not None:
        far_field = sampling.add_noise(far_field, settings.add_noise, settings.seed)
    return sampling.thin(far_field, settings.rate, settings.seed, settings.mask)


class LatticeTrial(Trial):
    observation: Observation

    def __init__(self, dataset: Dataset, settings: Settings, methods: Sequence[str]) -> None:
        super().__init__(dataset, settings)
        given, settings = dataset.lattice, self.settings
        assert given is not None
        order = given.model.order
        settings.check(methods, order)
        solving = max((METHODS[name].load().memory(order, self.parameters) for name in methods), default=0)
        memory.require(
            solving + memory.volume_bytes(settings.grid) + (12 + len(methods)) * 48 * (2 * order + 1) ** 3,
            f"order {order} with patch {settings.patch} on a grid of {settings.grid}",
            "lower the grid, the patch or the rank, or close other programs",
        )
        with np.errstate(all="ignore"), one_blas_thread():
            self.observation = self._observe(given)
            self.check_size(float(np.abs(self.observation.spectrum).max()))
        self.observed = self.observation.observed

    def _observe(self, given: FarField) -> Observation:
        settings: Any = self.settings
        model = replace(given.model, kind=settings.model)
        far_field = degrade(replace(given, model=model), settings)
        self.findings.check_real(far_field.measurements)
        p = settings.polarization
        if p == "auto":
            p = polarization.estimate(far_field)
            self.findings.details["estimated_polarization"] = list(p)
        far_field = replace(far_field, model=replace(model, polarization=p))
        carried = self.findings.estimate_snr(given) if settings.snr == "auto" else settings.snr
        snr_db = sampling.combined_snr(None if carried == "clean" else carried, settings.add_noise)
        if model.kind == "curl":
            self.findings.check_curl(far_field, snr_db)
        return invert(far_field, snr_db)

    def current_of(self, iterate: Iterate) -> SpectralCurrent:
        return SpectralCurrent(iterate.snapshot())

    def curves(self, iterate: Iterate, current: SpectralCurrent) -> dict[str, float]:
        spectrum, model = current.coefficients, self.observation.model
        found = {
            "model_residual": model.residual(spectrum),
            "data_misfit": self.observation.far_field.misfit(spectrum if iterate.fit is None else iterate.fit()),
        }
        if iterate.unprojected is not None:
            found["model_residual_before"] = model.residual(iterate.unprojected())
        if (error := self.scorer.spectral_error(spectrum)) is not None:
            found["error"] = error
        return found

    def details(self, iterate: Iterate) -> dict[str, Any]:
        return {"snr_db": self.observation.snr_db, **iterate.details}

    def assess(self, method: str, current: SpectralCurrent) -> tuple[dict[str, float], list[str]]:
        spectrum = current.coefficients
        if not np.isfinite(spectrum).all():
            raise InputError(f"{method} diverged; try a smaller mu or rank, or precision float64")
        fit = {
            "model_residual": self.observation.model.residual(spectrum),
            "data_misfit": self.observation.far_field.misfit(spectrum),
        }
        return self.scorer.accuracy(current) | fit, []

    @cached_property
    def _split(self) -> tuple[Observation, FarField]:
        random = sampling.generator(self.settings.seed, sampling.Stream.VALIDATION)
        fitted, held = sampling.hold_out(self.observation.far_field, random)
        return invert(fitted, self.observation.snr_db), held

    def without_held_out(self) -> Observation:
        return self._split[0]

    def held_out_error(self, current: SpectralCurrent) -> float:
        return self._split[1].misfit(current.coefficients)
