"""Small widgets that the panels and views share. Users' text is never taken for markup."""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPalette, QPixmap, QResizeEvent, QValidator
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
    QToolButton,
    QWidget,
)

from mcviewer.data.units import METRES, Metres, in_unit, typed_lengths


def label(text: str = "", *, faint: bool = False, bold: bool = False, wrap: bool = False) -> QLabel:
    return _styled(QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap), faint, bold)


def _styled(widget: QLabel, faint: bool, bold: bool) -> QLabel:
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


class ShortLabel(QLabel):
    """Takes at most `lines`, and never widens the window. What does not fit ends in "…", and is in the tooltip."""

    def __init__(self, lines: int = 1, *, faint: bool = False, bold: bool = False, least_width: int = 0) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self._most, self._least_width = lines, least_width
        _styled(self, faint, bold)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.setToolTip(tooltip(text) if text else "")
            self._fit()

    def lines(self) -> list[str]:
        """As they are drawn. A line to spare takes the overflow of the last paragraph."""
        metrics, lines = self.fontMetrics(), self.text().split("\n")[: self._most]
        while len(lines) < self._most and metrics.horizontalAdvance(last := lines[-1]) > self.width():
            fitting = len(metrics.elidedText(last, Qt.TextElideMode.ElideRight, self.width()))
            if (gap := last.rfind(" ", 0, fitting)) < 1:
                break
            lines[-1:] = last[:gap], last[gap + 1 :]
        return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, self.width()) for line in lines]

    def _fit(self) -> None:
        self.setFixedHeight(len(self.lines()) * self.fontMetrics().lineSpacing() + 2)

    def sizeHint(self) -> QSize:
        return super().sizeHint() + QSize(4, 0)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._least_width, self.fontMetrics().lineSpacing() + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(self.rect(), self.alignment(), "\n".join(self.lines()))


def heading(text: str) -> QWidget:
    """A section's title, with a rule after it."""
    rule = QWidget(autoFillBackground=True)
    rule.setBackgroundRole(QPalette.ColorRole.Mid)
    rule.setFixedHeight(1)
    rule.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return row(label(text, bold=True), rule, margins=(0, 9, 0, 2))


class Fold(QToolButton):
    """Shows and hides a `body`, which starts folded away."""

    def __init__(self, text: str, body: QWidget) -> None:
        super().__init__(text=text, checkable=True, autoRaise=True)
        self._body = body
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(10, 10))
        self.toggled.connect(self._unfold)
        self._unfold(False)

    def _unfold(self, shown: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        self._body.setVisible(shown)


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
            is_loose = part.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Ignored
            layout.addWidget(part, is_loose or isinstance(part, ShortLabel))
    return widget


class ControlRow(QWidget):
    """Controls with a hint beside them, or below them where the room is narrow."""

    LEAST_HINT_WIDTH = 300

    def __init__(self, *parts: QWidget | str) -> None:
        super().__init__()
        *controls, note = parts
        assert isinstance(note, QWidget)
        self.note, self._controls = note, row(*controls, None)
        self._layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._layout.setContentsMargins(4, 4, 4, 0)
        self._layout.addWidget(self._controls)
        self._layout.addWidget(note, 1)
        self._controls.setVisible(bool(controls))

    def resizeEvent(self, event: QResizeEvent) -> None:
        narrow = self.width() < self._controls.sizeHint().width() + self.LEAST_HINT_WIDTH
        self._layout.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)


class Bars(QWidget):
    """Bars of controls in one row, or one above the other where the room is narrow. The last takes the spare room."""

    def __init__(self, *bars: QWidget) -> None:
        super().__init__()
        self._bars = bars
        self._layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        for bar in bars:
            self._layout.addWidget(bar, bar is bars[-1])

    def _widths(self) -> list[int]:
        return [bar.minimumSizeHint().width() for bar in self._bars if not bar.isHidden()]

    def minimumSizeHint(self) -> QSize:
        return QSize(max(self._widths(), default=0), super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            narrow = self.width() < sum(self._widths()) + self._layout.spacing()
            self._layout.setDirection(QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight)
        return super().event(event)


def whole_box(low: int, high: int, special: str = "") -> QSpinBox:
    return QSpinBox(minimum=low, maximum=high, specialValueText=special, keyboardTracking=False)


class NumberBox(QDoubleSpinBox):
    """If its suffix is a unit of length, a length may be typed in any other."""

    def _length(self, text: str) -> float | None:
        unit = self.suffix().strip().replace("µ", "u")
        text = text.removeprefix(self.prefix()).removesuffix(self.suffix())
        if unit in METRES and isinstance(length := typed_lengths(text.replace(",", ".")), Metres):
            return float(in_unit(length, unit))
        return None

    def validate(self, text: str, position: int) -> Any:
        if self._length(text) is not None:
            return QValidator.State.Acceptable, text, position
        found: Any = super().validate(text, position)
        is_begun = self.suffix().strip().replace("µ", "u") in METRES and re.search(r"\d *[a-zµ]{1,3}\b", text)
        return (
            (QValidator.State.Intermediate, text, position)
            if found[0] == QValidator.State.Invalid and is_begun
            else found
        )

    def valueFromText(self, text: str) -> float:
        return super().valueFromText(text) if (length := self._length(text)) is None else length


def number_box(low: float, high: float, decimals: int, step: float, suffix: str = "") -> QDoubleSpinBox:
    box = NumberBox(decimals=decimals, singleStep=step, suffix=suffix, keyboardTracking=False)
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
    """Two lines of notices above the views, until they are dismissed. A click shows them all."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ShortLabel(2)
        self.more = QToolButton(autoRaise=True, toolTip=tooltip("Read the notices in full"))
        self.more.clicked.connect(self._read)
        self.dismiss = QToolButton(text="Dismiss", autoRaise=True, toolTip=tooltip("Hide these notices"))
        self.dismiss.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 1, 4, 1)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.more)
        layout.addWidget(self.dismiss)
        self.hide()

    def tell(self, notices: tuple[str, ...] | list[str]) -> None:
        if (text := "\n".join(notices)) != self.text.text():
            self.text.setText(text)
            self.more.setText(f"Read all {len(notices)}…" if len(notices) > 1 else "Read…")
            self.setVisible(bool(notices))

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet would keep the text in the colours of the first theme."""
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(240, 170, 40, 55))
            painter.drawRoundedRect(self.rect(), 4, 4)

    def _read(self) -> None:
        message_box(self.window(), QMessageBox.Icon.NoIcon, "Notices", self.text.text().replace("\n", "\n\n")).open()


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
