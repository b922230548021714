"""E or H of one result, on a plane that the user moves."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider

from mcviewer.data.dataset import Dataset
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.image_grid import Cell, ImageGrid
from mcviewer.gui.views.page import NOTHING_YET, Page
from mcviewer.gui.views.subject_choice import SubjectChoice
from mcviewer.gui.views.volume.geometry_box import GeometryBox
from mcviewer.scene.antenna.near_field import PARTS, FieldPlane, field_plane, part_name
from mcviewer.scene.comparison import AXES, PLANES, color_of
from mcviewer.scene.scales import number_text
from mcviewer.scene.view import NEAR_FIELDS, subject_of

SLIDER_STEPS = 200


class NearFieldPage(Page):
    title = "Near field"
    figure = "near-field"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.plane: FieldPlane | None = None
        self._probe: tuple[float, float] | None = None
        self.grid = ImageGrid()
        self.subject = SubjectChoice(document)
        self.part = widgets.Choice(
            {(field, part): part_name(field, part) for field in NEAR_FIELDS for part in PARTS},
            lambda chosen: document.look(near_field=chosen[0], near_part=chosen[1]),
            "The electric or the magnetic field, as a peak value",
        )
        self.axis = widgets.Choice(
            {axis: f"{name} =" for axis, name in enumerate(AXES)},
            lambda axis: document.look(near_axis=axis, near_auto=True),
            "The axis that the plane lies across. It starts just clear of the current.",
        )
        self.place = widgets.number_box(-1, 1, 3, 0.1)
        self.place.valueChanged.connect(self._move)
        self.slider = QSlider(Qt.Orientation.Horizontal, maximum=SLIDER_STEPS, toolTip="Move the plane")
        self.slider.setFixedWidth(140)
        self.slider.valueChanged.connect(self._slide)
        self.geometry_box = GeometryBox(document)
        self.note = widgets.hint()
        controls = self.subject, self.part, self.axis, self.place, self.slider, self.geometry_box
        self.arrange(self.grid, *controls, self.note)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        subject = subject_of(dataset, self.document.view)
        return self.lack_in(subject) if dataset.per_frequency and subject else NOTHING_YET

    def forget(self) -> None:
        super().forget()
        self.plane = self._probe = None

    def refresh(self) -> None:
        dataset, view, geometry = self.document.dataset, self.document.view, self.document.scene.geometry
        assert dataset is not None
        self.subject.follow()
        self.geometry_box.follow()
        self.part.show_value((view.near_field, view.near_part))
        model = None if geometry is None else geometry.model
        where = view.near_axis, view.near_auto, view.near_place
        if self.is_new("plane", subject_of(dataset, view), view.frequency, where, model):
            self.jobs.supersede(partial(field_plane, dataset, view, model), partial(self._take, dataset))
        if self.plane is not None:
            self._draw(dataset, self.plane)

    def _take(self, dataset: Dataset, plane: FieldPlane) -> None:
        now = self.document.dataset
        if now is not None and now.far_field is dataset.far_field and now.scan is dataset.scan:
            self.plane = plane
            self.wake()

    def _draw(self, dataset: Dataset, plane: FieldPlane) -> None:
        view, (u, v, _) = self.document.view, PLANES[2 - plane.axis]
        scene, color = plane.scene, color_of(dataset.results.get(plane.label))
        middle = scene.reading(u, 0), scene.reading(v, 0)
        cell = Cell(scene.axis_title(u), scene.axis_title(v), plane.title(view), color, middle)
        if self.is_new("layout", cell, scene.side):
            self.grid.configure([cell], scene.side * scene.ruler.factor)
            self.grid.show_window(0, 0, 0, 0.5)
            self.grid.panels[0].on_pick = self._pick
        looks = view.near_field, view.near_part, view.colormap, view.range, view.log, view.decibels
        if self.is_new("image", plane, cell, looks, self._probe):
            values, scale = plane.image(view)
            name, caption = part_name(view.near_field, view.near_part), plane.setting
            self.grid.panels[0].show_values(values, scale)
            self.grid.show_scale(scale, name)
            if self._probe is not None:
                column, row, _ = scene.indices((*self._probe, 0))
                self.grid.panels[0].show_crosshair(*scene.cursor_at((column, row)))
                where = ", ".join(f"{AXES[one]} = {number_text(plane.points[row, column, one])}" for one in (u, v))
                value = "not shown" if np.isnan(values[row, column]) else scale.value_text(values[row, column], 3)
                caption = f"{where}, {caption}: {value}"
            self.grid.captions[0].say(caption, plane.setting)
            self.note.setText(plane.note(view) or "A click reads the field.")
        self.grid.show_outline(0, plane.outline if view.geometry else None)
        self._show_place(plane)

    def _show_place(self, plane: FieldPlane) -> None:
        view, (low, high) = self.document.view, plane.travel
        place = plane.place if view.near_auto else view.near_place
        if not self.is_new("place", place, plane.axis, plane.travel):
            return
        self.axis.show_value(plane.axis)
        decade = math.floor(math.log10(high - low))
        with QSignalBlocker(self.place):
            self.place.setDecimals(max(0, 3 - decade))
            self.place.setRange(min(place, low - 10 ** (decade + 1)), max(place, high + 10 ** (decade + 1)))
            self.place.setSingleStep(5 * 10.0 ** (decade - 2))
            self.place.setSuffix(f" {plane.unit}".rstrip())
            self.place.setValue(place)
        widgets.quietly(self.slider.setValue, round(float(np.interp(place, plane.travel, (0, SLIDER_STEPS)))))

    def _slide(self, step: int) -> None:
        if self.plane is not None:
            self._move(round(float(np.interp(step, (0, SLIDER_STEPS), self.plane.travel)), self.place.decimals()))

    def _move(self, place: float) -> None:
        self.document.look(near_axis=self.axis.value(), near_place=place, near_auto=False)

    def _pick(self, u: float, v: float) -> None:
        self._probe = u, v
        self.wake()
