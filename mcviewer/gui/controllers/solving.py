"""Running the methods in a QThread while the window watches."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal, Slot

from mcviewer.data.currents import Current
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.pacing import Pacer
from mcviewer.gui.job_queue import JobQueue
from mcviewer.pipeline import provenance
from mcviewer.pipeline.error_bars import ANCHOR, STAGE
from mcviewer.pipeline.solve import Progress, Solve, begin_trial
from mcviewer.pipeline.uncertainty import Estimate
from mcviewer.scene.view import UNCERTAINTY
from mcviewer.solver.pulse import listening


class _Stopped(Exception):
    """It leaves a computation between two of a method's steps."""


class State(NamedTuple):
    """What a run is doing, the share of it that is `done`, and the `seconds` since it was asked for."""

    activity: str
    done: float
    seconds: float


@dataclass(eq=False)
class _Run:
    """One press of Run. The events pass from the window's thread to the solver's.

    `methods` are those to solve, and `twins` the results of the others that were asked for.
    """

    dataset: Dataset
    settings: Settings
    methods: Sequence[str]
    hidden: tuple[str, ...]
    live: bool
    activity: str
    twins: Sequence[Result] = ()
    stamps: tuple[float, ...] = ()
    started: float = field(default_factory=perf_counter)
    done: float = 0.0
    making_room: set[str] = field(default_factory=set)
    made: list[object] = field(default_factory=list)
    stop: Event = field(default_factory=Event)
    cancel: Event = field(default_factory=Event)
    awaited: Event = field(default_factory=Event)

    def hear(self, stage: str) -> None:
        if self.cancel.is_set() or self.stop.is_set():
            raise _Stopped
        self.activity = stage.capitalize() or self.activity

    def reach(self, step: Progress) -> None:
        self.activity = f"{step.method}: {step.stage or f'iteration {step.iteration} of {step.total}'}"
        # A method may go through several stages, and the bar should not run backwards.
        share = step.iteration / step.total * (0.7 if step.stage else 1)
        self.done = max(self.done, (self.methods.index(step.method) + share) / len(self.methods))


def _stamps(settings: Settings) -> tuple[float, ...]:
    """When the files that the settings name were last changed."""
    stamps = []
    for name in *settings.supports, settings.elements, settings.probe, settings.against:
        if isinstance(name, str):
            with suppress(OSError, ValueError):
                stamps.append(Path(name).stat().st_mtime)
    return tuple(stamps)


def _with_estimates(dataset: Dataset, estimated: Iterable[Result]) -> Dataset:
    """A result may have been renamed or removed meanwhile, and is known by its current."""
    by_field = {result.field: result for result in estimated}
    return dataset.with_results(
        replace(by_field.get(old.field, old), label=label) for label, old in dataset.results.items()
    )


class Solver(QObject):
    ended = Signal(str)
    state_changed = Signal()
    _stepped = Signal(object, object)
    _finished = Signal(object, object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._run: _Run | None = None
        # The label and the field of each method's last live result, which the next one replaces.
        self._passing: dict[str, tuple[str, object]] = {}
        self._stamps: WeakKeyDictionary[Current, tuple[float, ...]] = WeakKeyDictionary()
        document.opened.connect(self.keep_live_results)
        self.jobs = JobQueue(self)
        self._pacer = Pacer(self, self._is_drawing)
        self._stepped.connect(self._take_step)
        self._finished.connect(self._take_result)

    @property
    def running(self) -> bool:
        return self._run is not None

    @property
    def state(self) -> State | None:
        return None if (run := self._run) is None else State(run.activity, run.done, perf_counter() - run.started)

    def _is_drawing(self) -> bool:
        window = self._document.parent() or self._document
        return any(queue.busy for queue in window.findChildren(JobQueue) if queue is not self.jobs)

    def twins(self, settings: Settings, methods: Sequence[str]) -> dict[str, Result]:
        """The result of each method that need not run again. A deck or a table may have been edited since."""
        if (dataset := self._document.dataset) is None:
            return {}
        stamps = _stamps(settings)
        found = (result for method in methods for result in provenance.twins(dataset, method, settings))
        return {result.method: result for result in found if self._stamps.get(result.field, ()) == stamps}

    def keep_live_results(self) -> None:
        self._passing.clear()

    def _replaced_by(self, run: _Run, method: str) -> str | None:
        return self._passing_label(method) if run.live else None

    def _passing_label(self, method: str) -> str | None:
        """A live result that the user has renamed is theirs to keep."""
        label, made = self._passing.get(method, ("", None))
        result = None if self._document.dataset is None else self._document.dataset.results.get(label)
        return label if result is not None and result.field is made else None

    def start(self, settings: Settings, methods: Sequence[str], live: bool = False) -> None:
        self.cancel()
        document = self._document
        if document.dataset is None:
            return
        twins = self.twins(settings, methods)
        if live:
            passing = {method: self._passing_label(method) for method in twins}
            document.remove([label for method, label in passing.items() if label and label != twins[method].label])
        kept, due = [twin.label for twin in twins.values()], [method for method in methods if method not in twins]
        first = "Finding the source's place and size" if document.dataset.per_frequency else "Checking the data"
        hidden = document.view.hidden
        run = _Run(document.dataset, settings, due, hidden, live, first, list(twins.values()), _stamps(settings))
        if (added := [method for method in due if self._replaced_by(run, method) is None]) or kept:
            document.expect(added, kept)
            run.making_room = set(document.view.hidden) - set(hidden)
        again = f"Not run again, since the settings are the same: {'; '.join(kept)}."
        document.status.emit(again if kept else "")
        if not due:
            self.ended.emit("Nothing new to run: the results are on show.")
            self.state_changed.emit()
            return
        self._run = run
        self.jobs.supersede(partial(self._work, run), partial(self._end, run), partial(self._fail, run))
        self.state_changed.emit()

    def estimate(self, labels: Sequence[str]) -> None:
        """Estimate the error of results that are there already. Stop and Cancel both leave them as they are."""
        self.cancel()
        if (dataset := self._document.dataset) is None:
            return
        methods = [dataset.results[label].method for label in labels]
        run = self._run = _Run(dataset, Settings(), methods, self._document.view.hidden, True, STAGE.capitalize())
        self.jobs.supersede(
            partial(self._estimate, run, labels), partial(self._take_estimates, run), partial(self._fail, run)
        )
        self.state_changed.emit()

    def _estimate(self, run: _Run, labels: Sequence[str]) -> Mapping[str, Result]:
        estimate = Estimate(run.dataset, labels)
        with suppress(_Stopped), listening(run.hear):
            for step in estimate:
                run.hear("")
                run.activity, run.done = f"{step.method}: {step.stage}", step.iteration / step.total
            return estimate.results()
        return {}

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
        try:
            with listening(run.hear):
                trial = begin_trial(run.dataset, run.settings, [*run.methods, *(twin.method for twin in run.twins)])
        except _Stopped:
            return []
        trial.includes_anchor, sent = ANCHOR in run.methods, list(run.twins)
        for method in run.methods:
            run.activity = f"{method}: starting"
            solve = Solve(trial, method)
            with suppress(_Stopped), listening(run.hear):
                for step in solve:
                    run.hear("")
                    run.reach(step)
                    if not run.awaited.is_set():
                        run.awaited.set()
                        self._stepped.emit(run, solve.preview())
            if run.cancel.is_set():
                return []
            if solve.iterate is None:
                break
            run.activity = f"{method}: checking the result"
            sent.append(solve.result())
            self._finished.emit(run, sent[-1])
            if run.stop.is_set():
                break
        return [estimated for result in sent if (estimated := trial.with_error_bars(result)) is not result]

    @Slot(object, object)
    def _take_step(self, run: _Run, preview: Result) -> None:
        if run is self._run:
            self._document.show_live(preview, self._replaced_by(run, preview.method))
            self._pacer.after_drawing(run.awaited.clear)

    @Slot(object, object)
    def _take_result(self, run: _Run, result: Result) -> None:
        if run is self._run:
            run.made.append(result.field)
            self._stamps[result.field] = run.stamps
            self._document.add(result, self._replaced_by(run, result.method))
            if run.live and (dataset := self._document.dataset) is not None:
                label = next(label for label, other in dataset.results.items() if other.field is result.field)
                self._passing[result.method] = label, result.field

    def _end(self, run: _Run, estimated: Sequence[Result]) -> None:
        if run is self._run:
            if estimated and (dataset := self._document.dataset) is not None:
                self._document.edit(_with_estimates(dataset, estimated))
            done = f"Done in {perf_counter() - run.started:.1f} s."
            self._leave(run, f"Stopped.{' The last iterate is kept.' * bool(run.made)}" if run.stop.is_set() else done)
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
