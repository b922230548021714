"""What is known of the open dataset."""

from PySide6.QtWidgets import QFormLayout, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene import summary


def _wrapping(text: str) -> QWidget:
    label = widgets.label(text, wrap=True)
    label.setMinimumWidth(1)
    return label


class FactsPanel(QWidget):
    """The name and a line about the data, with the rest folded away."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: list[tuple[str, str]] = []
        self.title, self.description = widgets.ShortLabel(bold=True), widgets.ShortLabel(2, faint=True)
        self._form = QFormLayout(body := QWidget())
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(1)
        self.fold = widgets.Fold("Facts", body)
        top = widgets.row(self.title, self.fold)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for part in top, self.description, body:
            layout.addWidget(part)
        document.opened.connect(self._opened)
        document.results_changed.connect(self._refresh)
        self.fold.toggled.connect(self._refresh)

    def _opened(self) -> None:
        if (dataset := self._document.dataset) is not None:
            self.title.setText(dataset.name)
            self.title.setToolTip(widgets.tooltip(dataset.origin or dataset.name))
            known = dict(summary.facts(dataset))
            gist = f"{known['Scan']}, every {known['Step']}" if "Scan" in known else f"Samples: {known['Samples']}"
            self.description.setText(dataset.description or gist)
            # Volumes alone have no settings to make room for.
            self.fold.setChecked(not dataset.has_samples)

    def _refresh(self) -> None:
        if (dataset := self._document.dataset) is None or not self.fold.isChecked():
            return
        if self._shown == (facts := summary.facts(dataset)):
            return
        self._shown = facts
        while self._form.rowCount():
            self._form.removeRow(0)
        for name, value in facts:
            self._form.addRow(widgets.label(name, faint=True), _wrapping(value))
