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


class Files(QObject):
    about_to_open = Signal()
    status = Signal(str)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._folder = Path(preferences.recall("folder", ""))
        self.jobs = JobQueue(self)
        self._target: Path | None = None
        self._opening = object()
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
        stem = "mcviewer" if self._document.dataset is None else Path(self._document.dataset.name).stem
        filters = {f"{name} (*{suffix})": suffix for suffix, name in formats.items()}
        suggestion = self._folder / f"{stem.removesuffix(tail)}{tail}"
        first = next(iter(formats))
        name, chosen = QFileDialog.getSaveFileName(
            self._window, title, f"{suggestion}{first if len(formats) == 1 else ''}", ";;".join(filters)
        )
        if not name:
            return None
        self._visit(name)
        if Path(name).suffix.lower() in formats:
            return Path(name), True
        # The dialog asked about the name without its suffix, so ask again for the real one.
        path = Path(name + filters.get(chosen, first))
        if not path.exists():
            return path, False
        question = widgets.message_box(self._window, QMessageBox.Icon.Question, title, f"Replace {path}?")
        question.setStandardButtons(Answer.Yes | Answer.No)
        return (path, True) if question.exec() == Answer.Yes else None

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
            self._save_to(self._target, True, then)

    def save_as(self, then: Next = None) -> None:
        if self._document.dataset is not None and (target := self.ask_target("Save", "-results", {".h5": "HDF5"})):
            self._save_to(*target, then)

    def _forget_target(self) -> None:
        self._target, self._opening = None, object()

    def _save_to(self, path: Path, overwrite: bool, then: Next) -> None:
        dataset, opening = self._document.dataset, self._opening
        assert dataset is not None

        def saved() -> None:
            # Other data may have been opened meanwhile, and must not be saved over these.
            if opening is self._opening:
                self._target = path
                self._document.mark_saved(dataset)
            preferences.add_recent(str(path.resolve()))
            if then is not None:
                then()

        self.write(
            path,
            partial(api.save, replace(dataset, session=self._document.view.session()), path, overwrite=overwrite),
            saved,
        )

    def write(self, path: Path, work: Callable[[], object], then: Next = None) -> None:
        def written(_: object) -> None:
            self.status.emit(f"Wrote {path}")
            if then is not None:
                then()

        self.status.emit(f"Writing {path}…")
        self.jobs.submit(work, written)
