"""A folder of files that are solved one by one, and the table from which each result opens."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QDialog, QFileDialog, QFormLayout, QLineEdit, QProgressBar, QWidget

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.gui import widgets
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.text_table import TextTable
from mcviewer.study.batch import Batch, Row

HEADINGS = "File", "Method", "MHz", "Verdict", "Directivity, dBi", "Largest change, or why it failed"


def _texts(row: Row) -> list[str]:
    megahertz, directivity = (row.get("frequency_hz") or 0) / 1e6, row.get("directivity_dbi")
    change = "differs throughout" if row.get("differs_throughout") else row.get("largest_change") or "none"
    if place := row.get("largest_change_name"):
        change = f"{place}: {change}"
    return [
        Path(row["file"]).name,
        row["method"],
        f"{megahertz:g}" if megahertz else "",
        row["verdict"],
        "" if directivity is None else f"{directivity:.2f}",
        change if "changes" in row else "",
    ]


class FolderDialog(QDialog):
    _advanced = Signal(object, object, int, int)

    def __init__(
        self,
        parent: QWidget,
        options: ImportOptions,
        settings: Settings,
        methods: Sequence[str],
        open_result: Callable[[str], object],
    ) -> None:
        super().__init__(parent, windowTitle="Solve a folder")
        self._setup, self._open_result, self._stop = (options, settings, methods), open_result, Event()
        self._target, self._results = Path(), list[str]()
        self.jobs = JobQueue(self)
        self.source, self.target = QLineEdit(), QLineEdit()
        self.table, self.progress, self.note = TextTable(HEADINGS), QProgressBar(format="%v of %m"), widgets.hint()
        self.table.fit_columns()
        self.table.cellClicked.connect(self._open)
        self.start = widgets.button("Start", "Results that are already in the folder are kept", self._start)
        self.stop = widgets.button("Stop", "Start goes on from here", self._stop.set)
        form = QFormLayout(self)
        for title, line in ("The files are in", self.source), ("Put the results in", self.target):
            form.addRow(title, widgets.row(line, widgets.button("…", title, partial(self._browse, line))))
        form.addRow(widgets.hint("Each file is read and solved as the open one is."))
        for part in self.table, self.note, widgets.row(self.progress, self.start, self.stop):
            form.addRow(part)
        self._advanced.connect(self._show)
        self.jobs.changed.connect(self._enable)
        self.finished.connect(self._stop.set)
        self._enable()
        self.resize(820, 480)

    def _browse(self, line: QLineEdit) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Choose a folder", line.text()):
            line.setText(name)
            if not self.target.text():
                self.target.setText(f"{name}-results")

    def _enable(self) -> None:
        self.start.setEnabled(not self.jobs.busy)
        self.stop.setEnabled(self.jobs.busy)

    def _start(self) -> None:
        source, target = self.source.text().strip(), self.target.text().strip()
        if not source or not target:
            self.note.setText("Give both folders.")
            return
        (options, settings, methods), self._target = self._setup, Path(target)

        def work() -> None:
            batch = Batch([source], Path(target), methods, vars(options), settings)
            self._advanced.emit([], {}, 0, batch.total)
            for _ in batch.run(None, None, False, self._stop):
                self._advanced.emit(batch.rows, dict(batch.failures), batch.done, batch.total)

        self._stop.clear()
        self.jobs.submit(work, lambda _: None, self.note.setText)

    @Slot(object, object, int, int)
    def _show(self, rows: list[Row], failures: dict[str, str], done: int, total: int) -> None:
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self._results = [row["result"] for row in rows]
        failed = [[Path(file).name, "", "", "failed", "", cause] for file, cause in failures.items()]
        self.table.show_rows([*map(_texts, rows), *failed])
        self.note.setText("A click on a row opens its result." * bool(rows))

    def _open(self, row: int) -> None:
        if row < len(self._results):
            self._open_result(str(self._target / self._results[row]))
