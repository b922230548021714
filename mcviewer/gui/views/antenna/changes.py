"""A unit beside a good one, and the list of what differs."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.board_page import BoardPage
from mcviewer.gui.views.text_table import TextTable
from mcviewer.scene.antenna.changes import HEADINGS, changes_board, compared_result, table
from mcviewer.scene.diagrams import Board


class ChangesPage(BoardPage[Board]):
    title = "Changes"
    figure = "changes"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.table = TextTable(HEADINGS)
        self.table.cellClicked.connect(self._aim)
        self._positions: list[list[float]] = []
        column = QVBoxLayout(canvas := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.board, 3)
        column.addWidget(self.table, 1)
        self.arrange(canvas, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return any(result.comparison is not None for result in dataset.results.values())

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None or not self.applies_to(dataset):
            return "To see what differs from a unit that works, give it as the Good unit under Set-up."
        return self.lack_in(compared_result(dataset, self.document.view))

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        if dataset is None or (result := compared_result(dataset, view)) is None:
            return
        if self.is_new("table", result):
            self._positions = [row["position"] for row in result.changes or []]
            self.table.show_rows(table(result, dataset.unit))
            self.table.setVisible(bool(self._positions))
        self.draw(partial(changes_board, dataset, view), result, view.frequency, view.colormap, view.blur)

    def board_of(self, scene: Board) -> Board:
        return scene

    def follow(self, scene: Board) -> None:
        self.hint.setText("A click on a row puts the slices through that change." * bool(self._positions))

    def _aim(self, row: int) -> None:
        scene = self.document.scene
        cursor = (np.array(self._positions[row]) - scene.center) / scene.side
        self.document.look(cursor=tuple(cursor.clip(-0.5, 0.5).tolist()))
