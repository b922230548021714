"""The bar above the views: what is shown, and what it is compared with."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from mcviewer.comparison import baseline_label
from mcviewer.dataset import REFERENCE
from mcviewer.gui import widgets
from mcviewer.gui.document import Document


class QuantityBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.baseline = widgets.Choice(
            {},
            lambda label: document.look(baseline=label),
            "The volume that sets every scale, and from which differences are taken",
        )
        self.baseline.setMaximumWidth(220)
        self.caveat = widgets.hint()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        layout.addWidget(widgets.label("Compare with"))
        layout.addWidget(self.baseline)
        layout.addWidget(self.caveat, 1)
        document.results_changed.connect(self._refresh)

    def _refresh(self) -> None:
        if (dataset := self._document.dataset) is None:
            return
        labels = [REFERENCE] * (dataset.reference is not None) + list(dataset.results)
        chosen = baseline_label(dataset, self._document.view)
        self.baseline.offer({label: label for label in labels})
        self.baseline.show_value(chosen)
        self.baseline.setEnabled(bool(labels))
        self.caveat.setText("" if chosen in (REFERENCE, None) else "Differences from a result are not errors.")
