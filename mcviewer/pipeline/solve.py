"""Running methods on a dataset. The window, the command line, the API and studies all solve through here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.ground_text import NONE
from mcviewer.data.settings import SOURCE_SPACE, STATIC_ONLY, Settings
from mcviewer.pipeline import against
from mcviewer.pipeline.conditioning import Conditioner
from mcviewer.pipeline.error_bars import ANCHOR, STAGE, Step
from mcviewer.pipeline.per_frequency_trial import PerFrequencyTrial
from mcviewer.pipeline.run import Progress, Reporter, Run
from mcviewer.pipeline.scan_trial import ScanTrial
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import Checks
from mcviewer.solver.methods import METHODS, methods_for
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model.source_model import PER_FREQUENCY, STATIC
from mcviewer.solver.pulse import listening, pulse

__all__ = ["Progress", "Solve", "begin_trial", "check_fit", "good_unit", "solve_all"]


def check_fit(dataset: Dataset, settings: Settings, methods: Sequence[str]) -> None:
    """Refuse methods and settings that are for another kind of data."""
    dataset.required_samples()
    settings.check(methods)
    checks = Checks()
    checks.problems += filter(None, (METHODS[name].obstacle(dataset.problem(settings.model)) for name in methods))
    other, names = (STATIC, STATIC_ONLY) if dataset.per_frequency else (PER_FREQUENCY, SOURCE_SPACE)
    for name in names:
        remedy = f"leave it out, or read the file with --current {other}"
        checks.require(
            getattr(settings, name) in (None, False, NONE, "auto"), f"{name} is for a {other} current; {remedy}"
        )
    checks.finish()


def begin_trial(
    dataset: Dataset, settings: Settings, methods: Sequence[str], conditioner: Conditioner | None = None
) -> Trial:
    check_fit(dataset, settings, methods)
    trial: Trial
    if settings.against is not None:
        settings = replace(settings, against=good_unit(dataset, settings))
    if dataset.scan is not None:
        trial = ScanTrial(dataset, settings)
    elif dataset.per_frequency:
        trial = PerFrequencyTrial(dataset, settings)
    else:
        trial = StaticTrial(dataset, settings, [*methods, ANCHOR] if settings.uncertainty else methods, conditioner)
    # With no reference, a quick estimate is what ranks the methods.
    needs_ranking = dataset.reference is None and ANCHOR in methods and len(methods) > 1
    trial.estimates_errors = settings.uncertainty or trial.estimates_unasked(needs_ranking)
    trial.includes_anchor = ANCHOR in methods
    return trial


def solve_all(
    dataset: Dataset,
    settings: Settings,
    methods: Sequence[str] | None,
    progress: Callable[[Progress], object] | None = None,
) -> Dataset:
    """With the results added. By default the methods are all that suit the data."""
    names = methods_for(dataset.problem(settings.model), settings.rate) if methods is None else methods
    report, results = Reporter(progress, names[0] if names else ""), []
    with listening(report.hear):
        trial = begin_trial(dataset, settings, names)
        for name in names:
            solve = Solve(trial, name)
            for step in solve:
                report(step)
            results.append(solve.result())
    for result in results:
        dataset = dataset.adding(trial.with_error_bars(result))
    return dataset


def good_unit(dataset: Dataset, settings: Settings, checks: bool = True) -> Dataset:
    """That which the settings name, with a result. A measurement is solved with the same settings.

    If it `checks`, a good unit that cannot be compared with this dataset is refused.
    """
    good = against.read_good(settings.against, dataset)
    against.check(good, dataset if checks else good)
    if against.result_of(good) is None:
        pulse("solving the good unit")
        trial = begin_trial(good, against.settings_for_good(settings), [against.METHOD])
        trial.estimates_errors = False
        solve = Solve(trial, against.METHOD, curves=False)
        for _ in solve:
            pulse("solving the good unit")
        good = good.adding(solve.result())
    return replace(good, origin=settings.against) if isinstance(settings.against, str) else good


class Solve:
    """One method on one trial. Iterate over it for progress, and take `result` at any point."""

    def __init__(self, trial: Trial, method: str, curves: bool = True) -> None:
        self._trial, self._method, self._curves = trial, method, curves
        self._solve = METHODS[method].load(trial.problem).solve
        self._run = Run()
        self._extra: dict[str, float] = {}

    @property
    def iterate(self) -> Iterate | None:
        """The method's latest step."""
        return self._run.iterate

    def __iter__(self) -> Iterator[Progress]:
        trial, run = self._trial, self._run
        with one_blas_thread():
            yield from self._advance()
            if trial.settings.held_out:
                yield from self._hold_out()
            if trial.estimates_errors and (self._method == ANCHOR or not trial.includes_anchor):
                for step in self._estimate_errors():
                    yield Progress(self._method, *step, STAGE, run.seconds)

    def _advance(self) -> Iterator[Progress]:
        run, started = self._run, perf_counter()
        for iterate in self._solve(self._trial.posed(self._method, self._trial.observation), self._trial.parameters):
            run.seconds += perf_counter() - started
            run.iterate = iterate
            if self._curves and not iterate.stage:
                self._record(iterate)
            yield Progress(self._method, iterate.number, iterate.total, iterate.stage, run.seconds)
            started = perf_counter()
        run.finished = True

    def _estimate_errors(self) -> Iterator[Step]:
        """Once for the trial."""
        trial = self._trial
        anchor = self if self._method == ANCHOR else Solve(trial, ANCHOR, self._curves)
        if anchor is not self:
            for _ in anchor._advance():
                yield 0, 1
        iterate = anchor._run.iterate
        assert iterate is not None
        yield from trial.find_error_bars(trial.current_of(iterate), iterate, not trial.settings.uncertainty)
        trial.estimates_errors = False

    def _hold_out(self) -> Iterator[Progress]:
        """Solve again without some samples, and see how well that predicts them."""
        trial = self._trial
        for step in self._solve(trial.posed(self._method, trial.without_held_out()), trial.parameters):
            yield Progress(self._method, step.number, step.total, "predicting held-out samples", self._run.seconds)
        self._extra["held_out_error"] = trial.held_out_error(trial.current_of(step))

    def _record(self, iterate: Iterate) -> None:
        current = self._trial.current_of(iterate)
        self._run.recorder.offer(iterate.number, current)
        for name, value in ({"iteration": iterate.number} | self._trial.curves(iterate, current)).items():
            self._run.history[name].append(value)

    def preview(self) -> Result:
        """The current iterate without metrics. It shares no memory with the solve."""
        assert self._run.iterate is not None, "a solve has no result before its first step"
        trial = self._trial
        details = trial.findings.details | trial.details(self._run.iterate) | {"convention": trial.dataset.convention}
        if trial.findings.warnings:
            details["warnings"] = list(trial.findings.warnings)
        return Result(
            label=self._method,
            method=self._method,
            field=trial.current_of(self._run.iterate),
            observed=trial.observed,
            parameters=trial.settings.record(self._method, trial.problem),
            metrics={},
            seconds=self._run.seconds,
            history={name: np.array(values) for name, values in self._run.history.items()},
            details=details,
            wiring=trial.wiring(self._run.iterate),
            surface=trial.surface,
            setup=trial.setup,
            comparison=trial.comparison,
            completed_scan=trial.completed_scan(self._run.iterate),
        )

    @one_blas_thread()
    def result(self) -> Result:
        started = perf_counter()
        result = self.preview()
        seconds = self._run.seconds + perf_counter() - started
        metrics, warnings = self._trial.assess(self._method, result.field)
        details, iterate = dict(result.details), self._run.iterate
        if iterate is not None and not self._run.finished and (iterate.stage or iterate.number < iterate.total):
            details["stopped"] = iterate.stage or f"iteration {iterate.number} of {iterate.total}"
        elif warnings:
            # An iterate that was stopped early would get them for no fault of the data's.
            details["warnings"] = [*details.get("warnings", ()), *warnings]
        result = replace(
            result,
            metrics=metrics | self._trial.left_out_metrics(result) | self._trial.findings.metrics | self._extra,
            seconds=seconds,
            details=details,
            replay=self._run.recorder.finish(int(max(self._run.history.get("iteration", [0])))),
        )
        return self._trial.with_error_bars(result)
