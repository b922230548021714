"""The Overview. Its panes are the other views, which the workspace places; it adds the verdict under them."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QImage, QPainter, QPalette
from PySide6.QtWidgets import QHBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.page import Page, picture_of
from mcviewer.gui.views.subject_choice import SubjectChoice
from mcviewer.scene.trust import verdict
from mcviewer.scene.view import OVERVIEW, subject_of

LEVEL_COLORS = {"good": "#2E9E5B", "fair": "#E0A020", "doubtful": "#D9463E", "unknown": "#8A8F98"}


class OverviewPage(Page):
    title = OVERVIEW
    figure = "overview"

    def __init__(self, document: Document, desk: QWidget) -> None:
        super().__init__(document)
        self.canvas = desk
        self.panes: Sequence[Page] = ()
        self.light, self.sentence, self.others = widgets.label(), widgets.hint(), widgets.label(faint=True)
        self.sentence.setForegroundRole(QPalette.ColorRole.Text)
        self.subject = SubjectChoice(document)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 4, 3)
        # A strip that grew when the choice appears would make every pane lay itself out again.
        layout.addStrut(self.subject.sizeHint().height())
        for part in self.light, self.sentence, self.others, self.subject:
            layout.addWidget(part, part is self.sentence)
        document.results_changed.connect(self.wake)

    def hasHeightForWidth(self) -> bool:
        return True

    def wake(self) -> None:
        if self.isVisible():
            self.refresh()

    def refresh(self) -> None:
        dataset, view = self.document.shown, self.document.view
        result = None if dataset is None else subject_of(dataset, view)
        if not self.is_new("verdict", result, self.document.scene):
            return
        self.subject.follow(least=2)
        if dataset is None or result is None:
            level, sentence = "unknown", "There is no result yet." + " Press Run." * (not self.document.scene.pending)
        else:
            found = verdict(dataset, result)
            level, sentence = found.level, f"{result.label} · {found.sentence}"
        left_out = self.document.scene.left_out
        self.others.setText(f"Slices and 3D show {left_out} more result{'s' * (left_out > 1)}")
        self.others.setVisible(bool(left_out))
        self.light.setPixmap(widgets.swatch(LEVEL_COLORS[level]).pixmap(18))
        self.sentence.setText(sentence)

    def picture(self, size: QSize | None = None) -> QImage:
        """Each pane draws itself, since the 3D view is a window of its own."""
        whole = self.canvas.size()
        image = QImage(size or whole * self.devicePixelRatioF(), QImage.Format.Format_RGB32)
        image.fill(self.palette().color(QPalette.ColorRole.Window))
        across, down = image.width() / whole.width(), image.height() / whole.height()

        def place(part: QWidget) -> QRect:
            corner, (wide, high) = part.mapTo(self.canvas, QPoint()), (part.width(), part.height())
            return QRect(round(corner.x() * across), round(corner.y() * down), round(wide * across), round(high * down))

        with QPainter(image) as painter:
            for strip in self, *(pane.header for pane in self.panes):
                painter.drawImage(place(strip), picture_of(strip, place(strip).size()))
            for pane in self.panes:
                painter.drawImage(place(pane.stack), pane.picture(place(pane.stack).size()))
        return image
