"""The far-field pattern: measured, predicted and residual, or with and without a region."""

from functools import partial

import numpy as np
from PySide6.QtGui import QImage
from scipy.spatial.transform import Rotation

from mcviewer.data.dataset import Dataset
from mcviewer.figures.camera import Camera
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.board import BoardView, Easel
from mcviewer.gui.views.page import NOTHING_YET, Page
from mcviewer.gui.views.subject_choice import SubjectChoice
from mcviewer.scene.antenna.pattern import PatternBuilder, PatternScene
from mcviewer.scene.antenna.pattern_cuts import goes_through_beam
from mcviewer.scene.diagrams import Diagram, Layout
from mcviewer.scene.view import CO_POLAR, CUT_PAPERS, PATTERN_FORMS, PATTERN_PARTS, View, subject_of

Painted = tuple[PatternScene, QImage, Layout]


def _paint(builder: PatternBuilder, dataset: Dataset, view: View, easel: Easel) -> Painted:
    scene = builder.build(dataset, view, Camera.of(view.camera).axes)
    return scene, *easel.paint(scene.board)


def _turned(camera: tuple[float, ...], drag: np.ndarray) -> tuple[float, ...]:
    """A drag across a whole diagram makes half a turn."""
    position, focus, _ = np.reshape(camera, (3, 3))
    right, up, _ = Camera.of(camera).axes
    turn = Rotation.from_rotvec([0, 0, -np.pi * drag[0]]) * Rotation.from_rotvec(-np.pi * drag[1] * right)
    return tuple(np.concatenate([focus + turn.apply(position - focus), focus, turn.apply(up)]).tolist())


class PatternPage(Page):
    title = "Pattern"
    figure = "pattern"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.scene: PatternScene | None = None
        self._builder = PatternBuilder()
        self._before_drag: tuple[View, PatternScene | None] = document.view, None
        self.board = BoardView()
        self.board.resized.connect(self.wake)
        self.board.pressed.connect(self._press)
        self.board.dragged.connect(self._drag)
        self.subject = SubjectChoice(document)
        self.shell = widgets.Choice({}, lambda place: document.look(frequency=place), "The frequency of the samples")
        self.form = widgets.Choice(PATTERN_FORMS, lambda form: document.look(pattern_form=form), "How it is drawn")
        self.part = widgets.Choice(PATTERN_PARTS, lambda part: document.look(pattern_part=part), "The part of E")
        self.co_polar = widgets.Choice(CO_POLAR, lambda name: document.look(co_polar=name), "What counts as co-polar")
        self.cut = widgets.number_box(0, 360, 1, 5, "°")
        self.cut.setPrefix("φ = ")
        self.cut.valueChanged.connect(lambda phi: document.look(cut_phi=phi, cut_through_beam=False))
        self.aimed = widgets.check_box(
            "Through the beam",
            "Cut through the strongest direction, or else at an azimuth of your own",
            lambda on: document.look(cut_through_beam=on, cut_phi=0.0),
        )
        papers = {name: CUT_PAPERS[name] for name in ("polar", "cartesian")}
        self.paper = widgets.Choice(papers, lambda paper: document.look(cut_paper=paper), "How the cuts are drawn")
        self.switch = widgets.check_box(
            "Switch off a region",
            "Drag a box round a cable or a support, and see the pattern without it",
            lambda on: document.look(switching_off=on),
        )
        self.off_part = widgets.Choice({}, lambda name: document.look(off_part=name), "What is switched off")
        self.hint = widgets.hint()
        controls = self.subject, self.shell, self.form, self.paper, self.part, self.co_polar, self.aimed, self.cut
        self.arrange(self.board, *controls, self.switch, self.off_part, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.has_samples

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        if dataset.scan is not None and subject_of(dataset, self.document.view) is None:
            return NOTHING_YET
        return None if self.applies_to(dataset) else "These data have no far field."

    def forget(self) -> None:
        super().forget()
        self.scene, self._builder = None, PatternBuilder()
        self.board.show_picture(QImage(), None)

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        assert dataset is not None
        result, easel = subject_of(dataset, view), self.board.easel()
        self._show_controls(dataset, view, can_switch=dataset.per_frequency and result is not None)
        looks = (
            view.pattern_form,
            view.pattern_part,
            view.co_polar,
            view.cut_phi,
            view.cut_through_beam,
            view.cut_paper,
            view.colormap,
            view.camera,
            view.stale,
        )
        region = view.switching_off, view.off_box, view.off_part, view.blur, view.kind
        if self.is_new("picture", dataset.far_field, result, view.frequency, looks, region, easel):
            work = partial(_paint, self._builder, dataset, view, easel)
            self.jobs.supersede(work, partial(self._take, self._builder), self._fail)

    def _show_controls(self, dataset: Dataset, view: View, can_switch: bool) -> None:
        self.subject.follow()
        self.shell.setVisible(not dataset.per_frequency)
        self.form.show_value(view.pattern_form)
        self.part.show_value(view.pattern_part)
        self.co_polar.show_value(view.co_polar)
        self.co_polar.setVisible(view.pattern_part != "total")
        self.paper.show_value("cartesian" if view.cut_paper == "cartesian" else "polar")
        self.paper.setVisible(view.pattern_form == "cuts")
        self.aimed.setVisible(view.pattern_form == "cuts")
        widgets.quietly(self.aimed.setChecked, goes_through_beam(view))
        self.cut.setVisible(view.pattern_form == "cuts" and not goes_through_beam(view))
        if self.cut.value() != view.cut_phi:
            widgets.quietly(self.cut.setValue, view.cut_phi)
        self.switch.setVisible(can_switch)
        widgets.quietly(self.switch.setChecked, view.switching_off)
        result = subject_of(dataset, view)
        parts = result.surface.names if result is not None and result.surface is not None else ()
        self.off_part.offer({"": "a box"} | {name: name for name in parts})
        self.off_part.show_value(view.off_part if view.off_part in parts else "")
        self.off_part.setVisible(view.switching_off and len(parts) > 1)
        if can_switch and view.switching_off and view.off_part not in parts:
            self.hint.setText("Drag the box or its edges, or draw a new one.")
        else:
            self.hint.setText("Drag a lobe to turn it." if view.pattern_form == "lobe" else "")

    def _take(self, builder: PatternBuilder, painted: Painted) -> None:
        if builder is self._builder:
            self.scene, image, layout = painted
            self.board.show_picture(image, layout)
            self.shell.offer({place: shell.name for place, shell in enumerate(self.scene.shells)})
            self.shell.show_value(self.scene.place)

    def _fail(self, message: str) -> None:
        self.scene = None
        self.board.show_picture(QImage(), None)
        self.hint.setText(message)

    def _press(self) -> None:
        self._before_drag = self.document.view, self.scene

    def _drag(self, diagram: Diagram, start: np.ndarray, end: np.ndarray) -> None:
        view, scene = self._before_drag
        if diagram.across is not None and scene is not None and scene.projections is not None:
            self.document.look(off_box=scene.projections.dragged(scene.box, diagram.across, start, end))
        elif view.pattern_form == "lobe":
            self.document.look(camera=_turned(view.camera, end - start))
