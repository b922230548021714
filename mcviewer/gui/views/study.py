"""The Study view: starting or opening a study, watching it fill, and choosing a trial to look at."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QFrame, QHeaderView, QMenu, QPushButton, QTableView, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.studying import Studying
from mcviewer.gui.dialogs.new_study import NewStudyDialog
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.plot import Plot, Plots, pen
from mcviewer.gui.views.trials import TrialsModel
from mcviewer.scene.curves import FLOOR
from mcviewer.study import analysis
from mcviewer.study.spec import MAX_TRIALS
from mcviewer.study.store import REPORT
from mcviewer.study.tasks import Task

_UNPLOTTED = "snr_db", "rank", "unexplained"


class StudyPage(Page):
    title = "Study"
    starts_runs = True
    chosen = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.studying, self.jobs = Studying(self), JobQueue(self)
        self.start = QPushButton("Start")
        self.start.setMenu(menu := QMenu(self.start))
        self.start_new = menu.addAction("A study of your own…", self._start_new)
        self.start_paper = menu.addAction("The paper's study…", partial(self._start, "paper"))
        self.start_file = menu.addAction("A study file…", self._start_file)
        self.open = widgets.button("Open…", "Open a study's folder", self._open)
        self.trials = widgets.whole_box(0, MAX_TRIALS, "as set")
        self.trials.setToolTip(widgets.tooltip("Trials of each case, for Start and for Go on"))
        self.go_on = widgets.button("Go on", "Compute the trials that are missing, and write the report", self._go_on)
        self.stop = widgets.button("Stop", "Stop, and keep the finished trials", self.studying.stop)
        self.report = widgets.button("Report", "Open the report in a browser", self._open_report)
        self.status = widgets.hint()

        self.shown_metric, self.group = (widgets.Choice({}, lambda _: self.wake()) for _ in range(2))
        self.group.setMaximumWidth(360)
        self.view_trial = widgets.button(
            "View the trial", "Make the selected trial's reconstructions again, and show them", self._view
        )
        self.plot, self.model, self.table = Plot("", log_y=False), TrialsModel(), QTableView(showGrid=False)
        self._plots = Plots(self.plot)
        self._set_table_up()
        canvas = QWidget()
        layout = QVBoxLayout(canvas)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(widgets.row(self.shown_metric, self.group, None, self.view_trial, margins=(6, 6, 6, 0)))
        layout.addWidget(self._plots, 3)
        layout.addWidget(self.table, 2)
        self.arrange(
            canvas, self.start, self.open, "Trials", self.trials, self.go_on, self.stop, self.report, self.status
        )
        self.studying.changed.connect(self.wake)
        self.jobs.changed.connect(self.wake)

    def _set_table_up(self) -> None:
        table = self.table
        table.setModel(self.model)
        table.setFrameShape(QFrame.Shape.NoFrame)
        table.setAlternatingRowColors(True)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        table.horizontalHeader().setResizeContentsPrecision(0)
        table.horizontalHeader().setMinimumSectionSize(90)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        table.activated.connect(lambda _: self._view())
        table.selectionModel().selectionChanged.connect(lambda *_: self._enable())

    def _folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self, title)
        return Path(name) if name else None

    def _start(self, name: str) -> None:
        if folder := self._folder("Choose where the study's folder goes"):
            self.studying.start(name, folder, self.trials.value() or None)

    def _start_new(self) -> None:
        dialog = NewStudyDialog(self, self.document.dataset)

        def start() -> None:
            described = dialog.name.text(), dialog.toml(), dialog.data()
            if folder := self._folder("Choose where the study's folder goes"):
                self.studying.start_new(*described, folder)

        dialog.accepted.connect(start)
        dialog.open()

    def figure_writer(self) -> Callable[[Path, bool], None]:
        """What writes the plot on show, given a path and whether to replace it."""
        outcomes, metric, (axis, group) = self.studying.outcomes, self.shown_metric.value(), self.group.value()
        millimetres = self.document.view.print_width

        def write(path: Path, overwrite: bool) -> None:
            from mcviewer.study import charts

            assert outcomes is not None
            charts.write_chart(outcomes, group, axis, metric, millimetres, path, overwrite)

        return write

    def _start_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Choose a study file", "", "Studies (*.toml)")[0]:
            self._start(name)

    def _open(self) -> None:
        if folder := self._folder("Open a study's folder"):
            self.studying.open(folder)

    def _go_on(self) -> None:
        self.studying.go_on(self.trials.value() or None)

    def _open_report(self) -> None:
        if self.studying.folder is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str((self.studying.folder / REPORT).resolve())))

    def _selected(self) -> tuple[int, int] | None:
        rows = self.table.selectionModel().selectedRows()
        return self.model.keys[rows[0].row()] if rows else None

    def _view(self) -> None:
        if (state := self.studying.state) is not None and (key := self._selected()) and not self.jobs.busy:
            task = Task.of(state.study, state.study.cases()[key[0]], key[1])
            sound = [v for v, row in zip(task.variants, state.trials[key], strict=True) if not row.get("error")]
            # Where every method failed, trying again shows the cause.
            self.jobs.submit(
                partial(replace(task, variants=tuple(sound) or task.variants).reconstruct, True), self.chosen.emit
            )

    def _enable(self) -> None:
        state, running = self.studying.state, self.studying.running
        for widget in self.start, self.open, self.trials:
            widget.setEnabled(not running)
        self.go_on.setEnabled(not running and state is not None)
        self.stop.setEnabled(running)
        self.report.setEnabled(not running and state is not None and state.stage == "done")
        self.view_trial.setEnabled(self._selected() is not None and not self.jobs.busy)
        self.view_trial.setText("Reconstructing…" if self.jobs.busy else "View the trial")
        if state is not None:
            failed = f", {len(state.failures)} solves failed" if state.failures else ""
            stage = state.time_left() if running or state.stage == "done" else "stopped"
            mixed = " It mixes releases of mcviewer." if state.notice else ""
            self.status.setText(
                f"{state.study.name}: {len(state.trials)} of {state.total} trials{failed}, {stage}.{mixed}"
            )

    def obstacle(self) -> str | None:
        self._enable()
        if self.studying.outcomes is not None and self.studying.outcomes.metrics:
            return None
        if self.studying.running:
            return "Waiting for the first trial…"
        if self.studying.state is not None and self.studying.state.failures:
            return f"Every solve failed. The first: {self.studying.state.failures[0]['error']}"
        return "A study runs many paired trials and writes a report.\nStart the paper's or your own, or open one."

    def refresh(self) -> None:
        state, outcomes = self.studying.state, self.studying.outcomes
        assert state is not None and outcomes is not None
        metrics = {name: analysis.METRICS[name].title for name in outcomes.metrics if name not in _UNPLOTTED}
        groups = {
            (axis, group): f"{group.title(axis)}, by {analysis.AXIS_TITLES[axis].partition(' (')[0]}"
            for axis in analysis.axes_of(state.study)
            for group in analysis.groups_along(state.study, axis)
        }
        for choice, titles in (self.shown_metric, metrics), (self.group, groups):
            before = choice.value()
            choice.offer(titles)
            choice.show_value(before if before in titles else next(iter(titles)))
        metric, (axis, group) = self.shown_metric.value(), self.group.value()
        if self.is_new("drawn", state, metric, axis, group):
            self._draw(analysis.series(outcomes, group, axis, metric), axis, metric)
            key, scrolled = self._selected(), self.table.verticalScrollBar().value()
            cases = state.study.cases()
            self.model.show(state, metric, [n for n, case in enumerate(cases) if analysis.in_group(case, group, axis)])
            if key in self.model.keys:
                self.table.selectRow(self.model.keys.index(key))
            self.table.verticalScrollBar().setValue(scrolled)

    def _draw(self, found: list[analysis.Series], axis: str, metric: str) -> None:
        assert self.studying.state is not None
        log, entries = metric in analysis.LOGARITHMIC, []
        title = f"{analysis.METRICS[metric].title}, with 95% Student-t intervals"
        self.plot.begin(title, analysis.AXIS_TITLES[axis], log_y=log)
        for one in found:
            color, number = analysis.look_of(self.studying.state.study, one.variant)
            entries.append((one.variant.label, pen(color, number)))
            self.plot.draw(one.x, np.fmax(one.mean, FLOOR) if log else one.mean, entries[-1][1], marked=True)
            bars = one.mean[:, None] + one.half_width[:, None] * (-1, 1, np.nan)
            if np.isfinite(bars).any():
                self.plot.draw(
                    np.repeat(one.x, 3), (np.maximum(bars, one.mean[:, None] / 10) if log else bars).ravel(), pen(color)
                )
        self.plot.end()
        self.plot.pin_x(analysis.lone_value(found))
        self._plots.legend.show_entries(entries)
