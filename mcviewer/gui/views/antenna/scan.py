"""A near-field scan at its probes: measured, predicted and residual."""

from functools import partial

from PySide6.QtGui import QImage

from mcviewer.data.dataset import Dataset
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.board import BoardView, Easel
from mcviewer.gui.views.page import Page
from mcviewer.scene.antenna.scan import ScanBuilder, ScanScene, shown_results
from mcviewer.scene.diagrams import Layout
from mcviewer.scene.view import View

Painted = tuple[ScanScene, QImage, Layout]


def _paint(builder: ScanBuilder, dataset: Dataset, view: View, easel: Easel) -> Painted:
    scene = builder.build(dataset, view)
    return scene, *easel.paint(scene.board)


class ScanPage(Page):
    title = "Scan"
    figure = "scan"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.scene: ScanScene | None = None
        self._builder = ScanBuilder()
        self.board = BoardView()
        self.board.resized.connect(self.wake)
        self.component = widgets.Choice({}, lambda name: document.look(scan_component=name), "What the probe read")
        self.part = widgets.Choice({False: "magnitude", True: "phase"}, lambda on: document.look(scan_phase=on))
        self.hint = widgets.hint()
        self.arrange(self.board, self.component, self.part, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.scan is not None

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        return None if self.applies_to(dataset) else "These data are no near-field scan."

    def forget(self) -> None:
        super().forget()
        self.scene, self._builder = None, ScanBuilder()
        self.board.show_picture(QImage(), None)

    def refresh(self) -> None:
        dataset, view, easel = self.document.shown, self.document.view, self.board.easel()
        assert dataset is not None
        self.part.show_value(view.scan_phase)
        results = [(result.label, result.field) for result in shown_results(dataset, view)]
        looks = view.frequency, view.scan_component, view.scan_phase, view.colormap, view.subject, view.stale
        if self.is_new("picture", dataset.scan, results, looks, easel):
            self.hint.setText("" if dataset.results else "Press Run to find the source.")
            work = partial(_paint, self._builder, dataset, view, easel)
            self.jobs.supersede(work, partial(self._take, self._builder), self._fail)

    def _take(self, builder: ScanBuilder, painted: Painted) -> None:
        if builder is self._builder:
            self.scene, image, layout = painted
            self.board.show_picture(image, layout)
            self.component.offer({name: name for name in self.scene.components})
            self.component.show_value(self.scene.component)

    def _fail(self, message: str) -> None:
        self.scene = None
        self.board.show_picture(QImage(), None)
        self.hint.setText(message)
