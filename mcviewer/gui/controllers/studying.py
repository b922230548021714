"""Running or opening a study without blocking the window."""

from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import QObject, Signal, Slot

from mcviewer.gui.job_queue import JobQueue
from mcviewer.study import runner, spec_file
from mcviewer.study.analysis import Outcomes
from mcviewer.study.runner import State
from mcviewer.study.store import Store


class Studying(QObject):
    """`state` and `outcomes` are the study as far as it has got. The trials themselves run in other processes."""

    changed = Signal()
    _advanced = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = JobQueue(self)
        self.folder: Path | None = None
        self.state: State | None = None
        self.outcomes: Outcomes | None = None
        self._stop, self._awaited = Event(), Event()
        self._advanced.connect(self._take)
        self.jobs.changed.connect(self.changed)

    @property
    def running(self) -> bool:
        return self.jobs.busy

    def start(self, name: str | None, folder: Path, trials: int | None) -> None:
        """Run "paper" or a study file; or, with None, go on with the study in the folder."""

        def work() -> tuple[State, Outcomes]:
            study = Store(folder).load() if name is None else spec_file.read(name)
            return _with_outcomes(
                runner.run(study, folder, trials, stop=self._stop, show=partial(self._report, folder))
            )

        self._stop.clear()
        self.jobs.submit(work, partial(self._take, folder))

    def open(self, folder: Path) -> None:
        self.jobs.submit(lambda: _with_outcomes(runner.open_study(folder)), partial(self._take, folder))

    def stop(self) -> None:
        self._stop.set()

    def _report(self, folder: Path, state: State) -> None:
        if not self._awaited.is_set() or state.stage != "trials":
            self._awaited.set()
            self._advanced.emit(folder, _with_outcomes(state))

    @Slot(object, object)
    def _take(self, folder: Path, found: tuple[State, Outcomes]) -> None:
        self.folder, (self.state, self.outcomes) = folder, found
        self.changed.emit()
        self._awaited.clear()


def _with_outcomes(state: State) -> tuple[State, Outcomes]:
    return state, Outcomes(state.study, state.rows)
