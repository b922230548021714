"""The amplitude and the phase on an antenna's face, or on a plane parallel to it."""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from mcviewer.data.dataset import Dataset
from mcviewer.exporting.near_field import placed
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.board_page import BoardPage
from mcviewer.gui.views.page import NOTHING_YET
from mcviewer.gui.views.subject_choice import SubjectChoice
from mcviewer.scene.antenna.aperture import ApertureScene, aperture_scene, plane_in
from mcviewer.scene.diagrams import Board
from mcviewer.scene.view import subject_of
from mcviewer.solver.errors import InputError

FLATTENINGS = {"none": "phase as it is", "tilt": "without its tilt", "curvature": "without tilt and curvature"}


class AperturePage(BoardPage[ApertureScene]):
    title = "Aperture"
    figure = "aperture"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.subject = SubjectChoice(document)
        self.component = widgets.Choice({}, lambda name: document.look(near_part=name), "The component of E")
        self.plane = QLineEdit(
            placeholderText="the antenna's face", toolTip="A plane, such as z=50mm", maximumWidth=150
        )
        self.plane.editingFinished.connect(self._move)
        self.flatten = widgets.Choice(FLATTENINGS, lambda name: document.look(flatten=name), "What to take out")
        self.arrange(self.board, self.subject, self.component, "Plane", self.plane, self.flatten, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        subject = subject_of(dataset, self.document.view)
        return self.lack_in(subject) if dataset.per_frequency and subject else NOTHING_YET

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        assert dataset is not None
        self.subject.follow()
        self.flatten.show_value(view.flatten)
        if self.is_new("plane", plane := plane_in(view)):
            self.plane.setText("" if plane is None else f"{'xyz'[plane.axis]}={plane.offset:g}")
        looks = view.frequency, view.near_part, view.flatten, view.colormap
        self.draw(partial(aperture_scene, dataset, view), subject_of(dataset, view), plane, looks)

    def board_of(self, scene: ApertureScene) -> Board:
        return scene.board

    def follow(self, scene: ApertureScene) -> None:
        self.component.offer({"xyz"[axis]: f"E{'xyz'[axis]}" for axis in scene.aperture.fields})
        self.component.show_value("xyz"[scene.axis])

    def _move(self) -> None:
        if (dataset := self.document.dataset) is None or not (text := self.plane.text().strip()):
            self.document.look(near_auto=True)
            return
        try:
            moved = placed(self.document.view, text, None, dataset.unit)
        except InputError as error:
            self.hint.setText(str(error))
        else:
            self.document.look(near_axis=moved.near_axis, near_place=moved.near_place, near_auto=False)
