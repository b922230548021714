"""A page whose picture is a board of diagrams, which is built and painted off the window's thread."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtGui import QImage

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.board import BoardView
from mcviewer.gui.views.page import Page
from mcviewer.scene.diagrams import Board, Layout

Scene = TypeVar("Scene")


class BoardPage(Page, Generic[Scene]):
    """`scene` is what the picture on show was made from."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs, self.board, self.hint = JobQueue(self), BoardView(), widgets.hint()
        self.scene: Scene | None = None
        self._dataset_mark = object()
        self.board.resized.connect(self.wake)

    def board_of(self, scene: Scene) -> Board:
        raise NotImplementedError

    def follow(self, scene: Scene) -> None:
        """Bring the controls into line with a new picture."""

    def draw(self, build: Callable[[], Scene], *state: object) -> None:
        """Unless the `state` and the page's size are as they were."""
        easel = self.board.easel()

        def work() -> tuple[Scene, QImage, Layout]:
            scene = build()
            return scene, *easel.paint(self.board_of(scene))

        if self.is_new("picture", easel, *state):
            self.jobs.supersede(work, partial(self._take, self._dataset_mark), self._fail)

    def forget(self) -> None:
        super().forget()
        self.scene, self._dataset_mark = None, object()
        self.board.show_picture(QImage(), None)

    def _take(self, mark: object, painted: tuple[Scene, QImage, Layout]) -> None:
        if mark is self._dataset_mark:
            self.scene, image, layout = painted
            self.board.show_picture(image, layout)
            self.hint.clear()
            self.follow(painted[0])

    def _fail(self, message: str) -> None:
        self.scene = None
        self.board.show_picture(QImage(), None)
        self.hint.setText(message)
