"""Running methods on a dataset. The window, the command line, the API and studies all solve through here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.replay import Recorder
from mcviewer.data.settings import STATIC_ONLY, Settings
from mcviewer.pipeline.per_frequency_trial import PerFrequencyTrial
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import Checks
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.physics.source_model import PER_FREQUENCY, STATIC


@dataclass(frozen=True)
class Progress:
    method: str
    iteration: int
    total: int
    stage: str
    seconds: float


def check_fit(dataset: Dataset, settings: Settings, methods: Sequence[str]) -> None:
    """Refuse methods and settings that are for another kind of data."""
    dataset.required_far_field()
    settings.check(methods)
    checks = Checks()
    checks.problems += filter(None, (METHODS[name].obstacle(dataset.problem(settings.model)) for name in methods))
    other, names = (STATIC, STATIC_ONLY) if dataset.per_frequency else (PER_FREQUENCY, ("spacing", "support"))
    for name in names:
        remedy = f"leave it out, or read the file with --current {other}"
        checks.require(getattr(settings, name) in (None, False), f"{name} is for a {other} current; {remedy}")
    checks.finish()


def begin_trial(dataset: Dataset, settings: Settings, methods: Sequence[str]) -> Trial:
    check_fit(dataset, settings, methods)
    return PerFrequencyTrial(dataset, settings) if dataset.per_frequency else StaticTrial(dataset, settings, methods)


class Solve:
    """One method on one trial. Iterate over it for progress, and take `result` at any point."""

    def __init__(self, trial: Trial, method: str, curves: bool = True) -> None:
        self._trial, self._method, self._curves = trial, method, curves
        self._solve = METHODS[method].load(trial.problem).solve
        self._history: dict[str, list[float]] = defaultdict(list)
        self._iterate: Iterate | None = None
        self._recorder = Recorder()
        self._seconds = 0.0
        self._finished = False
        self._extra: dict[str, float] = {}

    def __iter__(self) -> Iterator[Progress]:
        trial = self._trial
        with one_blas_thread():
            started = perf_counter()
            for iterate in self._solve(trial.observation, trial.parameters):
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
        trial = self._trial
        for step in self._solve(trial.without_held_out(), trial.parameters):
            yield Progress(self._method, step.number, step.total, "measuring the held-out error", self._seconds)
        self._extra["held_out_error"] = trial.held_out_error(trial.current_of(step))

    def _record(self, iterate: Iterate) -> None:
        current = self._trial.current_of(iterate)
        self._recorder.offer(iterate.number, current)
        for name, value in ({"iteration": iterate.number} | self._trial.curves(iterate, current)).items():
            self._history[name].append(value)

    def preview(self) -> Result:
        """The current iterate without metrics. It shares no memory with the solve."""
        assert self._iterate is not None, "a solve has no result before its first step"
        trial = self._trial
        details = trial.details(self._iterate) | {"convention": trial.dataset.convention} | trial.findings.details
        if trial.findings.warnings:
            details["warnings"] = list(trial.findings.warnings)
        return Result(
            label=self._method,
            method=self._method,
            field=trial.current_of(self._iterate),
            observed=trial.observed,
            parameters=trial.settings.record(self._method, trial.problem),
            metrics={},
            seconds=self._seconds,
            history={name: np.array(values) for name, values in self._history.items()},
            details=details,
        )

    @one_blas_thread()
    def result(self) -> Result:
        started = perf_counter()
        result = self.preview()
        seconds = self._seconds + perf_counter() - started
        metrics, warnings = self._trial.assess(self._method, result.field)
        details, iterate = dict(result.details), self._iterate
        if iterate is not None and not self._finished and (iterate.stage or iterate.number < iterate.total):
            details["stopped"] = iterate.stage or f"iteration {iterate.number} of {iterate.total}"
        elif warnings:
            # An iterate that was stopped early would get them for no fault of the data's.
            details["warnings"] = [*details.get("warnings", ()), *warnings]
        return replace(
            result,
            metrics=metrics | self._trial.findings.metrics | self._extra,
            seconds=seconds,
            details=details,
            replay=self._recorder.finish(int(max(self._history.get("iteration", [0])))),
        )
