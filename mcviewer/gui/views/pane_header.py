"""The strip above a view while it is a pane of the Overview."""

from PySide6.QtCore import QPointF, QRect, Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QWidget

from mcviewer.gui import theme, widgets

INDENT = 8


class _Corners(QAbstractButton):
    """Four corners that point outwards, or inwards while it is checked."""

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, (tip, tail) = self.rect().toRectF().center(), (2, 6) if self.isChecked() else (5, 2)
        with QPainter(self) as painter:
            painter.setPen(QPen(theme.ink() if self.underMouse() or self.hasFocus() else theme.faint(), 1.5))
            for x, y in (1, 1), (1, -1), (-1, 1), (-1, -1):
                steps = (tail, tip), (tip, tip), (tip, tail)
                painter.drawPolyline([middle + QPointF(x * across, y * down) for across, down in steps])


class PaneHeader(QWidget):
    """It paints its own text, since a label would lay the window out again at each move of the crosshair."""

    toggled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.texts = "", ""
        self.setFixedHeight(self.fontMetrics().height() + 8)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.button = _Corners(self, checkable=True, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.button.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.button.clicked.connect(self.toggled)

    def say(self, title: str, detail: str) -> None:
        if (title, detail) != self.texts:
            self.texts = title, detail
            self.update(0, 0, self.button.x(), self.height())

    def show_enlarged(self, enlarged: bool) -> None:
        self.button.setChecked(enlarged)
        self.button.setAccessibleName("Put back" if enlarged else "Enlarge")
        self.button.setToolTip(widgets.tooltip("Put this pane back" if enlarged else "Enlarge, and show the controls"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.button.setGeometry(self.width() - self.height() - 2, 0, self.height(), self.height())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.toggled.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        bold, left = QFont(self.font()), INDENT
        bold.setBold(True)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            for text, font, color in zip(self.texts, (bold, self.font()), (theme.ink(), theme.faint()), strict=True):
                metrics, room = QFontMetrics(font), QRect(left, 0, self.button.x() - left, self.height())
                painter.setFont(font)
                painter.setPen(color)
                shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room.width())
                left = painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, shown).right() + 1 + INDENT
