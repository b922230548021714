"""Work off the window's thread."""

import traceback
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal, Slot

from mcviewer.solver.errors import InputError

Work = Callable[[], Any]
Then = Callable[[Any], object]


def explain(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Lower the grid, hide some results, or close other programs."
    traceback.print_exception(error)
    return f"mcviewer failed, through no fault of the input: {type(error).__name__}: {error}"


class _Task(QThread):
    # macOS gives threads 512 kB of stack, which LAPACK overruns.
    STACK_BYTES = 16 * 2**20

    def __init__(self, work: Work, then: Then, otherwise: Callable[[str], object]) -> None:
        super().__init__()
        self.setStackSize(self.STACK_BYTES)
        self._work, self._then, self._otherwise = work, then, otherwise
        self._value: Any = None
        self._failure: str | None = None

    def run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._failure = explain(error)

    def deliver(self) -> None:
        if self._failure is None:
            self._then(self._value)
        else:
            self._otherwise(self._failure)


class JobQueue(QObject):
    """Runs one piece of work at a time in a QThread, and hands its value back on the window's thread."""

    failed = Signal(str)
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: _Task | None = None
        self._waiting: list[_Task] = []
        self._closed = False

    @property
    def busy(self) -> bool:
        return self._running is not None or bool(self._waiting)

    def submit(self, work: Work, then: Then, otherwise: Callable[[str], object] | None = None) -> None:
        if not self._closed:
            self._waiting.append(_Task(work, then, otherwise or self.failed.emit))
            self._advance()

    def supersede(self, work: Work, then: Then, otherwise: Callable[[str], object] | None = None) -> None:
        """Submit work that makes all that is still waiting pointless."""
        self._waiting.clear()
        self.submit(work, then, otherwise)

    def close(self) -> None:
        """Wait for the work under way, and deliver nothing more."""
        self._closed = True
        self._waiting.clear()
        if self._running is not None:
            self._running.wait()
            self._running = None

    def _advance(self) -> None:
        if self._running is None and self._waiting:
            self._running = self._waiting.pop(0)
            self._running.finished.connect(self._finish)
            self._running.start()
        self.changed.emit()

    @Slot()
    def _finish(self) -> None:
        if (task := self._running) is None:
            return
        task.wait()
        try:
            task.deliver()
        finally:
            self._running = None
            self._advance()
