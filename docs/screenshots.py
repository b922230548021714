"""Make the manual's pictures from the real window: python docs/screenshots.py, under xvfb-run if need be."""

import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from mcviewer.gui import theme
from mcviewer.gui.app import application
from mcviewer.gui.dialogs.element_grid import ElementGridDialog
from mcviewer.gui.window import MainWindow

IMAGES = Path(__file__).parent / "images"


def settle(window: MainWindow) -> None:
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 0.5:
        application().processEvents()
        time.sleep(0.005)
        if window.busy:
            quiet_since = time.monotonic()


def shoot(window: MainWindow, name: str, **view: object) -> None:
    window.document.look(**view)
    window.statusBar().clearMessage()
    settle(window)
    capture(window, name)


def capture(widget: QWidget, name: str) -> None:
    """The screen's own pixels, since the 3D view is a native window that grab() would leave blank."""
    application().primaryScreen().grabWindow(0, *widget.geometry().getRect()).save(str(IMAGES / f"{name}.png"))


def tutorial(window: MainWindow) -> None:
    window.opener.open("array")
    settle(window)
    window.setup.change(rate=0.3, add_noise=30.0)
    window.run()
    settle(window)
    shoot(window, "tutorial-current", cut="projections", geometry=False)
    shoot(window, "pattern", page="Pattern")
    window.workspace.show_page("Elements")
    window.workspace.elements.define.click()
    settle(window)
    dialog = window.findChild(ElementGridDialog)
    capture(dialog, "tutorial-grid")
    dialog.ok.click()
    settle(window)
    shoot(window, "tutorial-elements")
    window.document.open(None)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    application()
    theme.choose("light")
    window = MainWindow()
    window.setGeometry(0, 0, 1366, 768)
    window.show()
    tutorial(window)
    window.welcome.buttons["yagi"].click()
    settle(window)
    shoot(window, "antenna")
    window.document.open(None)
    window.welcome.buttons["J2"].click()
    settle(window)
    shoot(window, "slices", cursor=(0.15, 0.15, 0.0))
    shoot(window, "spectrum", page="Spectrum")
    theme.choose("dark")
    window.side.setCurrentWidget(window.results)
    shoot(window, "errors-and-3d", page="Errors", beside="3D", split=0.5, hidden=("zero-fill", "l1"))
    window.abandon()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as preferences:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, preferences)
        main()
