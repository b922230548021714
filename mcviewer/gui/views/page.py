"""What all views share: they draw only while visible, and only what has changed."""

from PySide6.QtCore import QEvent, QPoint, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPalette, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document

NOTHING_YET = "Nothing to show yet. Press Run."


def picture_of(widget: QWidget, size: QSize | None) -> QImage:
    """A widget as it is, or laid out for an exact size in pixels, with its text and lines in proportion."""
    if size is None:
        return widget.grab().toImage()
    before = widget.size()
    factor = min(size.width() / before.width(), size.height() / before.height())
    image = QImage(size, QImage.Format.Format_RGB32)
    image.fill(theme.paper())
    widget.resize(size / factor)
    with QPainter(image) as painter:
        painter.scale(factor, factor)
        QWidget.render(widget, painter, QPoint())
    widget.resize(before)
    return image


class Page(QWidget):
    title = ""
    # The figure for print that shows the same.
    figure = ""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._seen: dict[str, object] = {}
        self.message = widgets.label(faint=True, wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.message)
        self._stack.setAutoFillBackground(True)
        self._stack.setBackgroundRole(QPalette.ColorRole.Base)
        self.canvas: QWidget = self.message
        document.changed.connect(self.wake)
        document.opened.connect(self.forget)

    def arrange(self, canvas: QWidget, *controls: QWidget | str) -> None:
        """Lay the page out as its canvas above a row of controls, the last of which is a hint."""
        self.canvas = canvas
        self._stack.addWidget(canvas)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._stack, 1)
        layout.addWidget(widgets.ControlRow(*controls))

    def applies_to(self, dataset: Dataset) -> bool:
        """Whether the page has a tab while this dataset is open."""
        return True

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
        if self.is_new("excuse", excuse):
            self.message.setText(excuse or "")
            self._stack.setCurrentWidget(self.message if excuse else self.canvas)
        if not excuse:
            self.refresh()

    def obstacle(self) -> str | None:
        """Why there is nothing to draw, if that is so."""
        if self.document.dataset is None:
            return "Nothing is open. The File menu has the examples."
        return None if self.document.scene.layers else NOTHING_YET

    def obstacle_to_print(self) -> str | None:
        return self.obstacle()

    def refresh(self) -> None:
        raise NotImplementedError

    def picture(self, size: QSize | None = None) -> QImage:
        return picture_of(self._stack.currentWidget() or self.canvas, size)

    def shut_down(self) -> None:
        self.forget()

    def showEvent(self, event: QShowEvent) -> None:
        self.wake()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.wake()
