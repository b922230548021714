"""Small widgets that the panels and views share. Users' text is never taken for markup."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QWidget,
)


def label(text: str = "", *, faint: bool = False, bold: bool = False, wrap: bool = False) -> QLabel:
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if faint:
        widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if bold:
        font = widget.font()
        font.setBold(True)
        widget.setFont(font)
    return widget


def hint(text: str = "") -> QLabel:
    """Faint text that wraps rather than widening the window."""
    widget = label(text, faint=True, wrap=True)
    policy = widget.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    widget.setSizePolicy(policy)
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it markup that shows the text."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    widget = QPushButton(text, toolTip=tooltip(tip))
    # On macOS a click on a button does not take the focus.
    widget.pressed.connect(take_typing)
    widget.clicked.connect(lambda: action())
    return widget


def check_box(text: str, tip: str, action: Callable[[bool], object]) -> QCheckBox:
    widget = QCheckBox(text, toolTip=tooltip(tip))
    widget.toggled.connect(action)
    return widget


def row(*parts: QWidget | str | None, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QWidget:
    """Widgets side by side. Text becomes a label, and None a stretch. Hints take the spare room."""
    widget = QWidget()
    layout = QHBoxLayout(widget)
    layout.setContentsMargins(*margins)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, str):
            layout.addWidget(label(part))
        else:
            layout.addWidget(part, part.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored)
    return widget


class ControlRow(QWidget):
    """Controls with a hint beside them, or below them where the room is narrow."""

    LEAST_HINT_WIDTH = 300

    def __init__(self, *parts: QWidget | str) -> None:
        super().__init__()
        *controls, note = parts
        assert isinstance(note, QWidget)
        self._controls = row(*controls, None)
        self._layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._layout.setContentsMargins(4, 4, 4, 0)
        self._layout.addWidget(self._controls)
        self._layout.addWidget(note, 1)
        self._controls.setVisible(bool(controls))

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < self._controls.sizeHint().width() + self.LEAST_HINT_WIDTH
        self._layout.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)


def whole_box(low: int, high: int, special: str = "") -> QSpinBox:
    return QSpinBox(minimum=low, maximum=high, specialValueText=special, keyboardTracking=False)


def number_box(low: float, high: float, decimals: int, step: float, suffix: str = "") -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=decimals, singleStep=step, suffix=suffix, keyboardTracking=False)
    box.setRange(low, high)
    return box


class Choice(QComboBox):
    """A drop-down list of values with titles. `action` hears of the user's choices only."""

    def __init__(self, titles: Mapping[Any, str], action: Callable[[Any], object], tip: str = "") -> None:
        super().__init__(toolTip=tooltip(tip) if tip else "")
        self._titles: dict[Any, str] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.offer(titles)
        self.currentIndexChanged.connect(lambda _: action(self.value()))

    def offer(self, titles: Mapping[Any, str]) -> None:
        if list(titles.items()) != list(self._titles.items()):
            self._titles = dict(titles)
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(titles.values()))

    def value(self) -> Any:
        return list(self._titles)[self.currentIndex()] if self.currentIndex() >= 0 else None

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self):
            self.setCurrentIndex(list(self._titles).index(value) if value in self._titles else -1)


def quietly(setter: Any, value: Any) -> None:
    """Call a widget's bound setter without its signals."""
    with QSignalBlocker(setter.__self__):
        setter(value)


def swatch(color: str) -> QIcon:
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        painter.drawEllipse(5, 5, 22, 22)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


def message_box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


class Banner(QFrame):
    """Notices above the views, until they are dismissed."""

    def __init__(self) -> None:
        super().__init__(objectName="banner")
        self.setStyleSheet("#banner { background: rgba(240, 170, 40, 55); border-radius: 4px; }")
        self.text = label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self.text, 1)
        layout.addWidget(button("Dismiss", "Hide these notices", self.hide))
        self.hide()

    def tell(self, notices: tuple[str, ...] | list[str]) -> None:
        if (text := "\n".join(notices)) != self.text.text():
            self.text.setText(text)
            self.setVisible(bool(notices))


def take_typing() -> None:
    """A box hears of typed digits only on Enter or when it loses the focus, and a shortcut brings neither."""
    if isinstance(box := QApplication.focusWidget(), QAbstractSpinBox):
        box.interpretText()


class WheelGuard(QObject):
    """Leaves the wheel to a scrolling panel, so that it changes no field that passes under the pointer."""

    def __init__(self, panel: QWidget) -> None:
        super().__init__(panel)
        for kind in QAbstractSpinBox, QComboBox, QSlider:
            for field in panel.findChildren(kind):
                field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
                field.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False
