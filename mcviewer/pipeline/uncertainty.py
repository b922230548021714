"""Error bars for results that exist already."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace

from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.data.replay import Frame
from mcviewer.data.settings import METHOD_PARAMETERS, Settings, completed
from mcviewer.pipeline.error_bars import ANCHOR, STAGE
from mcviewer.pipeline.run import Progress
from mcviewer.pipeline.solve import Solve, begin_trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError

# The settings that decide which samples the methods get, and what is known of them.
_OF_THE_TRIAL = {field.name for field in fields(Settings)} - {
    *METHOD_PARAMETERS,
    "grid",
    "held_out",
    "uncertainty",
    "against",
}


def _trial_settings(result: Result) -> Settings:
    record = completed(result.parameters)
    return Settings.from_keywords({name: value for name, value in record.items() if name in _OF_THE_TRIAL})


class Estimate:
    """Iterate over it for progress, and take `results` at any point. Results of one trial share their refits.

    Another program's volume is passed over, since nothing says from which samples it came.
    """

    def __init__(self, dataset: Dataset, labels: Iterable[str]) -> None:
        self._dataset = dataset
        self._by_trial: dict[Settings, list[Result]] = {}
        self._done: dict[str, Result] = {}
        for label in labels:
            if label not in dataset.results:
                raise InputError(f"there is no result {label!r}; the results are {', '.join(dataset.results)}")
            if (result := dataset.results[label]).method != IMPORTED:
                self._by_trial.setdefault(_trial_settings(result), []).append(result)

    def __iter__(self) -> Iterator[Progress]:
        with one_blas_thread():
            for settings, results in self._by_trial.items():
                yield from self._estimate(settings, results)

    def _estimate(self, settings: Settings, results: list[Result]) -> Iterator[Progress]:
        method = results[0].method
        # A trial is not made in an instant, so the caller may stop before it.
        yield Progress(method, 0, 1, STAGE, 0.0)
        trial = begin_trial(self._dataset, settings, [ANCHOR])
        iterate = None
        # A per-frequency current's error bar comes from its solve, which no file holds.
        if self._dataset.per_frequency or (solved := self._anchor(settings)) is None:
            solve = Solve(trial, ANCHOR, curves=False)
            for _ in solve:
                yield Progress(method, 0, 1, STAGE, 0.0)
            solved, iterate = solve.preview(), solve.iterate
        assert isinstance(solved.field, Frame)
        for step in trial.find_error_bars(solved.field, iterate, quick=False):
            yield Progress(method, *step, STAGE, 0.0)
        if trial.error_bars is not None:
            for result in results:
                asked = replace(result, parameters={**result.parameters, "uncertainty": True})
                self._done[result.label] = trial.error_bars.given_to(asked)

    def _anchor(self, settings: Settings) -> Result | None:
        """The dataset's own result of adaptive on this trial, if it has one."""
        for result in self._dataset.results.values():
            if result.method == ANCHOR and "stopped" not in result.details and _trial_settings(result) == settings:
                return result
        return None

    def results(self) -> dict[str, Result]:
        """Those that have their error bars so far, by label."""
        return dict(self._done)
