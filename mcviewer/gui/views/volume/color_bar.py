"""A colour bar as a widget of its own."""

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mcviewer.gui import theme
from mcviewer.gui.views.panel import lookup_table
from mcviewer.scene.scales import SHADES, Scale

# In lines of text.
TALLEST = 24


class ColorBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._scale, self._title = Scale(0, 1, "viridis"), ""
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("−2.5e−4") + 34)

    def show_scale(self, scale: Scale, title: str) -> None:
        if (self._scale, self._title) != (scale, scale.titled(title)):
            self._scale, self._title = scale, scale.titled(title)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line, colors = self.fontMetrics().height(), lookup_table(self._scale.colormap)[SHADES - 1 :: -1].tobytes()
        room = QRect(6, line // 2, self.width() - 8, self.height())
        top = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, self._title).bottom() + line
        bar = QRect(6, top, 14, min(self.height() - top - line, TALLEST * line))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            painter.drawImage(bar, QImage(colors, 1, SHADES, 3, QImage.Format.Format_RGB888))
            painter.setPen(theme.ink())
            painter.drawText(room, Qt.TextFlag.TextWordWrap, self._title)
            painter.setPen(theme.faint())
            for at, text in self._scale.ticks():
                y = bar.bottom() - round(float(self._scale.fractions(np.array(at))) * bar.height())
                painter.drawText(QRect(24, y - line, self.width(), 2 * line), Qt.AlignmentFlag.AlignVCenter, text)
