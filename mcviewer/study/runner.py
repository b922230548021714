"""Running a study to its report. The command line and the window share this."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event
from time import monotonic

from mcviewer.solver.errors import Checks, InputError
from mcviewer.study import releases, tasks
from mcviewer.study.spec import MAX_TRIALS, Row, Study
from mcviewer.study.store import Key, Store
from mcviewer.study.tasks import Task
from mcviewer.study.workers import Workers, open_workers
from mcviewer.version import __version__

TABLE_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class State:
    """`computed` counts this run's trials. `stage` is "trials", "report", "done" or "stopped"."""

    study: Study
    trials: dict[Key, list[Row]]
    computed: int = 0
    seconds_left: float | None = None
    stage: str = "stopped"

    @property
    def total(self) -> int:
        return len(self.study.cases()) * self.study.trials

    @property
    def rows(self) -> list[Row]:
        return [row for key in sorted(self.trials) for row in self.trials[key]]

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if row.get("error")]

    @property
    def notice(self) -> str:
        """Where trials are still to come, it counts this release too."""
        to_come: list[Row] = (
            [{"version": __version__}] if self.stage == "trials" and len(self.trials) < self.total else []
        )
        return releases.notice([*self.rows, *to_come])

    def time_left(self) -> str:
        if self.stage != "trials" or self.seconds_left is None:
            return {"trials": "starting", "report": "writing the report"}.get(self.stage, self.stage)
        minutes, seconds = divmod(round(self.seconds_left), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"


def open_study(folder: Path) -> State:
    study = Store(folder).load()
    state = State(study, Store(folder).trials(study))
    return State(study, state.trials, stage="done") if len(state.trials) == state.total else state


def run_trials(study: Study, store: Store, workers: Workers, stop: Event, show: Callable[[State], object]) -> State:
    """Whole trials come first, so a study that is cut short has the same ones in every case."""
    done = {key: rows for key, rows in store.trials(study).items() if not any(row.get("error") for row in rows)}
    todo = {
        (place, trial): Task.of(study, case, trial)
        for trial in range(1, study.trials + 1)
        for place, case in enumerate(study.cases())
        if (place, trial) not in done
    }
    state = State(study, dict(done), stage="trials")
    show(state)
    started = written = monotonic()
    try:
        for key, rows in workers.run({key: partial(tasks.run, task) for key, task in todo.items()}, stop):
            done[key] = todo[key].failed(rows) if isinstance(rows, BaseException) else rows
            store.record(key, done[key])
            count = state.computed + 1
            state = State(study, dict(done), count, (monotonic() - started) / count * (len(todo) - count), "trials")
            show(state)
            if monotonic() - written > TABLE_SECONDS:
                store.write_table(state.rows)
                written = monotonic()
    finally:
        store.write_table(state.rows)
    return state


def _write_report(state: State, store: Store, workers: Workers, stop: Event) -> None:
    """The workers draw it, which keeps Matplotlib away from the window. Pictures of a trial are drawn only once."""
    from mcviewer.study import gallery, report

    pictures = gallery.pictures(state.study)
    missing = [one for one in pictures if not all(store.read(name) for name in one.files())]
    for _, files in workers.run({n: partial(gallery.draw, one) for n, one in enumerate(missing)}, stop):
        # A trial that cannot be drawn has failed, and the report lists it with its cause.
        if not isinstance(files, BaseException):
            store.write(files)
    drawn = [
        (*figure, png) for one in pictures for figure in one.figures if (png := store.read(f"figures/{figure[1]}.png"))
    ]
    for _, files in workers.run({0: partial(report.build, state.study, state.rows, drawn)}, stop):
        if isinstance(files, BaseException):
            raise InputError(f"the trials are saved, but the report failed: {tasks.describe(files)}") from files
        store.write(files)


def run(
    study: Study,
    folder: Path,
    trials: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    stop: Event | None = None,
    show: Callable[[State], object] = lambda _: None,
) -> State:
    checks, stop, store = Checks(), stop or Event(), Store(folder)
    if trials is not None:
        checks.whole("the number of trials", trials, 1, MAX_TRIALS)
    checks.finish()
    with closing(open_workers(jobs, scheduler)) as workers:
        state = run_trials(store.prepare(study, trials), store, workers, stop, show)
        if not stop.is_set():
            show(State(state.study, state.trials, state.computed, stage="report"))
            _write_report(state, store, workers, stop)
    return State(state.study, state.trials, state.computed, stage="stopped" if stop.is_set() else "done")
