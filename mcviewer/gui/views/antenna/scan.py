"""A near-field scan at its probes: measured, predicted and residual."""

from functools import partial

from mcviewer.data.dataset import Dataset
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.board_page import BoardPage
from mcviewer.scene.antenna.scan import ScanBuilder, ScanScene, shown_results
from mcviewer.scene.diagrams import Board


class ScanPage(BoardPage[ScanScene]):
    title = "Scan"
    figure = "scan"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._builder = ScanBuilder()
        self.component = widgets.Choice({}, lambda name: document.look(scan_component=name), "What the probe read")
        self.part = widgets.Choice({False: "magnitude", True: "phase"}, lambda on: document.look(scan_phase=on))
        self.arrange(self.board, self.component, self.part, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.scan is not None

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        return None if self.applies_to(dataset) else "These data are no near-field scan."

    def forget(self) -> None:
        super().forget()
        self._builder = ScanBuilder()

    def refresh(self) -> None:
        dataset, view = self.document.shown, self.document.view
        assert dataset is not None
        self.part.show_value(view.scan_phase)
        results = [(result.label, result.field) for result in shown_results(dataset, view)]
        looks = view.frequency, view.scan_component, view.scan_phase, view.colormap, view.subject, view.stale
        self.draw(partial(self._builder.build, dataset, view), dataset.scan, results, looks)

    def board_of(self, scene: ScanScene) -> Board:
        return scene.board

    def follow(self, scene: ScanScene) -> None:
        self.component.offer({name: name for name in scene.components})
        self.component.show_value(scene.component)
        if (dataset := self.document.shown) is not None and not dataset.results:
            self.hint.setText("Press Run to find the source.")
