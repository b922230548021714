"""Pictures of a view without the stars, which compare a result with the set-up and mean nothing away from it."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSize
from PySide6.QtGui import QImage

from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.page import Page
from mcviewer.scene.builder import STALE_MARK


def take_picture(page: Page, size: QSize | None, then: Callable[[QImage], object]) -> None:
    """At once if nothing is starred, and otherwise when the page has been drawn again."""
    if page.document.view.stale:
        _Sitting(page, lambda: then(page.picture(size)))
    else:
        then(page.picture(size))


def _has_stars(document: Document) -> bool:
    return any(STALE_MARK in layer.title.removeprefix(layer.label) for layer in document.scene.layers)


class _Sitting(QObject):
    def __init__(self, page: Page, take: Callable[[], object]) -> None:
        super().__init__(page)
        self._document, self._queues = page.document, page.findChildren(JobQueue)
        self._take: Callable[[], object] | None = take
        for queue in self._document.jobs, *self._queues:
            queue.changed.connect(self._try)
        self._document.opened.connect(self._give_up)
        self._try()

    def _try(self) -> None:
        if (take := self._take) is None:
            return
        if self._document.view.stale:
            self._document.look(stale=())
        elif not _has_stars(self._document) and not any(queue.busy for queue in self._queues):
            self._give_up()
            take()
            # The list of results puts the stars back.
            self._document.results_changed.emit()

    def _give_up(self) -> None:
        self._take = None
        self.deleteLater()
