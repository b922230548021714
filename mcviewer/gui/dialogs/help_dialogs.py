"""The list of shortcuts, and About."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QMessageBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.version import __version__

_MOUSE = {
    "Move the crosshair": "Drag on a slice; click a surface or an error",
    "Zoom": "Wheel",
    "Pan": "Right-drag; in 3D, Shift-drag",
    "Rename the selected result": "F2, or double-click",
}


def show_shortcuts(parent: QWidget, commands: Mapping[str, QAction]) -> None:
    dialog = QDialog(parent, windowTitle="Shortcuts")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    tree = QTreeWidget(rootIsDecorated=False, alternatingRowColors=True)
    tree.setHeaderLabels(["Command", "Keys"])
    keys = {
        text: action.shortcut().toString(QKeySequence.SequenceFormat.NativeText) for text, action in commands.items()
    }
    tree.addTopLevelItems([QTreeWidgetItem([text, key]) for text, key in (_MOUSE | keys).items() if key])
    tree.resizeColumnToContents(0)
    QVBoxLayout(dialog).addWidget(tree)
    dialog.resize(560, 620)
    dialog.show()


def show_about(parent: QWidget) -> None:
    text = (
        f"mcviewer {__version__}\n\nReconstructs a 3D electric current from sparse far-field data.\n\n"
        "mc-hankel is the method of Khan and Wahab. J1 and J2 stand in for their sources, and are not their data."
    )
    widgets.message_box(parent, QMessageBox.Icon.NoIcon, "About mcviewer", text).open()
