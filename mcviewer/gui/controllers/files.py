"""File dialogs, saving, and keeping unsaved results safe."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mcviewer import api
from mcviewer.data.dataset import Dataset
from mcviewer.gui import preferences, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue

Next = Callable[[], object] | None
Answer = QMessageBox.StandardButton
COMPACT = "Compact HDF5, with no volumes and no replay (*.h5)"


class Files(QObject):
    about_to_open = Signal()
    status = Signal(str)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._folder = Path(preferences.recall("folder", ""))
        self.jobs = JobQueue(self)
        self._target: Path | None = None
        self._compact = False
        self._opening = object()
        self._writing = 0
        self._when_written: Next = None
        document.opened.connect(self._forget_target)

    def _visit(self, name: str) -> None:
        self._folder = Path(name).parent
        preferences.remember("folder", str(self._folder))

    def ask_source(self, title: str, filters: str) -> str:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder), f"{filters};;All files (*)")
        if name:
            self._visit(name)
        return name

    def ask_sources(self, title: str, filters: str) -> list[str]:
        names, _ = QFileDialog.getOpenFileNames(self._window, title, str(self._folder), f"{filters};;All files (*)")
        if names:
            self._visit(names[0])
        return names

    def ask_target(self, title: str, tail: str, formats: dict[str, str]) -> tuple[Path, bool] | None:
        """A path with one of the suffixes in `formats`, and whether the user agreed to replace it."""
        target = self._ask_target(title, tail, {f"{name} (*{suffix})": suffix for suffix, name in formats.items()})
        return None if target is None else target[:2]

    def _ask_target(self, title: str, tail: str, filters: dict[str, str]) -> tuple[Path, bool, str] | None:
        """The same for the dialog's filters and their suffixes, with the filter that was chosen."""
        stem = "mcviewer" if self._document.dataset is None else Path(self._document.dataset.name).stem
        suggestion = self._folder / f"{stem.removesuffix(tail)}{tail}"
        suffixes, first = set(filters.values()), next(iter(filters.values()))
        name, chosen = QFileDialog.getSaveFileName(
            self._window, title, f"{suggestion}{first if len(suffixes) == 1 else ''}", ";;".join(filters)
        )
        if not name:
            return None
        self._visit(name)
        if Path(name).suffix.lower() in suffixes:
            return Path(name), True, chosen
        # The dialog asked about the name without its suffix, so ask again for the real one.
        path = Path(name + filters.get(chosen, first))
        if not path.exists():
            return path, False, chosen
        question = widgets.message_box(self._window, QMessageBox.Icon.Question, title, f"Replace {path}?")
        question.setStandardButtons(Answer.Yes | Answer.No)
        return (path, True, chosen) if question.exec() == Answer.Yes else None

    def adopt(self, dataset: Dataset | None, then: Next = None) -> None:
        """Replace the open dataset, once its results are safe."""

        def swap() -> None:
            self.about_to_open.emit()
            self._document.open(dataset)
            self.status.emit("" if dataset is None else f"Opened {dataset.name}")
            if then is not None:
                then()

        self.after_asking(swap)

    def after_asking(self, proceed: Callable[[], object]) -> None:
        """Go on with something that drops the results, unless the user wants them and they are not saved."""
        if not self._document.unsaved:
            proceed()
            return
        question = widgets.message_box(
            self._window,
            QMessageBox.Icon.Question,
            "Unsaved results",
            "The results are not saved. Save them first?",
        )
        question.setStandardButtons(Answer.Save | Answer.Discard | Answer.Cancel)
        question.setDefaultButton(Answer.Save)

        def answered(answer: int) -> None:
            if answer == Answer.Discard:
                proceed()
            elif answer == Answer.Save:
                # A running solve may add results while the file is written, so ask again if it has.
                self.save(then=lambda: self.after_asking(proceed))

        question.finished.connect(answered)
        question.open()

    def save(self, then: Next = None) -> None:
        """To the file that these data were last saved in, and otherwise to one that the user names."""
        if self._target is None:
            self.save_as(then)
        else:
            self._save_to(self._target, True, self._compact, then)

    def save_as(self, then: Next = None) -> None:
        filters = {"HDF5 (*.h5)": ".h5", COMPACT: ".h5"}
        if self._document.dataset is not None and (target := self._ask_target("Save", "-results", filters)):
            path, overwrite, chosen = target
            self._save_to(path, overwrite, chosen == COMPACT, then)

    def _forget_target(self) -> None:
        self._target, self._opening = None, object()

    def _save_to(self, path: Path, overwrite: bool, compact: bool, then: Next) -> None:
        dataset, opening = self._document.dataset, self._opening
        assert dataset is not None

        def saved() -> None:
            # Other data may have been opened meanwhile, and must not be saved over these.
            if opening is self._opening:
                self._target, self._compact = path, compact
                self._document.mark_saved(dataset)
            preferences.add_recent(str(path.resolve()))
            if then is not None:
                then()

        with_view = replace(dataset, session=self._document.view.session())
        self.write(path, partial(api.save, with_view, path, overwrite=overwrite, compact=compact), saved)

    def write(self, path: Path, work: Callable[[], object], then: Next = None) -> None:
        def written(_: object) -> None:
            self._writing -= 1
            self.status.emit(f"Wrote {path}")
            if then is not None:
                then()
            if not self._writing and (waiting := self._when_written) is not None:
                self._when_written = None
                waiting()

        def failed(message: str) -> None:
            self._writing -= 1
            self._when_written = None
            self.jobs.failed.emit(message)

        self._writing += 1
        self.status.emit(f"Writing {path}…")
        self.jobs.submit(work, written, failed)

    @property
    def is_writing(self) -> bool:
        return self._writing > 0

    def when_written(self, then: Callable[[], object]) -> None:
        """Go on once every file that is in the queue is written. A failure calls that off, so that the user sees it."""
        self._when_written = then
