"""What all views share: they draw only while visible, and only what has changed."""

from PySide6.QtCore import QEvent, QPoint, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPalette, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from mcviewer.data.dataset import Dataset, Result
from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.pane_header import PaneHeader
from mcviewer.scene.view import absence_note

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
    """A page is `compact` while it shares the Overview with others. It then has no controls."""

    title = ""
    # The figure for print that shows the same.
    figure = ""
    # Whether the controls are of use while there is nothing to draw.
    starts_runs = False

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._seen: dict[str, object] = {}
        self.message = widgets.label(faint=True, wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stack = QStackedWidget()
        self.stack.addWidget(self.message)
        self.stack.setAutoFillBackground(True)
        self.stack.setBackgroundRole(QPalette.ColorRole.Base)
        self.canvas: QWidget = self.message
        self.compact = False
        self.header = PaneHeader()
        self.header.toggled.connect(lambda: document.look(enlarged="" if document.view.enlarged else self.title))
        document.changed.connect(self.wake)
        document.opened.connect(self.forget)

    def arrange(self, canvas: QWidget, *controls: QWidget | str) -> None:
        """Lay the page out as its canvas above a row of controls, the last of which is a hint."""
        self.canvas = canvas
        self.stack.addWidget(canvas)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self._controls = widgets.ControlRow(*controls)
        for part in self.header, self.stack, self._controls:
            layout.addWidget(part, part is self.stack)
        self.header.hide()

    def take_role(self, as_pane: bool, compact: bool) -> None:
        self.header.setVisible(as_pane)
        self.header.show_enlarged(bool(self.document.view.enlarged))
        if compact != self.compact:
            self.compact = compact
            self._seen.clear()
        self.wake()

    def heading(self) -> tuple[str, str]:
        """A pane's title, and a remark."""
        return self.title, ""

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
            self.stack.setCurrentWidget(self.message if excuse else self.canvas)
        if not excuse:
            self.refresh()
        # With nothing to draw, the controls still hold what they showed of the last dataset.
        has_results = self.document.dataset is not None and bool(self.document.dataset.results)
        self._controls.setVisible(not self.compact and (not excuse or has_results or self.starts_runs))
        self._controls.note.setVisible(not excuse or self.starts_runs)
        if self.header.isVisible():
            self.header.say(*self.heading())

    def obstacle(self) -> str | None:
        """Why there is nothing to draw, if that is so."""
        if self.document.dataset is None:
            return "Nothing is open. The File menu has the examples."
        return None if self.document.scene.layers else self.why_empty()

    def why_empty(self) -> str:
        dataset = self.document.dataset
        return (dataset is not None and absence_note(dataset, self.document.view)) or NOTHING_YET

    def lack_in(self, result: Result | None) -> str | None:
        """That a result has no current at the frequency on show, if that is so."""
        if result is None or (dataset := self.document.dataset) is None:
            return None
        return dataset.absence([result.label], self.document.view.frequency_place) or None

    def obstacle_to_print(self) -> str | None:
        return self.obstacle()

    def refresh(self) -> None:
        raise NotImplementedError

    def picture(self, size: QSize | None = None) -> QImage:
        return picture_of(self.stack.currentWidget() or self.canvas, size)

    def shut_down(self) -> None:
        self.forget()

    def hasHeightForWidth(self) -> bool:
        """Otherwise a page with text that wraps would take more than its share of the Overview."""
        return False

    def showEvent(self, event: QShowEvent) -> None:
        self.wake()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.wake()
