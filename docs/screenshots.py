"""Do the three tutorials in the real window, and keep the manual's pictures.

python docs/screenshots.py [FOLDER [WIDTHxHEIGHT [THEME]]], under xvfb-run if need be. The README's overview.png is
comparison.png at 1920x1080 in the dark theme.
"""

import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from mcviewer.gui import theme
from mcviewer.gui.app import application
from mcviewer.gui.window import MainWindow


class Visit:
    def __init__(self, folder: Path, size: str) -> None:
        self.folder, self.window = folder, MainWindow()
        self.window.setGeometry(0, 0, *map(int, size.split("x")))
        self.window.show()
        self.settle()

    def settle(self) -> None:
        quiet_since = time.monotonic()
        while time.monotonic() - quiet_since < 0.4:
            application().processEvents()
            time.sleep(0.005)
            if self.window.busy:
                quiet_since = time.monotonic()

    def click(self, widget: QWidget) -> None:
        assert widget.isVisible()
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton)
        self.settle()

    def example(self, name: str, run: bool = True) -> None:
        self.window.document.open(None)
        self.window.opener.open(name, self.window.run_example if run else None)
        self.settle()

    def shoot(self, name: str, tab: str = "Overview", **view: object) -> None:
        """The screen's own pixels, since the 3D view is a native window that grab() would leave blank."""
        bars = self.window.workspace.bars
        place = next(place for place, pages in enumerate(bars.groups.values()) if tab in pages)
        QTest.mouseClick(bars.tabs, Qt.MouseButton.LeftButton, pos=bars.tabs.tabRect(place).center())
        if bars.buttons[tab].isVisible():
            self.click(bars.buttons[tab])
        self.window.document.look(**view)
        self.window.statusBar().clearMessage()
        self.settle()
        picture = application().primaryScreen().grabWindow(0, *self.window.geometry().getRect())
        picture.save(str(self.folder / f"{name}.png"))


def comparison(visit: Visit) -> None:
    visit.click(visit.window.welcome.buttons["J1"])
    visit.shoot("comparison")
    visit.shoot("comparison-errors", "Errors", beside="3D", split=0.45, hidden=("zero-fill", "l1", "adaptive"))


def broken_wire(visit: Visit) -> None:
    visit.example("broken-yagi", run=False)
    visit.click(visit.window.banner.dismiss)
    visit.click(visit.window.run_panel.run)
    visit.shoot("fault-pattern")
    QTest.keyClicks(visit.window.setup.cube.lines["support"], "yagi\r")
    visit.click(visit.window.run_panel.run)
    visit.shoot("fault")
    visit.shoot("fault-wires", "Wires")


def scan(visit: Visit) -> None:
    visit.example("horn", run=False)
    visit.click(visit.window.run_panel.run)
    visit.shoot("scan", lobe=True)
    visit.shoot("scan-residual", "Scan")
    visit.shoot("scan-beam", "Beam")


def main(folder: str = str(Path(__file__).parent / "images"), size: str = "1366x768", colors: str = "light") -> None:
    Path(folder).mkdir(exist_ok=True)
    application()
    theme.choose(colors)
    visit = Visit(Path(folder), size)
    for tutorial in comparison, broken_wire, scan:
        tutorial(visit)
    visit.window.abandon()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as preferences:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, preferences)
        main(*sys.argv[1:])
