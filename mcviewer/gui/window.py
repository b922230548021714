"""The main window, which only puts the parts together."""

from typing import Any

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QMainWindow,
    QMessageBox,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mcviewer.data.dataset import Dataset
from mcviewer.gui import menus, preferences, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.controllers.exports import Exports
from mcviewer.gui.controllers.files import Files
from mcviewer.gui.controllers.opening import Opener
from mcviewer.gui.controllers.solving import Solver
from mcviewer.gui.dialogs.folder import FolderDialog
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.panels.display import DisplayPanel
from mcviewer.gui.panels.frequency import FrequencyBar
from mcviewer.gui.panels.quantity import QuantityBar
from mcviewer.gui.panels.results import ResultsPanel
from mcviewer.gui.panels.run import RunPanel
from mcviewer.gui.panels.setup import SetupPanel
from mcviewer.gui.views.welcome import Welcome
from mcviewer.gui.workspace import Workspace
from mcviewer.scene import summary
from mcviewer.scene.comparison import is_rough
from mcviewer.solver.methods import METHODS

PREFERRED_SIZE, LEAST_WIDTH = (1600, 950), 900
LIVE_DELAY_MS = 80
# Elsewhere a compositor keeps what is covered.
UNCOVERING_PLATFORMS = "xcb", "windows"


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True, horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(panel)
    widgets.WheelGuard(panel)
    area.setMinimumWidth(panel.minimumSizeHint().width() + area.verticalScrollBar().sizeHint().width())
    return area


def _column(*parts: QWidget, stretched: QWidget) -> QWidget:
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(4, 4, 4, 0)
    layout.setSpacing(4)
    for part in parts:
        layout.addWidget(part, part is stretched)
    return widget


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._leaving = False
        self.document = document = Document(self)
        self.solver = Solver(document)
        self.files = Files(self, document)
        self.opener = Opener(self, document, self.files)
        self.exports = Exports(self, document, self.files)
        self.setAcceptDrops(True)

        self.setup = SetupPanel(document)
        self.run_panel = RunPanel(self.solver, self.run, self._is_run_due)
        self.side = QTabWidget()
        self.results = ResultsPanel(document, lambda: self.setup.settings, self.estimate)
        self.display = DisplayPanel(document)
        self._setup_area = _scrolling(self.setup)
        self.side.addTab(self._setup_area, "Set-up")
        self.side.addTab(self.results, "Results")
        self.side.addTab(self.display, "Display")
        for panel in self.results, self.display:
            panel.setAutoFillBackground(True)
        self._live_timer = QTimer(self, singleShot=True, interval=LIVE_DELAY_MS)
        self.banner = widgets.Banner()
        self.quantity = QuantityBar(document)
        self.frequency = FrequencyBar(document)
        self.workspace = Workspace(document)
        self.welcome = Welcome(
            lambda name: self.opener.open(name, self.run_example), self.opener.choose, self.show_study
        )

        self._splitter = QSplitter(childrenCollapsible=False)
        self._side_column = _column(self.side, self.run_panel, stretched=self.side)
        self._splitter.addWidget(self._side_column)
        self._splitter.addWidget(
            _column(self.banner, widgets.Bars(self.quantity, self.frequency), self.workspace, stretched=self.workspace)
        )
        self._splitter.setStretchFactor(1, 1)
        self._splitter.setSizes([300, 1060])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self._splitter)
        # Otherwise a row of controls that has yet to wrap would push the window beyond a small screen.
        self._pages.setMinimumWidth(LEAST_WIDTH)
        self.setCentralWidget(self._pages)
        self._menus = menus.Menus(self)
        self.commands = self._menus.commands

        for queue in self.findChildren(JobQueue):
            queue.failed.connect(self.complain)
        self.statusBar().addPermanentWidget(self.quantity.caveat)
        document.status.connect(self.statusBar().showMessage)
        self.files.status.connect(self.statusBar().showMessage)
        self.results.status.connect(self.statusBar().showMessage)
        self.results.failed.connect(self.complain)
        self.setup.changed.connect(self.results.refresh)
        self.setup.changed.connect(self._solve_soon)
        self.setup.changed.connect(self.run_panel.settings_changed)
        document.results_changed.connect(self.run_panel.refresh)
        self.run_panel.live.toggled.connect(self._solve_soon)
        self._live_timer.timeout.connect(self._solve_live)
        self.files.about_to_open.connect(self.solver.cancel)
        document.results_changed.connect(self._tell)
        self.workspace.study.chosen.connect(self._take_trial)
        self.workspace.elements.wants_run.connect(self._run_with)
        self.workspace.wires.wants_run.connect(self._run_with)
        document.opened.connect(self._opened)
        document.results_changed.connect(self._retitle)
        self._opened()
        self._retitle()
        room = QGuiApplication.primaryScreen().availableSize()
        self.resize(min(PREFERRED_SIZE[0], room.width()), min(PREFERRED_SIZE[1], room.height() - 30))
        self.restoreGeometry(QByteArray.fromHex(preferences.recall("geometry", "").encode()))

    @property
    def busy(self) -> bool:
        return self._live_timer.isActive() or any(queue.busy for queue in self.findChildren(JobQueue))

    def run(self) -> None:
        if self.setup.methods():
            self.solver.start(self.setup.settings, self.setup.methods(), self.run_panel.live.isChecked())
        else:
            self.complain("No method is ticked. Tick at least one under Set-up.")

    def _is_run_due(self) -> bool:
        methods = self.setup.methods()
        return len(self.solver.twins(self.setup.settings, methods)) < len(methods)

    def _run_with(self, changes: dict[str, Any]) -> None:
        self.setup.change(**changes)
        self.run()

    def estimate(self) -> None:
        """Of the selected results, or else of all that are on show."""
        if (dataset := self.document.dataset) is None or self.solver.running:
            return
        solved = [label for label, result in dataset.results.items() if result.method in METHODS]
        shown = [label for label in solved if label not in self.document.view.hidden]
        if labels := [label for label in solved if label in self.document.selection] or shown:
            self.solver.estimate(labels)
        else:
            self.complain("There is no result of mcviewer's own on show. Press Run first.")

    def _solve_soon(self) -> None:
        if self.run_panel.live.isChecked():
            self.solver.cancel()
            self._live_timer.start()

    def _solve_live(self) -> None:
        if self.run_panel.live.isChecked() and self.setup.methods():
            self.run()

    def run_example(self) -> None:
        self.setup.show_off()
        self.run()

    def solve_folder(self) -> None:
        """The dialog keeps the set-up of this moment, since a result that is opened from it brings its own."""
        if (dataset := self.document.dataset) is not None:
            setup = dataset.options, self.setup.settings, self.setup.methods()
            FolderDialog(self, *setup, self.opener.open).show()

    def show_study(self) -> None:
        self._pages.setCurrentWidget(self._splitter)
        self.workspace.show_page(self.workspace.study.title)

    def _take_trial(self, dataset: Dataset) -> None:
        self.files.adopt(dataset, lambda: self.document.expect(()))

    def complain(self, message: str) -> None:
        self._leaving = False
        self.statusBar().clearMessage()
        if not any(box.text() == message and box.isVisible() for box in self.findChildren(QMessageBox)):
            widgets.message_box(self, QMessageBox.Icon.Warning, "mcviewer", message).open()

    def _opened(self) -> None:
        self._pages.setCurrentWidget(self.welcome if self.document.dataset is None else self._splitter)
        self.run_panel.reset()
        for part in self._side_column, self.quantity:
            part.setVisible(self.document.dataset is not None)
        self.side.setCurrentIndex(0)
        self._setup_area.verticalScrollBar().setValue(0)
        self.run_panel.setVisible(self.document.dataset is not None and self.document.dataset.has_samples)
        self.banner.tell([])

    def _tell(self) -> None:
        if (dataset := self.document.dataset) is not None:
            results = [r for r in dataset.results.values() if r.label not in self.document.view.hidden]
            # A baseline's warnings would drown those of the methods that are meant to be trusted.
            shown = dataset.with_results([r for r in results if not is_rough(r)] or results)
            # What concerns the results comes before how the file was read.
            self.banner.tell(sorted(summary.notices(shown), key=lambda notice: notice in dataset.notices))

    def _retitle(self) -> None:
        dataset = self.document.dataset
        # Qt shows [*] as a star while there are unsaved results, and a doubled one as it is.
        name = "" if dataset is None else dataset.name.replace("[*]", "[*][*]") + "[*] – "
        self.setWindowTitle(f"{name}mcviewer")
        self.setWindowModified(self.document.unsaved)
        count = 0 if dataset is None else len(dataset.results)
        self.side.setTabText(self.side.indexOf(self.results), f"Results ({count})" if count else "Results")

    def showEvent(self, event: QShowEvent) -> None:
        if QGuiApplication.platformName() in UNCOVERING_PLATFORMS:
            self.windowHandle().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Once the window holds an OpenGL widget, Qt no longer restores what a closed menu or dialog had covered.
        if event.type() == QEvent.Type.Expose:
            self.update()
        return False

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        names = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        self.opener.open(names)

    def abandon(self) -> None:
        """Close without asking."""
        self._leaving = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.files.is_writing:
            event.ignore()
            self.statusBar().showMessage("Closing once the files are written…")
            self.files.when_written(self.close)
        elif self._leaving or not self.document.unsaved:
            preferences.remember("geometry", bytes(self.saveGeometry().data()).hex())
            self.hide()
            self.shut_down()
            event.accept()
        else:
            event.ignore()
            self.files.after_asking(self.abandon)

    def shut_down(self) -> None:
        """End every thread and release the 3D view, or Qt and the graphics driver crash at exit."""
        self._live_timer.stop()
        self.workspace.study.studying.stop()
        for dialog in self.findChildren(FolderDialog):
            dialog.reject()
        self.solver.cancel()
        for queue in self.findChildren(JobQueue):
            queue.close()
        self.workspace.shut_down()
