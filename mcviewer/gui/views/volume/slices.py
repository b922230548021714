"""Three orthogonal slices of each volume, through one crosshair."""

from functools import partial

import numpy as np

from mcviewer.gui import widgets
from mcviewer.gui.controllers import navigation
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.volume.geometry_box import GeometryBox
from mcviewer.gui.views.volume.space import SpacePage
from mcviewer.scene.comparison import AXES, PLANES
from mcviewer.scene.scales import Scale, common_scale, number_text, own_scale
from mcviewer.scene.view import CUTS
from mcviewer.scene.volume import cuts, probes
from mcviewer.solver.methods import METHODS

CROSSHAIR = "✛"


class SlicesPage(SpacePage):
    title = "Slices"
    figure = "slices"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.boxes = [widgets.NumberBox(keyboardTracking=False, prefix=f"{axis} = ") for axis in AXES]
        for axis, box in enumerate(self.boxes):
            box.valueChanged.connect(partial(self._typed, axis))
        self.arrows = widgets.check_box(
            "Arrows", "Draw the current's part in each plane (A)", lambda on: document.look(arrows=on)
        )
        self.cut = widgets.Choice(
            CUTS, lambda name: document.look(cut=name), "A maximum projection shows a wire that a slice would miss"
        )
        self.geometry_box = GeometryBox(document)
        self.note = widgets.hint()
        self._outlines: dict[tuple[int, bool], np.ndarray | None] = {}
        self._columns: list[cuts.Column | None] = []
        self.arrange(self.grid, *self.boxes, self.cut, self.arrows, self.geometry_box, self.note)

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        # Results to come have their places from the start of a run, so the panels do not jump as they arrive.
        titles, self._columns = [], []
        for projected in cuts.kinds_of(scene, view)[: 1 if self.compact else None]:
            titles += [(layer.title, layer.color) for layer in scene.layers]
            titles += [(name, METHODS[name].color) for name in scene.pending]
            self._columns += [cuts.Column(layer, projected) for layer in scene.layers] + [None for _ in scene.pending]
        planes = [plane for plane in PLANES for _ in titles]
        laid_out = self.lay_out(planes, titles, len(titles))
        scale = common_scale(scene, view)
        if self.is_new("scale", scale, scene.scale_title):
            self.grid.show_scale(scale, scene.scale_title)
        if self.is_new("note", view.arrows, scene.vector_peak, scene.value_unit, view.cut):
            self.cut.show_value(view.cut)
            widgets.quietly(self.arrows.setChecked, view.arrows)
            self.note.setText(
                f"In every panel the longest arrow stands for {number_text(scene.vector_peak)} "
                f"{scene.value_unit or 'in the units of the data'}."
                if view.arrows
                else "Drag moves the crosshair, the wheel zooms, right-drag pans."
            )
        at = scene.indices(view.cursor)
        self.geometry_box.follow()
        for axis, index in enumerate(at):
            if self.is_new(f"outline {axis}", scene.shown_geometry(view), index, scene.grid):
                self._outlines[axis, False] = scene.outline(view, axis, index)
                self._outlines[axis, True] = scene.outline(view, axis, None)
        for place, (_, _, across) in enumerate(planes):
            self._draw_panel(place, across, at[across], scale, laid_out)
        for place, column in enumerate(self._columns):
            self.grid.captions[place].say(*self._captions(column, at, scale))
        self.follow_view(laid_out)
        self._show_cursor(at)

    def _draw_panel(self, place: int, across: int, index: int, scale: Scale, laid_out: bool) -> None:
        scene, view = self.document.scene, self.document.view
        panel, column = self.grid.panels[place], self._columns[place % len(self._columns)]
        self.grid.show_outline(place, None if column is None else self._outlines[across, column.projected])
        if column is None:
            if self.is_new(f"image {place}") or laid_out:
                panel.show_nothing(scale)
                self.is_new(f"arrows {place}", False)
            return
        layer, own = column.layer, own_scale(scene, view, column.layer)
        depth = None if column.projected else index
        if self.is_new(f"image {place}", layer.samples, across, depth, own, scale) or laid_out:
            panel.show_values(column.image(across, index), own or scale)
            panel.mark(own)
        wanted = view.arrows and not column.projected
        seen = wanted and (layer.vectors, scene.vector_peak, view.cursor[across], view.center, view.zoom)
        if self.is_new(f"arrows {place}", seen) or laid_out:
            panel.show_arrows(*(probes.arrows(scene, layer, view, across) if seen else np.empty((2, 0, 2))))

    def _captions(self, column: cuts.Column | None, at: list[int], scale: Scale) -> tuple[str, ...]:
        """From the longest form to the shortest."""
        if column is None:
            return ("waiting",)
        if column.projected:
            return "maximum projection", "maximum"
        value = column.layer.values[*at[::-1]]
        # Single precision holds nothing this far below the peak.
        value = 0.0 if abs(value) < 1e-7 * column.layer.samples.peak else value
        if np.isnan(value) and self.document.scene.is_phase:
            return "too weak for a phase", "too weak"
        long, named = scale.value_text(value, 4), f"{self.document.scene.quantity} = "
        texts = named + long, long, scale.value_text(value, 3), number_text(value, 3)
        return f"{texts[0]} at the crosshair", *(f"{text} at {CROSSHAIR}" for text in texts)

    def heading(self) -> tuple[str, str]:
        scene = self.document.scene
        cursor = scene.cursor_at(scene.indices(self.document.view.cursor))
        place = ", ".join(number_text(scene.reading(axis, at)) for axis, at in enumerate(cursor))
        return self.title, f"through {CROSSHAIR} at ({place}) {scene.ruler.unit}" if scene.layers else ""

    def pick(self, place: int, u: float, v: float) -> None:
        """On a projection, the crosshair also goes to the depth at which that maximum lies."""
        column, axis = self._columns[place % len(self._columns)], PLANES[place // len(self._columns)][2]
        if column is not None and column.projected and column.layer.maxima is not None:
            navigation.move_into(self.document, column.layer.maxima, axis, u, v)
        else:
            super().pick(place, u, v)

    def _show_cursor(self, at: list[int]) -> None:
        scene = self.document.scene
        if self.is_new("boxes", scene.side, scene.grid, scene.center, scene.unit):
            side = scene.side * scene.ruler.factor
            for axis, box in enumerate(self.boxes):
                box.blockSignals(True)
                box.setDecimals(max(0, 3 - int(f"{side:e}".split("e")[1])))
                box.setRange(scene.reading(axis, -0.5), scene.reading(axis, 0.5))
                box.setSingleStep(side / (scene.grid - 1))
                box.setSuffix(f" {scene.ruler.unit}".rstrip())
                box.blockSignals(False)
        for axis, fraction in enumerate(() if self.compact else scene.cursor_at(tuple(at))):
            widgets.quietly(self.boxes[axis].setValue, scene.reading(axis, fraction))

    def _typed(self, axis: int, value: float) -> None:
        scene, cursor = self.document.scene, list(self.document.view.cursor)
        cursor[axis] = (value / scene.ruler.factor - scene.center[axis]) / scene.side
        navigation.move_cursor(self.document, tuple(cursor))
