"""The controls under the 3D view. One that would change nothing is hidden."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget
from superqt import QRangeSlider

from mcviewer.figures.camera import along
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene.view import BODIES, VECTORS, View
from mcviewer.scene.volume.paints import paints_of
from mcviewer.scene.volume.stage import Stage

SWITCHES = {
    "geometry": "The model's wires and surface",
    "ground": "The ground",
    "probes": "The probes",
    "lobe": "The pattern's lobe",
    "planes": "The crosshair's planes",
    "cut_open": "Cut open at the crosshair",
}
CAMERAS = {"Oblique": View.camera} | {
    f"From {'+' if sign > 0 else '−'}{name}": along(axis, sign) for axis, name in enumerate("xyz") for sign in (1, -1)
}


def _menu_button(text: str, tip: str) -> tuple[QPushButton, QMenu]:
    button = QPushButton(text, toolTip=widgets.tooltip(tip))
    button.setMenu(menu := QMenu(button))
    return button, menu


class StageControls:
    def __init__(self, document: Document) -> None:
        self._document = document
        self.body = widgets.Choice(BODIES, lambda name: document.look(body=name), "How the current is drawn")
        self.paint = widgets.Choice({}, lambda name: document.look(paint=name), "Colour it by another quantity")
        self.vectors = widgets.Choice(
            {name: name.replace("none", "no vectors") for name in VECTORS}, lambda name: document.look(vectors=name)
        )
        self.slider = QRangeSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(1, 99)
        self.slider.setFixedWidth(110)
        self.slider.setToolTip(widgets.tooltip("The outer and inner level, the same absolute values for all"))
        self.slider.valueChanged.connect(lambda percents: document.look(levels=tuple(p / 100 for p in percents)))
        show, menu = _menu_button("Show", "What is drawn with the current. A click on the current moves the crosshair.")
        self.switches = {name: menu.addAction(text) for name, text in SWITCHES.items()}
        for name, action in self.switches.items():
            action.setCheckable(True)
            action.triggered.connect(partial(self._switch, name))
        look, menu = _menu_button("Look", "Look along an axis, with the current filling the picture")
        self.cameras = {text: menu.addAction(text) for text in CAMERAS}
        for text, action in self.cameras.items():
            action.triggered.connect(partial(self._look, text))
        self.parts: list[QWidget] = [self.body, self.paint, self.vectors, show, look, self.slider]

    def _switch(self, name: str, *_: object) -> None:
        self._document.look(**{name: self.switches[name].isChecked()})

    def _look(self, text: str, *_: object) -> None:
        self._document.look(camera=CAMERAS[text], fit_camera=True)

    def follow(self, stage: Stage | None) -> None:
        dataset, scene, view = self._document.shown, self._document.scene, self._document.view
        if dataset is None or stage is None:
            return
        bodies = {name: text for name, text in BODIES.items() if name != "model" or name in stage.offers}
        self.body.offer(bodies)
        self.body.show_value(view.body if view.body in bodies else "isosurfaces")
        paints = {"": "own colours"} | {name: f"by {text}" for name, text in paints_of(dataset, scene).items()}
        self.paint.offer(paints)
        self.paint.show_value(view.paint if view.paint in paints else "")
        self.paint.setVisible(view.body in ("model", "isosurfaces"))
        self.vectors.show_value(view.vectors)
        if (percents := tuple(round(100 * level) for level in view.levels)) != self.slider.value():
            widgets.quietly(self.slider.setValue, percents)
        self.slider.setVisible("levels" in stage.offers)
        for name, action in self.switches.items():
            action.setVisible(name == "planes" or name in stage.offers)
            action.setChecked(getattr(view, name))
