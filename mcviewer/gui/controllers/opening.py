"""Opening data from the window, and adding volumes to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mcviewer import api
from mcviewer.data.dataset import Dataset
from mcviewer.data.doubts import TOO_NEAR
from mcviewer.data.examples import find_example
from mcviewer.data.import_options import ImportOptions
from mcviewer.gui import preferences
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.files import Files, Next
from mcviewer.gui.dialogs.importing import ImportDialog, Read
from mcviewer.gui.dialogs.questions import QuestionDialog
from mcviewer.gui.dialogs.simulating import SimulateDialog
from mcviewer.io.formats import VENDORS
from mcviewer.io.preview import Preview, Question, is_foreign, preview, question_of
from mcviewer.io.scans.readings import NEAR
from mcviewer.pipeline import joining
from mcviewer.pipeline.geometry import with_geometry
from mcviewer.scene.scan_facts import scan_facts
from mcviewer.solver.errors import InputError

_ARRAYS = "*.h5 *.hdf5 *.hdf *.nxs *.mat *.npz *.npy"
_VENDORS = " ".join(dict.fromkeys(f"*{suffix}" for vendor in VENDORS for suffix in vendor.suffixes))
NO_OPTIONS = ImportOptions()


def _sorted_out(dataset: Dataset) -> Dataset:
    """A scan keeps its points and components once they are found, which for a large one is no work for the window."""
    scan_facts(dataset)
    dataset.problem()
    return dataset


class Opener(QObject):
    def __init__(self, window: QWidget, document: Document, files: Files) -> None:
        super().__init__(window)
        self._window, self._document, self._files = window, document, files

    def choose(self) -> None:
        filters = f"Data and results ({_ARRAYS} *.csv *.tsv *.txt *.dat {_VENDORS})"
        if names := self._files.ask_sources("Open data or results, or a file for each frequency", filters):
            self.open(names)

    def open(self, source: str | Sequence[str], then: Next = None, options: ImportOptions | None = None) -> None:
        """A foreign file goes through the import dialog, unless the command line's `options` are enough.

        A vendor's file, or several files, get a dialog only for what they leave open.
        """
        sources, given = [source] if isinstance(source, str) else list(source), options or NO_OPTIONS

        def work() -> Dataset | Preview | list[Question]:
            foreign = len(sources) == 1 and find_example(sources[0]) is None and is_foreign(sources[0], given)
            try:
                if options is not None or not foreign:
                    return _sorted_out(joining.load(sources, given))
            except InputError:
                if not foreign:
                    questions = [question_of(one, given) for one in sources]
                    if any(one.parts or (one.frequencies and not given.frequency) for one in questions):
                        return questions
                    raise
            return preview(Path(sources[0]))

        def read(volume: str | None, chosen: ImportOptions) -> Dataset:
            options = chosen if volume is None else replace(chosen, map={"volume": volume})
            return _sorted_out(joining.load(sources, options))

        def take(outcome: Dataset | Preview | list[Question]) -> None:
            if isinstance(outcome, Preview):
                self._ask(Path(sources[0]), outcome, read, given, False, take)
            elif isinstance(outcome, list):
                self._files.status.emit("")
                dialog = QuestionDialog(self._window, sources, outcome)
                dialog.accepted.connect(lambda: self.open(sources, then, dialog.answered(given)))
                dialog.open()
            elif (
                not outcome.results
                and outcome.options.part is None
                and any(one.startswith(TOO_NEAR) for one in outcome.notices)
            ):
                self._files.status.emit("")
                dialog = QuestionDialog(self._window, sources, [Question((NEAR,), option="distance")])
                dialog.accepted.connect(lambda: self.open(sources, then, dialog.answered(outcome.options)))
                dialog.open()
            else:
                if len(sources) == 1 and find_example(sources[0]) is None:
                    preferences.add_recent(outcome.origin)
                self._files.adopt(outcome, then)

        self._files.status.emit(f"Opening {', '.join(sources)}…")
        self._files.jobs.submit(work, take)

    def simulate(self) -> None:
        def open_source(name: str, **sampling: Any) -> None:
            self._files.jobs.submit(partial(api.simulate, name, **sampling), self._files.adopt)

        def save_plan(**sampling: Any) -> None:
            if target := self._files.ask_target("Save the plan", "-plan", {".csv": "CSV"}):
                self._files.write(target[0], partial(api.plan, target[0], overwrite=target[1], **sampling))

        SimulateDialog(self._window, open_source, save_plan).open()

    def choose_geometry(self) -> None:
        def take(joined: Dataset) -> None:
            now = self._document.dataset
            if now is not None and now.far_field is joined.far_field and now.scan is joined.scan:
                self._document.edit(replace(now, triangles=joined.triangles, notices=joined.notices), geometry=True)

        dataset = self._document.dataset
        if dataset is not None and (
            name := self._files.ask_source("Choose a model to draw", "Meshes (*.stl *.obj *.ply)")
        ):
            self._files.jobs.submit(partial(with_geometry, dataset, name), take)

    def choose_volume(self, as_reference: bool) -> None:
        title = "Choose the reference" if as_reference else "Choose another program's result"
        if name := self._files.ask_source(title, f"Volumes ({_ARRAYS})"):
            self.add_volume(name, as_reference)

    def add_volume(self, source: str, as_reference: bool) -> None:
        if (dataset := self._document.dataset) is None:
            return

        def read(volume: str | None, chosen: ImportOptions) -> Dataset:
            return joining.with_volume(dataset, f"{source}:{volume}", chosen.axes, as_reference)

        def take(joined: Dataset) -> None:
            if self._document.dataset is dataset:
                self._document.edit(joined)
            else:
                self._files.jobs.failed.emit("The results changed meanwhile. Add the volume again.")

        def ask(found: Preview) -> None:
            if found.volumes:
                self._ask(Path(source), found, read, NO_OPTIONS, True, take)
            else:
                self._files.jobs.failed.emit(
                    f"{source} has no 3D array. Volumes come from HDF5, MAT, NPZ or NPY files."
                )

        self._files.jobs.submit(partial(preview, Path(source)), ask)

    def _ask(
        self,
        path: Path,
        found: Preview,
        read: Read,
        preset: ImportOptions,
        volume_only: bool,
        take: Callable[[Dataset], None],
    ) -> None:
        self._files.status.emit("")
        dialog = ImportDialog(self._window, self._files.jobs, path, found, read, preset, volume_only)
        dialog.accepted.connect(lambda: None if dialog.dataset is None else take(dialog.dataset))
        dialog.open()
