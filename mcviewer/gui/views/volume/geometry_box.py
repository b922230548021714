"""The switch of the geometry, for the views that draw it."""

from PySide6.QtWidgets import QCheckBox

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document


class GeometryBox(QCheckBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Geometry", toolTip=widgets.tooltip("Draw the model's wires or surface"))
        self._document = document
        self.toggled.connect(lambda on: document.look(geometry=on))
        self.hide()

    def follow(self) -> None:
        self.setVisible(self._document.scene.geometry is not None)
        widgets.quietly(self.setChecked, self._document.view.geometry)
