"""What is known of the open dataset."""

from PySide6.QtWidgets import QFormLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene import summary


def _wrapping(text: str) -> QWidget:
    label = widgets.label(text, wrap=True)
    label.setMinimumWidth(1)
    return label


class FactsPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(1)
        document.results_changed.connect(self._refresh)

    def _refresh(self) -> None:
        if (dataset := self._document.dataset) is None:
            return
        facts = summary.facts(dataset)
        if self._shown == (shown := (dataset.name, dataset.description, facts)):
            return
        self._shown = shown
        while self._form.rowCount():
            self._form.removeRow(0)
        title = widgets.label(dataset.name, bold=True, wrap=True)
        title.setMinimumWidth(1)
        title.setToolTip(widgets.tooltip(dataset.origin or dataset.name))
        self._form.addRow(title)
        if dataset.description:
            self._form.addRow(widgets.label(dataset.description[:200], faint=True, wrap=True))
        for name, value in facts:
            self._form.addRow(widgets.label(name, faint=True), _wrapping(value))
