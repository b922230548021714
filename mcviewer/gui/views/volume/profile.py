"""Every volume along one line, which the user drags across a slice."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem, QHBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.plot import Plot, Plots, pen
from mcviewer.gui.views.volume.space import SpacePage
from mcviewer.scene.comparison import AXES, PLANES
from mcviewer.scene.scales import common_scale, linear_scale, number_text
from mcviewer.scene.volume import probes

LINE_COLOR = "#FF4FA3"
HANDLE_RADIUS = 0.018


class ProfilePage(SpacePage):
    title = "Profile"
    figure = "profile"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._line: QGraphicsPathItem | None = None
        self._held = 0
        self.plot = Plot("", log_y=False)
        self._plots = Plots(self.plot)
        canvas = QWidget()
        layout = QHBoxLayout(canvas)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.grid, 2)
        layout.addWidget(self._plots, 3)
        planes = {across: AXES[u] + AXES[v] for u, v, across in PLANES}
        self.plane = widgets.Choice(planes, lambda axis: document.look(profile_axis=axis))
        self.arrange(
            canvas,
            "Plane",
            self.plane,
            widgets.hint(
                "Drag an end of the line, or its middle. The plane goes through the crosshair. A band is ± 2σ."
            ),
        )

    def _grab(self, u: float, v: float) -> None:
        start, end = np.reshape(self.document.view.profile, (2, 2))
        self._held = int(np.argmin(np.hypot(*(np.array([start, end, (start + end) / 2]) - (u, v)).T)))

    def pick(self, place: int, u: float, v: float) -> None:
        ends = np.reshape(self.document.view.profile, (2, 2))
        if self._held < 2:
            ends[self._held] = u, v
        else:
            ends += np.clip((u, v) - ends.mean(axis=0), -0.5 - ends.min(axis=0), 0.5 - ends.max(axis=0))
        self.document.look(profile=tuple(ends.clip(-0.5, 0.5).ravel().tolist()))

    def refresh(self) -> None:
        scene, view = self.document.scene, self.document.view
        axis, first, scale = view.profile_axis, scene.layers[0], common_scale(scene, view)
        index = scene.indices(view.cursor)[axis]
        laid_out = self.lay_out([PLANES[2 - axis]], [(first.title, first.color)], 1)
        panel = self.grid.panels[0]
        if self._line is None:
            self._line, panel.on_grab = panel.add_path(LINE_COLOR, 2), self._grab
        if self.is_new("image", first.samples, index, scale) or laid_out:
            self.plane.show_value(axis)
            self.grid.show_scale(scale, scene.scale_title)
            panel.show_values(first.slice(axis, index), scale)
            self.grid.captions[0].say(f"{AXES[axis]} = {number_text(scene.reading(axis, *scene.cursor_at([index])))}")
        self.follow_view(laid_out)
        if self.is_new("line", scene, axis, index, view.profile, scale.log, view.zoom):
            self._draw_line()
            self._draw_plot()

    def _draw_line(self) -> None:
        view, path = self.document.view, QPainterPath()
        start, end = QPointF(*view.profile[:2]), QPointF(*view.profile[2:])
        radius = HANDLE_RADIUS / view.zoom
        path.moveTo(start)
        path.lineTo(end)
        path.addRect(end.x() - radius, end.y() - radius, 2 * radius, 2 * radius)
        path.addEllipse(start, radius, radius)
        path.addEllipse((start + end) / 2, radius / 2, radius / 2)
        assert self._line is not None
        self._line.setPath(path)

    def _draw_plot(self) -> None:
        scene, view = self.document.scene, self.document.view
        log = common_scale(scene, view).log and not scene.signed
        self.plot.begin(linear_scale(scene).titled(scene.quantity), probes.profile_title(scene, view), log_y=log)
        entries = [
            (probes.profile_legend(scene, layer, view), pen(layer.color, layer.variant)) for layer in scene.layers
        ]
        for layer, (_, line) in zip(scene.layers, entries, strict=True):
            self.plot.draw(*probes.profile(scene, layer, view), line)
            if (band := probes.band(scene, layer, view)) is not None:
                self.plot.shade(*band, layer.color)
        self.plot.end()
        self._plots.legend.show_entries(entries)
