"""Running methods on a dataset. The window, the command line and the API all solve through here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter

import numpy as np

from mcviewer import memory
from mcviewer.dataset import Dataset, Field, Result
from mcviewer.settings import Settings
from solver import lattice, metrics, sampling
from solver.errors import InputError
from solver.farfield import FarField, invert
from solver.iterate import Iterate
from solver.methods import METHODS
from solver.threads import one_blas_thread

# Volumes are shown and stored in single precision.
CURRENT_RANGE = 1e-30, 1e30


@dataclass(frozen=True)
class Progress:
    method: str
    iteration: int
    total: int
    stage: str
    seconds: float


def resolve(dataset: Dataset, settings: Settings) -> Settings:
    """Fill in the choices that the settings leave to the dataset."""
    model = dataset.far_field.model

    def either(*choices: object) -> object:
        return next(choice for choice in choices if choice is not None)

    return replace(
        settings,
        **{  # type: ignore[arg-type]
            "rank": either(settings.rank, dataset.rank, "auto"),
            "snr": either(settings.snr, dataset.snr_db, "clean"),
            "polarization": either(settings.polarization, model.polarization),
            "model": either(settings.model, model.kind),
        },
    )


def degrade(far_field: FarField, settings: Settings) -> FarField:
    """Add the noise, then thin out: the noise level refers to all the samples."""
    if settings.add_noise is not None:
        far_field = sampling.add_noise(far_field, settings.add_noise, settings.seed)
    return sampling.thin(far_field, settings.rate, settings.seed)


class Trial:
    """One mask and one noise, which every method then gets alike."""

    def __init__(self, dataset: Dataset, settings: Settings, methods: Sequence[str]) -> None:
        self.dataset = dataset
        self.settings = settings = resolve(dataset, settings)
        order = dataset.far_field.model.order
        settings.check(methods, order)
        self.parameters = settings.parameters()
        solving = max((METHODS[name].load().memory(order, self.parameters) for name in methods), default=0)
        memory.require(
            solving + memory.volume_bytes(settings.grid) + (12 + len(methods)) * 48 * (2 * order + 1) ** 3,
            f"order {order} with patch {settings.patch} on a grid of {settings.grid}",
            "lower the grid, the patch or the rank, or close other programs",
        )

        model = replace(dataset.far_field.model, polarization=settings.polarization, kind=settings.model)  # type: ignore[arg-type]
        far_field = degrade(replace(dataset.far_field, model=model), settings)
        carried = None if isinstance(settings.snr, str) else settings.snr
        with np.errstate(all="ignore"):
            self.observation = invert(far_field, sampling.combined_snr(carried, settings.add_noise))
            peak = np.abs(self.observation.spectrum).max()
        if peak != 0 and not CURRENT_RANGE[0] < peak < CURRENT_RANGE[1]:
            raise InputError(
                f"the data imply a current of size {peak:.3g}, outside {CURRENT_RANGE[0]:g} to "
                f"{CURRENT_RANGE[1]:g}; check the side and the unit of the field"
            )
        self.notices: list[str] = []
        if peak == 0:
            self.notices.append("The far field is zero everywhere, so every reconstruction is zero.")

    @cached_property
    def _reference_magnitude(self) -> np.ndarray | None:
        reference = self.dataset.reference
        return None if reference is None else reference.magnitude(self.settings.grid)

    def vector_error(self, spectrum: np.ndarray) -> float | None:
        reference = self.dataset.reference
        if reference is None or not reference.coefficients.any():
            return None
        return lattice.relative(spectrum - reference.coefficients, reference.coefficients)

    @one_blas_thread()
    def score(self, spectrum: np.ndarray) -> dict[str, float]:
        found = {}
        if self._reference_magnitude is not None:
            found = metrics.compare(Field(spectrum).magnitude(self.settings.grid), self._reference_magnitude)
        if (error := self.vector_error(spectrum)) is not None:
            found["vector_error"] = error
        found["model_residual"] = self.observation.model.residual(spectrum)
        found["data_misfit"] = self.observation.far_field.misfit(spectrum)
        return found


class Solve:
    """One method on one trial. Iterate over it for progress, and take `result` at any point."""

    def __init__(self, trial: Trial, method: str, curves: bool = True) -> None:
        self._trial, self._method, self._curves = trial, method, curves
        self._history: dict[str, list[float]] = defaultdict(list)
        self._iterate: Iterate | None = None
        self._seconds = 0.0
        self._finished = False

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

    def _record(self, iterate: Iterate) -> None:
        spectrum = iterate.snapshot()
        values = {"iteration": iterate.number} | iterate.residuals(self._trial.observation, spectrum)
        if (error := self._trial.vector_error(spectrum)) is not None:
            values["error"] = error
        for name, value in values.items():
            self._history[name].append(value)

    def preview(self) -> Result:
        """The current iterate without metrics. It shares no memory with the solve."""
        assert self._iterate is not None, "a solve has no result before its first step"
        observation = self._trial.observation
        return Result(
            label=self._method,
            method=self._method,
            field=Field(self._iterate.snapshot()),
            observed=observation.observed,
            parameters=self._trial.settings.record(self._method),
            metrics={},
            seconds=self._seconds,
            history={name: np.array(values) for name, values in self._history.items()},
            details={"snr_db": observation.snr_db, **self._iterate.details},
        )

    def result(self) -> Result:
        started = perf_counter()
        result = self.preview()
        seconds = self._seconds + perf_counter() - started
        if not np.isfinite(result.coefficients).all():
            raise InputError(f"{self._method} diverged; try a smaller mu or rank, or precision float64")
        details, iterate = dict(result.details), self._iterate
        if iterate is not None and not self._finished and (iterate.stage or iterate.number < iterate.total):
            details["stopped"] = iterate.stage or f"iteration {iterate.number} of {iterate.total}"
        return replace(result, metrics=self._trial.score(result.coefficients), seconds=seconds, details=details)
