"""A trial of a static current, from samples on its lattice or off it."""

from collections.abc import Generator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.pipeline import static_error
from mcviewer.pipeline.conditioning import Conditioner
from mcviewer.pipeline.error_bars import ErrorBars, Step
from mcviewer.pipeline.scoring import Scorer
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.uncertainty import held_out
from mcviewer.solver.methods import LATTICE, METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import Observation
from mcviewer.solver.sources import sampling, static_samples
from mcviewer.solver.sources.static_samples import StaticSamples


class StaticTrial(Trial):
    observation: Observation | OffLatticeObservation

    def __init__(
        self, dataset: Dataset, settings: Settings, methods: Sequence[str], conditioner: Conditioner | None = None
    ) -> None:
        super().__init__(dataset, settings)
        given, settings = dataset.static_samples, self.settings
        order = given.model.order
        settings.check(methods, order)
        sizes = () if self.problem == LATTICE else (len(given),)
        solving = max(
            (METHODS[name].load(self.problem).memory(order, self.parameters, *sizes) for name in methods), default=0
        )
        memory.require(
            solving + memory.volume_bytes(settings.grid) + (12 + len(methods)) * 48 * (2 * order + 1) ** 3,
            f"order {order} with patch {settings.patch} on a grid of {settings.grid}",
            "lower the grid, the patch or the rank, or close other programs",
        )
        with np.errstate(all="ignore"), one_blas_thread():
            self.samples, snr_db, self.findings = (conditioner or Conditioner())(given, settings)
            self.scorer = Scorer(dataset.reference, settings.grid, bool(self.findings.details.get("sign_is_open")))
            self.observation = static_samples.observe(self.samples, snr_db, settings.snr != "auto")
            if isinstance(self.observation, Observation):
                self.observed = self.observation.observed
                self.check_size(float(np.abs(self.observation.spectrum).max()))
            else:
                self.check_size(2 * float(np.abs(given.values).max()) / given.model.side**2)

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
        found = {"snr_db": self.observation.snr_db, **iterate.details}
        if beyond := len(self.dataset.required_far_field()) - len(self.dataset.static_samples):
            found["samples_beyond_order"] = beyond
        return found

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
    def _split(self) -> tuple[StaticSamples, StaticSamples]:
        return held_out.split(self.samples, sampling.generator(self.settings.seed, sampling.Stream.VALIDATION))

    def without_held_out(self) -> Observation | OffLatticeObservation:
        return static_samples.observe(self._split[0], self.observation.snr_db, self.observation.snr_is_stated)

    def held_out_error(self, current: SpectralCurrent) -> float:
        return held_out.error(self._split[1], current.coefficients)

    def estimates_unasked(self, needs_ranking: bool) -> bool:
        return needs_ranking and static_error.is_small(self.samples)

    def _error_bars(
        self, anchor: SpectralCurrent, iterate: Iterate | None, random: np.random.Generator, quick: bool
    ) -> Generator[Step, None, ErrorBars]:
        return static_error.error_bars(
            self.samples, self.observation, self.findings, anchor.coefficients, self.parameters, random, quick
        )
