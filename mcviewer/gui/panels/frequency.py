"""The bar that picks the frequency and the blur of a per-frequency current."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from mcviewer.data.settings import MAX_BLUR, MIN_BLUR
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.panels.phase import PhaseControl


class FrequencyBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.slider = QSlider(Qt.Orientation.Horizontal, pageStep=1)
        self.slider.setFixedWidth(80)
        self.slider.setToolTip(widgets.tooltip("The frequency that every view shows ( [ and ] )"))
        self.slider.valueChanged.connect(lambda place: document.look(frequency=place))
        self.blur = widgets.number_box(MIN_BLUR, MAX_BLUR, 2, 0.02, " λ")
        self.blur.setToolTip(
            widgets.tooltip("The Gaussian's σ that turns every current into a volume, in shortest wavelengths")
        )
        self.blur.valueChanged.connect(lambda blur: document.look(blur=blur))
        self.phase = PhaseControl(document)
        self.setting = widgets.ShortLabel(bold=True, least_width=70)
        self._choice = widgets.row("Frequency", self.slider)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        for part in self._choice, widgets.label("Blur"), self.blur, self.phase:
            layout.addWidget(part)
        layout.addWidget(self.setting, 1)
        self.hide()
        document.opened.connect(self._opened)
        document.changed.connect(self._refresh)

    def step(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + steps)

    def _opened(self) -> None:
        dataset = self._document.dataset
        self.setVisible(dataset is not None and dataset.per_frequency)
        if dataset is not None and dataset.per_frequency:
            widgets.quietly(self.slider.setMaximum, len(dataset.wavenumbers) - 1)
            self._choice.setVisible(len(dataset.wavenumbers) > 1)

    def _refresh(self) -> None:
        dataset, view = self._document.dataset, self._document.view
        if dataset is None or not dataset.per_frequency:
            return
        widgets.quietly(self.slider.setValue, dataset.frequency_at(view.frequency_place))
        if self.blur.value() != view.blur:
            widgets.quietly(self.blur.setValue, view.blur)
        self.setting.setText(self._document.scene.setting)
