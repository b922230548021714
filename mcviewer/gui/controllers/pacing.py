"""How often a running solve's iterate is shown."""

from collections.abc import Callable
from time import perf_counter

from PySide6.QtCore import QObject, QTimer

POLL_MS = 15
# The window rests this many times as long as an iterate took to show, and at most so many seconds.
REST, LONGEST_REST = 2.0, 3.0


class Pacer(QObject):
    """Showing an iterate can take longer than making it, and the two share Python's lock. So they take turns."""

    def __init__(self, parent: QObject, is_drawing: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_drawing = is_drawing
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._then: Callable[[], object] = lambda: None
        self._started = self._drawn = 0.0

    def after_drawing(self, then: Callable[[], object]) -> None:
        self._then, self._started, self._drawn = then, perf_counter(), 0.0
        self._timer.start()

    def _poll(self) -> None:
        now = perf_counter()
        if not self._drawn:
            self._drawn = 0.0 if self._is_drawing() else now
        elif now - self._drawn > min(LONGEST_REST, REST * (self._drawn - self._started)):
            self._timer.stop()
            self._then()
