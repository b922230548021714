"""The two principal cuts through the beam, with the antenna's figures, and a table of those at every frequency."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from mcviewer.data.dataset import Dataset, Result
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.board import BoardView, Easel
from mcviewer.gui.views.page import NOTHING_YET, Page
from mcviewer.gui.views.subject_choice import SubjectChoice
from mcviewer.pipeline.derived.beam import antenna_of, beam_at
from mcviewer.scene.antenna import beam_facts
from mcviewer.scene.antenna.beam import BeamScene, beam_scene
from mcviewer.scene.diagrams import Layout
from mcviewer.scene.view import CUT_PAPERS, View, subject_of
from mcviewer.solver.scoring.beam import Beam

Painted = tuple[BeamScene, QImage, Layout]
# The table scrolls if it has more rows than this.
MOST_ROWS = 6


def _paint(dataset: Dataset, view: View, easel: Easel, headed: bool) -> Painted:
    scene = beam_scene(dataset, view)
    layout = scene.lay_out(easel.width, easel.height, easel.em, headed)
    return scene, easel.picture(layout), layout


class BeamPage(Page):
    title = "Beam"
    figure = "beam"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.scene: BeamScene | None = None
        self.beams: list[Beam] = []
        # What the work under way is for. Work for anything else is dropped when it arrives.
        self._subject: Result | None = None
        self._is_tabulating = False
        self.board = BoardView()
        self.board.resized.connect(self.wake)
        self.table = QTableWidget(0, 1 + len(beam_facts.HEADINGS), showGrid=False, alternatingRowColors=True)
        self.table.setHorizontalHeaderLabels(["Frequency", *beam_facts.HEADINGS])
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for long in 1 + beam_facts.HEADINGS.index("Beamwidths"), len(beam_facts.HEADINGS):
            self.table.horizontalHeader().setSectionResizeMode(long, QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.verticalHeader().hide()
        self.table.hide()
        self.table.cellClicked.connect(self._pick)
        canvas = QWidget()
        column = QVBoxLayout(canvas)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.board, 1)
        column.addWidget(self.table)
        self.subject = SubjectChoice(document)
        self.paper = widgets.Choice(CUT_PAPERS, lambda paper: document.look(cut_paper=paper), "How the cuts are drawn")
        self.hint = widgets.hint()
        self.arrange(canvas, self.subject, self.paper, self.hint)

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def heading(self) -> tuple[str, str]:
        return self.title, self.scene.heading if self.scene else ""

    def obstacle(self) -> str | None:
        if (dataset := self.document.dataset) is None:
            return super().obstacle()
        if not self.applies_to(dataset):
            return "Only an antenna or a scan has a beam."
        if subject_of(dataset, self.document.view) is None:
            return (
                "The beam's figures come when the solve has finished." if self.document.scene.pending else NOTHING_YET
            )
        return None

    def forget(self) -> None:
        super().forget()
        self._begin(None)

    def _begin(self, result: Result | None) -> None:
        self._subject, self.scene, self.beams = result, None, []
        self.table.setRowCount(0)
        self.hint.setText("")
        self.board.show_message("Working out the figures…")

    def refresh(self) -> None:
        dataset, view = self.document.dataset, self.document.view
        assert dataset is not None
        result = subject_of(dataset, view)
        assert result is not None
        if result is not self._subject:
            self._begin(result)
        self.subject.follow()
        self.paper.show_value(view.cut_paper)
        count = len(antenna_of(result).wavenumbers)
        if self.is_new("table", self.compact, count):
            rows = min(count, MOST_ROWS + 0.5) * self.table.verticalHeader().defaultSectionSize()
            self.table.setFixedHeight(round(rows) + self.table.horizontalHeader().sizeHint().height() + 4)
            self.table.setVisible(count > 1 and not self.compact)
        if self.is_new("picture", result, view.frequency, view.cut_paper, self.compact, easel := self.board.easel()):
            self._is_tabulating = False
            work = partial(_paint, dataset, view, easel, not self.compact)
            self.jobs.supersede(work, partial(self._take, result), partial(self._fail, result))

    def _take(self, result: Result, painted: Painted) -> None:
        if result is self._subject:
            self.scene, image, layout = painted
            self.board.show_picture(image, layout)
            self.header.say(*self.heading())
            self.table.selectRow(self.scene.place)
            self._tabulate()

    def _fail(self, result: Result, message: str) -> None:
        if result is self._subject:
            self.scene = None
            self.board.show_message(message)
            self._tabulate()

    def _tabulate(self) -> None:
        """One frequency at a time, so that the picture never waits for more than one."""
        dataset, result, place = self.document.dataset, self._subject, len(self.beams)
        if dataset is None or result is None or self.compact or self._is_tabulating:
            return
        if place < len(antenna_of(result).wavenumbers):
            self._is_tabulating = True
            work = partial(beam_at, dataset, result, place)
            self.jobs.submit(work, partial(self._add_row, result, place, dataset.unit), self.hint.setText)

    def _add_row(self, result: Result, place: int, unit: str, beam: Beam) -> None:
        self._is_tabulating = False
        if result is self._subject and place == len(self.beams):
            self.beams.append(beam)
            self.table.setRowCount(place + 1)
            for column, words in enumerate(beam_facts.table([beam], unit)[0]):
                self.table.setItem(place, column, item := QTableWidgetItem(words))
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            if self.scene is not None and self.scene.place == place:
                self.table.selectRow(place)
            self.hint.setText(beam_facts.notes(self.beams))
        self._tabulate()

    def _pick(self, row: int) -> None:
        if (dataset := self.document.dataset) is not None:
            self.document.look(frequency=int(abs(dataset.wavenumbers - self.beams[row].wavenumber).argmin()))
