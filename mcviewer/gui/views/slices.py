"""Three orthogonal slices of each volume, through one crosshair."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QDoubleSpinBox

from mcviewer.gui import widgets
from mcviewer.gui.controllers import navigation
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.space import SpacePage
from mcviewer.scene import probes
from mcviewer.scene.comparison import AXES, PLANES
from mcviewer.scene.scales import common_scale, number_text, own_scale
from mcviewer.solver.methods import METHODS


class SlicesPage(SpacePage):
    title = "Slices"
    figure = "slices"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes = [QDoubleSpinBox(keyboardTracking=False, prefix=f"{axis} = ") for axis in AXES]
        for axis, box in enumerate(self.boxes):
            box.valueChanged.connect(partial(self._typed, axis))
        self.arrows = widgets.check_box(
            "Arrows", "Draw the current's part in each plane (A)", lambda on: document.look(arrows=on)
        )
        self.note = widgets.hint()
        self.arrange(self.grid, *self.boxes, self.arrows, self.note)

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        layers = scene.layers
        # Results to come have their places from the start of a run, so the panels do not jump as they arrive.
        titles = [(layer.title, layer.color) for layer in layers] + [
            (name, METHODS[name].color) for name in scene.pending
        ]
        planes = [plane for plane in PLANES for _ in titles]
        laid_out = self.lay_out(planes, titles, len(titles))
        scale = common_scale(scene, view)
        if self.is_new("scale", scale, scene.scale_title):
            self.grid.show_scale(scale, scene.scale_title)
        if self.is_new("note", view.arrows, scene.vector_peak):
            widgets.quietly(self.arrows.setChecked, view.arrows)
            self.note.setText(
                f"An arrow of one and a half spacings is {number_text(scene.vector_peak)}, in every panel."
                if view.arrows
                else "Drag moves the crosshair, the wheel zooms, right-drag pans."
            )
        at = scene.indices(view.cursor)
        for place, (_, _, across) in enumerate(planes):
            if place % len(titles) >= len(layers):
                if self.is_new(f"image {place}") or laid_out:
                    self.grid.panels[place].show_nothing(scale)
                    self.is_new(f"arrows {place}", False)
                continue
            layer = layers[place % len(titles)]
            panel, own = self.grid.panels[place], own_scale(scene, view, layer)
            if self.is_new(f"image {place}", layer.samples, across, at[across], own, scale) or laid_out:
                panel.show_values(layer.slice(across, at[across]), own or scale)
                panel.mark(own)
            seen = view.arrows and (layer.vectors, scene.vector_peak, view.cursor[across], view.center, view.zoom)
            if self.is_new(f"arrows {place}", seen) or laid_out:
                panel.show_arrows(*(probes.arrows(scene, layer, view, across) if seen else np.empty((2, 0, 2))))
        for place, layer in enumerate(layers):
            value = layer.values[*at[::-1]]
            # Single precision holds nothing this far below the peak.
            value = 0.0 if abs(value) < 1e-7 * layer.samples.peak else value
            long, short = (number_text(value, digits) for digits in (4, 2))
            self.grid.captions[place].say(f"{scene.quantity} = {long}", long, short)
        for place in range(len(layers), len(titles)):
            self.grid.captions[place].say("waiting")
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
        navigation.move_cursor(self.document, tuple(cursor))
