"""The table of metrics."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.page import Page
from mcviewer.scene import summary


class MetricsPage(Page):
    title = "Metrics"
    figure = "metrics"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = QTableWidget(alternatingRowColors=True, showGrid=False)
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setMinimumSectionSize(110)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 4)
        self.note = widgets.hint()
        self.verdicts = widgets.label(wrap=True)
        self.verdicts.setContentsMargins(8, 6, 8, 6)
        layout = QVBoxLayout(canvas := QWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.verdicts)
        self.arrange(canvas, self.note)

    def obstacle(self) -> str | None:
        if any(layer.result for layer in self.document.scene.layers):
            return None
        self.note.clear()
        return self.why_empty()

    def refresh(self) -> None:
        scene, dataset = self.document.scene, self.document.dataset
        if dataset is None or not self.is_new("table", scene):
            return
        shown = [(layer, layer.result) for layer in scene.layers + scene.absent if layer.result is not None]
        results = [result for _, result in shown]
        metrics = summary.columns_for(results)
        self.table.setColumnCount(len(shown))
        self.table.setRowCount(len(metrics))
        for place, (layer, _) in enumerate(shown):
            self.table.setHorizontalHeaderItem(
                place,
                QTableWidgetItem(
                    widgets.swatch(layer.color), layer.title if layer.until is None else f"{layer.label}, final"
                ),
            )
        for row, metric in enumerate(metrics):
            heading = QTableWidgetItem(f" {metric.title} ")
            heading.setToolTip(widgets.tooltip(metric.meaning))
            self.table.setVerticalHeaderItem(row, heading)
            for place, result in enumerate(results):
                item = QTableWidgetItem(f"     {metric.text(result)}")
                font = item.font()
                font.setBold(metric.is_best(result, results))
                item.setFont(font)
                self.table.setItem(row, place, item)
        self.verdicts.setText("\n".join(summary.trust_lines(dataset, results)))
        self.verdicts.setVisible(bool(self.verdicts.text()))
        lead = summary.no_reference_note(dataset) if dataset.reference is None else "The best value of a row is bold."
        self.note.setText(f"{lead} {summary.caveat(dataset)}")
