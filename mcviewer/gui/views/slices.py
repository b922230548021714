"""Three orthogonal slices of each volume, through one crosshair."""

from functools import partial

from PySide6.QtWidgets import QDoubleSpinBox

from mcviewer.comparison import AXES, PLANES
from mcviewer.gui import widgets
from mcviewer.gui.document import Document
from mcviewer.gui.views.space import SpacePage
from mcviewer.scales import common_scale, number_text


class SlicesPage(SpacePage):
    title = "Slices"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes = [QDoubleSpinBox(keyboardTracking=False, prefix=f"{axis} = ") for axis in AXES]
        for axis, box in enumerate(self.boxes):
            box.valueChanged.connect(partial(self._typed, axis))
        self.reset = widgets.button("Reset zoom", "Show the whole cube", self._reset)
        help_text = widgets.hint("Drag moves the crosshair, the wheel zooms, right-drag pans.")
        self.arrange(self.grid, "Crosshair", *self.boxes, self.reset, help_text)

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        layers = scene.layers
        planes = [plane for plane in PLANES for _ in layers]
        laid_out = self.lay_out(planes, [(layer.title, layer.color) for layer in layers], len(layers))
        scale = common_scale(scene, view)
        if self.is_new("scale", scale, scene.quantity):
            self.grid.show_scale(scale, scene.quantity)
        at = scene.indices(view.cursor)
        for place, (_, _, across) in enumerate(planes):
            layer = layers[place % len(layers)]
            if self.is_new(f"image {place}", layer.field, scene.grid, across, at[across], scale) or laid_out:
                self.grid.panels[place].show_values(layer.slice(across, at[across]), scale)
        for place, layer in enumerate(layers):
            self.grid.captions[place].say(f"{scene.quantity} = {number_text(layer.values[*at[::-1]], 4)}")
        self.follow_view(laid_out)
        self._show_cursor(at)

    def _show_cursor(self, at: list[int]) -> None:
        scene = self.document.scene
        if self.is_new("boxes", scene.side, scene.grid):
            for box in self.boxes:
                box.blockSignals(True)
                box.setDecimals(max(0, 3 - int(f"{scene.side:e}".split("e")[1])))
                box.setRange(-scene.side / 2, scene.side / 2)
                box.setSingleStep(scene.side / (scene.grid - 1))
                box.blockSignals(False)
        for box, position in zip(self.boxes, scene.cursor_at(tuple(at)), strict=True):
            widgets.quietly(box.setValue, position * scene.side)

    def _typed(self, axis: int, value: float) -> None:
        cursor = list(self.document.view.cursor)
        cursor[axis] = value / self.document.scene.side
        self.document.look(cursor=tuple(cursor))

    def _reset(self) -> None:
        self.document.look(zoom=1.0, center=(0.0, 0.0, 0.0))
