"""The window before anything is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from mcviewer.data.examples import EXAMPLES
from mcviewer.gui import widgets


class Welcome(QWidget):
    def __init__(
        self, open_example: Callable[[str], object], open_file: Callable[[], object], study: Callable[[], object]
    ) -> None:
        super().__init__()
        title = widgets.label("mcviewer", bold=True)
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2.6)
        title.setFont(font)
        self.buttons = {
            name: widgets.button(name, f"Open {name} and reconstruct it", partial(open_example, name))
            for name in EXAMPLES
        }
        self.buttons["Open"] = widgets.button("Open…", "Open a file (Ctrl+O)", open_file)
        self.buttons["Study"] = widgets.button("Study", "Start or open a study", study)
        choices = QGridLayout()
        choices.setHorizontalSpacing(12)
        texts = [
            *EXAMPLES.values(),
            "Your own pattern or scan, a volume or saved results; or drop a file here",
            "Many paired trials, such as the whole of the paper's experiment",
        ]
        for row, (button, text) in enumerate(zip(self.buttons.values(), texts, strict=True)):
            button.setMinimumSize(120, 30)
            choices.addWidget(button, row, 0)
            choices.addWidget(widgets.label(text), row, 1)

        card = QWidget()
        column = QVBoxLayout(card)
        column.addWidget(title)
        column.addWidget(widgets.label("Reconstruct a 3D current from its far field or a near-field scan.", faint=True))
        column.addSpacing(20)
        column.addLayout(choices)
        QVBoxLayout(self).addWidget(card, alignment=Qt.AlignmentFlag.AlignCenter)
