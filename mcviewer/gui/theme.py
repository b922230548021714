"""Light and dark palettes. Views take their colours from the palette, and so follow a change."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from mcviewer.gui import preferences

Role = QPalette.ColorRole
THEMES = "system", "light", "dark"

# Each role's light and dark colour.
_COLORS = {
    (Role.Window,): ("#F3F4F6", "#26282C"),
    (Role.Base, Role.ToolTipBase): ("#FFFFFF", "#1A1B1E"),
    (Role.AlternateBase,): ("#F6F7F9", "#222428"),
    (Role.Button,): ("#F8F9FA", "#383B41"),
    (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText): ("#1D2025", "#E6E8EB"),
    (Role.PlaceholderText,): ("#626A76", "#A0A7B2"),
    (Role.Highlight, Role.Accent, Role.Link): ("#2468C8", "#3F83E0"),
    (Role.HighlightedText,): ("#FFFFFF", "#FFFFFF"),
    (Role.Mid,): ("#C9CDD4", "#4A4E56"),
}
_DISABLED = "#A2A8B1", "#6C727C"


def chosen() -> str:
    return theme if (theme := preferences.recall("theme", "")) in THEMES else "system"


def choose(theme: str) -> None:
    preferences.remember("theme", theme)
    apply()


def apply() -> None:
    """Use the theme that the user chose, which may be whichever the system asks for."""
    theme = chosen()
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = system_is_dark if theme == "system" else theme == "dark"
    palette = QPalette(QColor(_COLORS[Role.Button,][dark]), QColor(_COLORS[Role.Window,][dark]))
    for roles, colors in _COLORS.items():
        for role in roles:
            palette.setColor(role, QColor(colors[dark]))
    for role in Role.WindowText, Role.Text, Role.ButtonText:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED[dark]))
    if QApplication.style().objectName() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    boxes = QPalette(palette)
    boxes.setColor(Role.Base, check_box())
    QApplication.setPalette(boxes, "QCheckBox")  # type: ignore[arg-type]


def paper() -> QColor:
    return QApplication.palette().color(Role.Base)


def ink() -> QColor:
    return QApplication.palette().color(Role.Text)


def faint() -> QColor:
    return QApplication.palette().color(Role.PlaceholderText)


def check_box() -> QColor:
    """Fusion outlines a box in a darker shade, so on a dark window only a lighter fill shows it."""
    return QColor("#50545C") if paper().lightness() < 128 else paper()


def warning() -> QColor:
    return QColor("#F2B24C" if paper().lightness() < 128 else "#A85800")


def legible(color: str) -> QColor:
    """For text in a colour that was chosen on white paper."""
    return QColor(color).lighter(160) if paper().lightness() < 128 else QColor(color)


def plane() -> QColor:
    """The outline of a slice in 3D."""
    return QColor("#6E3652" if paper().lightness() < 128 else "#F3B9D6")
