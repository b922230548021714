"""What all views share: they draw only while visible, and only what has changed."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from mcviewer.gui import theme, widgets
from mcviewer.gui.document import Document

NOTHING_YET = "Nothing to show yet. Press Run."


class Page(QWidget):
    title = ""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._seen: dict[str, object] = {}
        self.message = widgets.label(faint=True, wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.message)
        self.canvas: QWidget = self.message
        document.changed.connect(self.wake)
        document.opened.connect(self.forget)

    def arrange(self, canvas: QWidget, *controls: QWidget | str | None) -> None:
        """Lay the page out as its canvas above a row of controls."""
        self.canvas = canvas
        self._stack.addWidget(canvas)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._stack, 1)
        if controls:
            layout.addWidget(widgets.row(*controls, margins=(8, 4, 8, 4)))

    def is_new(self, name: str, *state: object) -> bool:
        """Whether `state` differs from what it was at the last call with this name."""
        old, self._seen[name] = self._seen.get(name), state
        return old != state

    def forget(self) -> None:
        """Draw everything afresh next time, and let go of the volumes."""
        self._seen.clear()

    def wake(self) -> None:
        if not self.isVisible():
            return
        if self._seen.get("theme") != (colors := theme.paper().name()):
            self.forget()
            self._seen["theme"] = colors
        excuse = self.obstacle()
        self.message.setText(excuse or "")
        self._stack.setCurrentWidget(self.message if excuse else self.canvas)
        if not excuse:
            self.refresh()

    def obstacle(self) -> str | None:
        """Why there is nothing to draw, if that is so."""
        return None if self.document.scene.layers else NOTHING_YET

    def refresh(self) -> None:
        raise NotImplementedError

    def picture(self) -> QImage:
        return self.canvas.grab().toImage()

    def shut_down(self) -> None:
        self.forget()

    def showEvent(self, event: QShowEvent) -> None:
        self.wake()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.wake()
