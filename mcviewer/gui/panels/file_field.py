"""A setting that is a file's name, typed or browsed for, or one of some usual texts."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget

from mcviewer.gui import widgets


class FileField(QWidget):
    """`empty` says what an empty box means, which is the value None."""

    def __init__(self, empty: str, title: str, change: Callable[[str | None], None], usual: Sequence[str] = ()) -> None:
        super().__init__()
        self._title, self._change = title, change
        self.line = QLineEdit(placeholderText=empty)
        self.line.textEdited.connect(lambda text: change(text.strip() or None))
        button = QToolButton(text="…", toolTip=widgets.tooltip(title))
        if usual:
            menu = QMenu(button)
            menu.addAction("From a file…").triggered.connect(self._browse)
            for text in usual:
                menu.addAction(text).triggered.connect(lambda _=False, text=text: change(text))
            button.clicked.connect(lambda: menu.popup(button.mapToGlobal(button.rect().bottomLeft())))
        else:
            button.clicked.connect(self._browse)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.line)
        layout.addWidget(button)

    def _browse(self) -> None:
        if name := QFileDialog.getOpenFileName(self, self._title)[0]:
            self._change(name)

    def show_value(self, text: str | None) -> None:
        if self.line.text().strip() != (text or ""):
            self.line.setText(text or "")
