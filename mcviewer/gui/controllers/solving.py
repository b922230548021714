"""Running the methods in a QThread while the window watches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from time import perf_counter

from PySide6.QtCore import QObject, Signal, Slot

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.pipeline.solve import Progress, Solve, begin_trial
from mcviewer.pipeline.uncertainty import Estimate
from mcviewer.scene.view import UNCERTAINTY

REPORT_SECONDS = 0.05


@dataclass(eq=False)
class _Run:
    """One press of Run. The events pass from the window's thread to the solver's."""

    dataset: Dataset
    settings: Settings
    methods: Sequence[str]
    hidden: tuple[str, ...]
    live: bool
    done: float = 0.0
    making_room: set[str] = field(default_factory=set)
    made: list[object] = field(default_factory=list)
    stop: Event = field(default_factory=Event)
    cancel: Event = field(default_factory=Event)
    awaited: Event = field(default_factory=Event)


def _with_estimates(dataset: Dataset, estimated: Iterable[Result]) -> Dataset:
    """A result may have been renamed or removed meanwhile, and is known by its current."""
    by_field = {result.field: result for result in estimated}
    return dataset.with_results(
        replace(by_field.get(old.field, old), label=label) for label, old in dataset.results.items()
    )


class Solver(QObject):
    progressed = Signal(object, float)
    ended = Signal(str)
    state_changed = Signal()
    _stepped = Signal(object, object, object)
    _finished = Signal(object, object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._run: _Run | None = None
        # The label and the field of each method's last live result, which the next one replaces.
        self._passing: dict[str, tuple[str, object]] = {}
        document.opened.connect(self.keep_live_results)
        self.jobs = JobQueue(self)
        self._stepped.connect(self._take_step)
        self._finished.connect(self._take_result)

    @property
    def running(self) -> bool:
        return self._run is not None

    def keep_live_results(self) -> None:
        self._passing.clear()

    def _replaced_by(self, run: _Run, method: str) -> str | None:
        """A live result that the user has renamed is theirs to keep."""
        label, made = self._passing.get(method, ("", None))
        result = None if self._document.dataset is None else self._document.dataset.results.get(label)
        return label if run.live and result is not None and result.field is made else None

    def start(self, settings: Settings, methods: Sequence[str], live: bool = False) -> None:
        self.cancel()
        document = self._document
        if document.dataset is None:
            return
        run = self._run = _Run(document.dataset, settings, methods, document.view.hidden, live)
        if added := [method for method in methods if self._replaced_by(run, method) is None]:
            document.expect(added)
            run.making_room = set(document.view.hidden) - set(run.hidden)
        self.jobs.supersede(partial(self._work, run), partial(self._end, run), partial(self._fail, run))
        self.state_changed.emit()

    def estimate(self, labels: Sequence[str]) -> None:
        """Estimate the error of results that are there already. Stop and Cancel both leave them as they are."""
        self.cancel()
        if (dataset := self._document.dataset) is None:
            return
        methods = [dataset.results[label].method for label in labels]
        run = self._run = _Run(dataset, Settings(), methods, self._document.view.hidden, live=True)
        self.jobs.supersede(
            partial(self._estimate, run, labels), partial(self._take_estimates, run), partial(self._fail, run)
        )
        self.state_changed.emit()

    def _estimate(self, run: _Run, labels: Sequence[str]) -> Mapping[str, Result]:
        estimate = Estimate(run.dataset, labels)
        for step in estimate:
            if run.cancel.is_set() or run.stop.is_set():
                return {}
            if not run.awaited.is_set():
                run.awaited.set()
                self._stepped.emit(run, step, None)
        return estimate.results()

    def _take_estimates(self, run: _Run, estimated: Mapping[str, Result]) -> None:
        if run is self._run and (dataset := self._document.dataset) is not None:
            self._leave(run, "Done." if estimated else "Stopped.")
            if estimated:
                self._document.edit(_with_estimates(dataset, estimated.values()), quantity=UNCERTAINTY)

    def stop(self) -> None:
        """End the run, and keep the current iterate."""
        if self._run is not None:
            self._run.stop.set()

    def cancel(self) -> None:
        """End the run, and drop all that it made. What a live run has already replaced stays."""
        if (run := self._run) is None:
            return
        run.cancel.set()
        self._leave(run, "Cancelled.")
        if (dataset := self._document.dataset) is not None and not run.live:
            kept = [result for result in dataset.results.values() if result.field not in run.made]
            if kept == list(run.dataset.results.values()) and dataset.reference is run.dataset.reference:
                self._document.edit(run.dataset, hidden=run.hidden)
            else:
                self._document.edit(
                    dataset.with_results(kept), hidden=tuple(r.label for r in kept if r.label in run.hidden)
                )

    def _work(self, run: _Run) -> list[Result]:
        """Returns the results whose error could be estimated only after they had been sent."""
        trial, sent = begin_trial(run.dataset, run.settings, run.methods), []
        for method in run.methods:
            solve, reported = Solve(trial, method), 0.0
            for step in solve:
                if run.cancel.is_set():
                    return []
                if run.stop.is_set():
                    break
                # A window that is still drawing the last step is sent no more.
                if perf_counter() - reported > REPORT_SECONDS and not run.awaited.is_set():
                    run.awaited.set()
                    self._stepped.emit(run, step, solve.preview())
                    reported = perf_counter()
            sent.append(solve.result())
            self._finished.emit(run, sent[-1])
            if run.stop.is_set():
                break
        return [estimated for result in sent if (estimated := trial.with_error_bars(result)) is not result]

    @Slot(object, object, object)
    def _take_step(self, run: _Run, step: Progress, preview: Result | None) -> None:
        run.awaited.clear()
        if run is self._run and preview is None:
            self.progressed.emit(step, step.iteration / step.total)
        elif run is self._run:
            self._document.show_live(preview, self._replaced_by(run, step.method))
            # A method may go through several stages, and the bar should not run backwards.
            share = step.iteration / step.total * (0.7 if step.stage else 1)
            run.done = max(run.done, (run.methods.index(step.method) + share) / len(run.methods))
            self.progressed.emit(step, run.done)

    @Slot(object, object)
    def _take_result(self, run: _Run, result: Result) -> None:
        if run is self._run:
            run.made.append(result.field)
            self._document.add(result, self._replaced_by(run, result.method))
            if run.live and (dataset := self._document.dataset) is not None:
                label = next(label for label, other in dataset.results.items() if other.field is result.field)
                self._passing[result.method] = label, result.field

    def _end(self, run: _Run, estimated: Sequence[Result]) -> None:
        if run is self._run:
            if estimated and (dataset := self._document.dataset) is not None:
                self._document.edit(_with_estimates(dataset, estimated))
            self._leave(run, "Stopped. The last iterate is kept." if run.stop.is_set() else "Done.")
            if run.stop.is_set():
                # Older results were hidden to make room for some that now will not come.
                hidden = self._document.view.hidden
                self._document.look(hidden=tuple(label for label in hidden if label not in run.making_room))
                self._document.expect(())

    def _fail(self, run: _Run, message: str) -> None:
        if run is self._run:
            self._leave(run, "Failed.")
            if not run.made:
                self._document.look(hidden=run.hidden)
            self.jobs.failed.emit(message)

    def _leave(self, run: _Run, outcome: str) -> None:
        self._run = None
        self._document.show_live(None)
        self.ended.emit(outcome)
        self.state_changed.emit()
