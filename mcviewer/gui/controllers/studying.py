"""Running or opening a study without blocking the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from PySide6.QtCore import QObject, Signal, Slot

from mcviewer import api
from mcviewer.data.dataset import Dataset
from mcviewer.gui.dialogs.new_study import OPEN_DATA
from mcviewer.gui.job_queue import JobQueue
from mcviewer.io.atomic import explained
from mcviewer.study import runner, spec_file
from mcviewer.study.analysis import Outcomes
from mcviewer.study.runner import State
from mcviewer.study.spec import Study
from mcviewer.study.store import Store, own_folder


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

    def start(self, name: str, chosen: Path, trials: int | None) -> None:
        """Run "paper" or a study file, in the chosen folder or in one of its own inside that."""
        self._run(
            lambda: (spec_file.read(name), own_folder(chosen, "paper-study" if name == "paper" else Path(name).stem)),
            trials,
        )

    def start_new(self, title: str, toml: str, data: Dataset | None, chosen: Path) -> None:
        def prepare() -> tuple[Study, Path]:
            folder = own_folder(chosen, title, resume=False)
            # It is read in a scratch folder first, so that a mistake leaves nothing behind.
            with TemporaryDirectory() as scratch:
                if data is not None:
                    api.save(data.with_results([]), Path(scratch, OPEN_DATA))
                Path(scratch, "study.toml").write_text(toml, encoding="utf-8")
                study = spec_file.read(str(Path(scratch, "study.toml")))
                with explained(folder):
                    folder.mkdir(parents=True, exist_ok=True)
                Store(folder).write({path.name: path.read_bytes() for path in Path(scratch).iterdir()})
            return study, folder

        self._run(prepare, None)

    def go_on(self, trials: int | None) -> None:
        if (folder := self.folder) is not None:
            self._run(lambda: (Store(folder).load(), folder), trials)

    def _run(self, prepare: Callable[[], tuple[Study, Path]], trials: int | None) -> None:
        def work() -> tuple[Path, tuple[State, Outcomes]]:
            study, folder = prepare()
            state = runner.run(study, folder, trials, stop=self._stop, show=partial(self._report, folder))
            return folder, _with_outcomes(state)

        self._stop.clear()
        self.jobs.submit(work, lambda done: self._take(*done))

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
