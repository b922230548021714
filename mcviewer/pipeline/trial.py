"""Running methods on a dataset. The window, the command line and the API all solve through here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.replay import Recorder
from mcviewer.data.settings import Settings
from mcviewer.pipeline.scoring import Scorer
from mcviewer.pipeline.trust import Findings
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.diagnostics import polarization
from mcviewer.solver.errors import LARGEST_CURRENT, InputError
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.physics.far_field import FarField, Observation, invert
from mcviewer.solver.sources import sampling

CURRENT_RANGE = 1 / LARGEST_CURRENT, LARGEST_CURRENT


@dataclass(frozen=True)
class Progress:
    method: str
    iteration: int
    total: int
    stage: str
    seconds: float


def resolve(dataset: Dataset, settings: Settings) -> Settings:
    """Fill in the choices that the settings leave to the dataset."""
    model = dataset.required_far_field().model

    def either(*choices: object) -> object:
        return next(choice for choice in choices if choice is not None)

    return replace(
        settings,
        **{  # type: ignore[arg-type]
            "rank": either(settings.rank, dataset.rank, "auto"),
            "snr": either(settings.snr, dataset.snr_db, "auto"),
            "polarization": either(settings.polarization, model.polarization),
            "model": either(settings.model, model.kind),
        },
    )


def degrade(far_field: FarField, settings: Settings) -> FarField:
    """Add the noise, then thin out: the noise level refers to all the samples."""
    if settings.add_noise is not None:
        far_field = sampling.add_noise(far_field, settings.add_noise, settings.seed)
    return sampling.thin(far_field, settings.rate, settings.seed, settings.mask)


class Trial:
    """One mask and one noise, which every method then gets alike."""

    def __init__(self, dataset: Dataset, settings: Settings, methods: Sequence[str]) -> None:
        self.dataset = dataset
        self.settings = settings = resolve(dataset, settings)
        order = dataset.required_far_field().model.order
        settings.check(methods, order)
        self.parameters = settings.parameters()
        solving = max((METHODS[name].load().memory(order, self.parameters) for name in methods), default=0)
        memory.require(
            solving + memory.volume_bytes(settings.grid) + (12 + len(methods)) * 48 * (2 * order + 1) ** 3,
            f"order {order} with patch {settings.patch} on a grid of {settings.grid}",
            "lower the grid, the patch or the rank, or close other programs",
        )

        self.findings, self.scorer = Findings(), Scorer(dataset.reference, settings.grid)
        with np.errstate(all="ignore"), one_blas_thread():
            self.observation = self._observe(dataset.required_far_field())
            peak = np.abs(self.observation.spectrum).max()
        if peak != 0 and not CURRENT_RANGE[0] < peak < CURRENT_RANGE[1]:
            raise InputError(
                f"the data imply a current of size {peak:.3g}, outside {CURRENT_RANGE[0]:g} to "
                f"{CURRENT_RANGE[1]:g}; check the side and the unit of the field"
            )
        if peak == 0:
            self.findings.warnings.append("The far field is zero everywhere, so every reconstruction is zero.")

    def _observe(self, given: FarField) -> Observation:
        settings: Any = self.settings
        model = replace(given.model, kind=settings.model)
        far_field = degrade(replace(given, model=model), settings)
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

    @cached_property
    def split(self) -> tuple[Observation, FarField]:
        """Samples to fit and samples to predict, the same for every method and apart from any method's own."""
        random = sampling.generator(self.settings.seed, sampling.Stream.VALIDATION)
        fitted, held = sampling.hold_out(self.observation.far_field, random)
        return invert(fitted, self.observation.snr_db), held

    @one_blas_thread()
    def score(self, spectrum: np.ndarray) -> dict[str, float]:
        fit = {
            "model_residual": self.observation.model.residual(spectrum),
            "data_misfit": self.observation.far_field.misfit(spectrum),
        }
        return self.scorer.accuracy(SpectralCurrent(spectrum)) | fit | self.findings.metrics


class Solve:
    """One method on one trial. Iterate over it for progress, and take `result` at any point."""

    def __init__(self, trial: Trial, method: str, curves: bool = True) -> None:
        self._trial, self._method, self._curves = trial, method, curves
        self._history: dict[str, list[float]] = defaultdict(list)
        self._iterate: Iterate | None = None
        self._recorder = Recorder()
        self._seconds = 0.0
        self._finished = False
        self._extra: dict[str, float] = {}

    def __iter__(self) -> Iterator[Progress]:
        trial = self._trial
        steps = METHODS[self._method].load().solve(trial.observation, trial.parameters)
        with one_blas_thread():
            started = perf_counter()
            for iterate in steps:
                self._seconds += perf_counter() - started
                self._iterate = iterate
                if self._curves and not iterate.stage:
                    self._record(iterate)
                yield Progress(self._method, iterate.number, iterate.total, iterate.stage, self._seconds)
                started = perf_counter()
            self._finished = True
            if trial.settings.held_out:
                yield from self._hold_out()

    def _hold_out(self) -> Iterator[Progress]:
        """Solve again without some samples, and see how well that predicts them."""
        fitted, held = self._trial.split
        for step in METHODS[self._method].load().solve(fitted, self._trial.parameters):
            yield Progress(self._method, step.number, step.total, "measuring the held-out error", self._seconds)
        self._extra["held_out_error"] = held.misfit(step.snapshot())

    def _record(self, iterate: Iterate) -> None:
        spectrum = iterate.snapshot()
        self._recorder.offer(iterate.number, spectrum)
        values = {"iteration": iterate.number} | iterate.residuals(self._trial.observation, spectrum)
        if (error := self._trial.scorer.spectral_error(spectrum)) is not None:
            values["error"] = error
        for name, value in values.items():
            self._history[name].append(value)

    def preview(self) -> Result:
        """The current iterate without metrics. It shares no memory with the solve."""
        assert self._iterate is not None, "a solve has no result before its first step"
        observation, findings = self._trial.observation, self._trial.findings
        warnings = {"warnings": findings.warnings} if findings.warnings else {}
        return Result(
            label=self._method,
            method=self._method,
            field=SpectralCurrent(self._iterate.snapshot()),
            observed=observation.observed,
            parameters=self._trial.settings.record(self._method),
            metrics={},
            seconds=self._seconds,
            history={name: np.array(values) for name, values in self._history.items()},
            details={
                "snr_db": observation.snr_db,
                "convention": self._trial.dataset.convention,
                **findings.details,
                **warnings,
                **self._iterate.details,
            },
        )

    def result(self) -> Result:
        started = perf_counter()
        result = self.preview()
        seconds = self._seconds + perf_counter() - started
        spectrum = result.coefficients
        if spectrum is None or not np.isfinite(spectrum).all():
            raise InputError(f"{self._method} diverged; try a smaller mu or rank, or precision float64")
        details, iterate = dict(result.details), self._iterate
        if iterate is not None and not self._finished and (iterate.stage or iterate.number < iterate.total):
            details["stopped"] = iterate.stage or f"iteration {iterate.number} of {iterate.total}"
        return replace(
            result,
            metrics=self._trial.score(spectrum) | self._extra,
            seconds=seconds,
            details=details,
            replay=self._recorder.finish(int(max(self._history.get("iteration", [0])))),
        )
