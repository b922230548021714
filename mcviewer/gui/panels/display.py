"""The colour scale that all views share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractSpinBox, QFormLayout, QWidget
from superqt import QRangeSlider

from mcviewer.gui import preferences, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene.scales import DECIBEL_SPAN, common_scale
from mcviewer.scene.view import COLORMAPS, MAX_RANGE, View

_NARROWEST = 1e-5


class DisplayPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.colormap = widgets.Choice({name: name for name in COLORMAPS}, self._choose_colormap)
        self.slider = QRangeSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, 100)
        self.slider.valueChanged.connect(lambda percents: self._set_range(*(percent / 100 for percent in percents)))
        self.low, self.high = (widgets.number_box(0, 100 * MAX_RANGE, 3, 1, "%") for _ in range(2))
        for box in self.low, self.high:
            box.setStepType(QAbstractSpinBox.StepType.AdaptiveDecimalStepType)
            box.valueChanged.connect(lambda _: self._set_range(self.low.value() / 100, self.high.value() / 100))
        self.log = widgets.check_box(
            "Logarithmic", "Four decades, unless From is above 0 (L)", lambda on: document.look(log=on, decibels=False)
        )
        self.decibels = widgets.check_box(
            "Decibels",
            f"{DECIBEL_SPAN} dB down from the peak, unless From is above 0 (B)",
            lambda on: document.look(decibels=on, log=False),
        )
        self.note = widgets.hint()
        self.reset = widgets.button("Reset the scale", "Linear, from 0 to the peak, for every panel", self._reset)
        form = self._form = QFormLayout(self)
        form.setContentsMargins(10, 10, 8, 4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow(widgets.heading("Colour scale"))
        for title, widget in (
            ("Colours", self.colormap),
            ("Range", self.slider),
            ("From", self.low),
            ("To", self.high),
            ("", self.log),
            ("", self.decibels),
        ):
            form.addRow(title, widget)
        form.addRow(self.note)
        form.addRow(widgets.row(self.reset, None))
        document.changed.connect(self._refresh)

    def _choose_colormap(self, name: str) -> None:
        preferences.remember("colormap", name)
        self._document.look(colormap=name)

    def _set_range(self, low: float, high: float) -> None:
        high = max(high, _NARROWEST)
        self._document.look(range=(min(low, 0.99 * high), high))
        self._refresh()

    def _reset(self) -> None:
        self._document.look(range=View.range, log=False, decibels=False, own_scale=())

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        scene, view = self._document.scene, self._document.view
        self.colormap.show_value(view.colormap)
        widgets.quietly(self.slider.setValue, tuple(min(100, round(100 * end)) for end in view.range))
        for box, end in zip((self.low, self.high), view.range, strict=True):
            widgets.quietly(box.setValue, 100 * end)
        widgets.quietly(self.log.setChecked, view.log)
        widgets.quietly(self.decibels.setChecked, view.decibels)
        for widget in self.colormap, self.decibels:
            self._form.setRowVisible(widget, not scene.signed)
        scale = common_scale(scene, view)
        note = (
            f"The range is in percent of {scene.peak_title or 'the peak'}: {scene.quantity} runs from "
            f"{scale.value_text(scale.low, 3)} to {scale.value_text(scale.high, 3)}."
        )
        if scene.is_phase:
            note = "A phase takes a cyclic map, and is grey where the component is too weak to have one."
        elif scene.signed:
            note += " A signed quantity takes a diverging map, centred on zero."
        self.note.setText(note)

    def showEvent(self, event: object) -> None:
        self._refresh()
