"""The curves and the table of the current along known wires."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QHeaderView, QTableWidget, QTableWidgetItem

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.wire_currents import WireCurrents
from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.plot import Plot, Plots, pen
from mcviewer.io.design import OWN_WIRES
from mcviewer.scene.antenna import wires
from mcviewer.scene.antenna.elements import FLAG_COLOR
from mcviewer.scene.builder import STALE_MARK


class WiresPage(Page):
    """`wants_run` asks for a run with these settings changed."""

    title = "Wires"
    figure = "wires"
    starts_runs = True
    wants_run = Signal(dict)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        # Each row's strongest point, and its wire's stretch of the plots' axis.
        self._rows: list[tuple[np.ndarray, float, float]] = []
        self.table = QTableWidget(alternatingRowColors=True, showGrid=False)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.cellClicked.connect(self._aim)
        self.table.cellDoubleClicked.connect(self._zoom)
        self.table.setToolTip(widgets.tooltip("Click a wire to put the cursor on it, and double-click to enlarge it"))
        self.plots = [Plot(wires.Chart.axis, log_y=False) for _ in range(2)]
        self._canvas = Plots()
        for row, (widget, share) in enumerate(zip([*self.plots, self.table], (4, 3, 3), strict=True)):
            self._canvas.cells.addWidget(widget, row, 0)
            self._canvas.cells.setRowStretch(row, share)
        self.plots[1].getPlotItem().setXLink(self.plots[0].getPlotItem())
        self.choose = widgets.button("Choose wires…", "Run on the wires of a NEC deck or printout", self._choose)
        self.own = widgets.button("Use the file's wires", "Run on the open printout's wires", self._use_own)
        self.subject = widgets.Choice({}, lambda label: document.look(subject=label), "The result to show")
        self.note = widgets.hint()
        self.arrange(self._canvas, self.choose, self.own, self.subject, self.note)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def obstacle(self) -> str | None:
        dataset = self.document.dataset
        self.own.setVisible(dataset is not None and dataset.wires is not None)
        if dataset is not None and (result := wires.wire_result(dataset, self.document.view)):
            if lack := self.lack_in(result):
                self.note.clear()
                self._seen.pop("wires", None)
            return lack
        self.subject.hide()
        self.note.clear()
        self._seen.pop("wires", None)
        return "To see the current along each wire, choose a NEC deck below. A printout also shows which wires differ."

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        if dataset is None or (result := wires.wire_result(dataset, view)) is None:
            return
        self.subject.offer({label: label for label, other in dataset.results.items() if other.wiring is not None})
        self.subject.show_value(result.label)
        self.subject.show()
        if self.is_new("wires", result, view.frequency, view.stale):
            self.jobs.supersede(
                lambda: wires.currents_of(dataset, view),
                lambda found: self._show(*found, dataset.unit),
                self.note.setText,
            )

    def shut_down(self) -> None:
        self.jobs.close()
        super().shut_down()

    def _choose(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Choose the wires", "", "NEC (*.nec *.out);;All files (*)")[0]:
            self._run(name)

    def _use_own(self) -> None:
        self._run(OWN_WIRES)

    def _run(self, support: str) -> None:
        self.wants_run.emit({"support": support, "elements": None, "spacing": None})

    def _aim(self, row: int) -> None:
        scene = self.document.scene
        self.document.look(cursor=tuple(((self._rows[row][0] - scene.center) / scene.side).clip(-0.5, 0.5).tolist()))

    def _zoom(self, row: int) -> None:
        self.plots[0].getPlotItem().setXRange(*self._rows[row][1:], padding=0.1)

    def _show(self, result: Result, found: WireCurrents, unit: str) -> None:
        if self.obstacle() is not None:
            # Other data were opened meanwhile.
            return
        charts, mark = wires.charts(found), STALE_MARK if result.label in self.document.view.stale else ""
        pens = {"found": pen(wires.FOUND_COLOR), "flagged": pen(FLAG_COLOR), "designed": pen(wires.DESIGN_COLOR, 1)}
        is_other_model = self.is_new("model", result.wiring and result.wiring.wires)
        for plot, chart in zip(self.plots, charts, strict=True):
            plot.begin(f"{chart.title} ± {wires.BAND}σ{mark}")
            places, low, high = chart.band()
            plot.shade(places, low, high, wires.FOUND_COLOR)
            if found.drive is not None:
                plot.draw(chart.joined("places"), chart.joined("designed"), pens["designed"])
            for name, is_flagged in ("found", False), ("flagged", True):
                plot.draw(chart.joined("places", is_flagged), chart.joined("values", is_flagged), pens[name])
            plot.end()
            plot.getPlotItem().getAxis("bottom").setTicks([chart.ticks])
            plot.getPlotItem().showGrid(x=False)
            if is_other_model:
                plot.getPlotItem().enableAutoRange()
        is_drawn = {"found": True, "flagged": bool(found.flagged), "designed": found.drive is not None}
        self._canvas.legend.show_entries([(name, line) for name, line in pens.items() if is_drawn[name]])
        self._fill_table(found, charts[0].traces)
        self.note.setText(wires.verdict(found, unit))

    def _fill_table(self, found: WireCurrents, traces: list[wires.Trace]) -> None:
        """The flagged wires come first, and the one that differs most leads."""
        headings, rows = wires.table(found)
        order = np.argsort([-(wire.departure or 0) if wire.flag else 0 for wire in found.wires], kind="stable")
        self.table.setColumnCount(len(headings))
        self.table.setHorizontalHeaderLabels(headings)
        self.table.setRowCount(len(rows))
        self._rows = []
        for row, place in enumerate(order):
            wire = found.wires[place]
            self._rows.append((wire.points[np.abs(wire.current).argmax()], *traces[place].places[[0, -1]]))
            for column, text in enumerate(rows[place]):
                self.table.setItem(row, column, item := QTableWidgetItem(text))
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if wire.flag:
                    item.setForeground(theme.legible(FLAG_COLOR))
                    item.setToolTip(wire.flag)
