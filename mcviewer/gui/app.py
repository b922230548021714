"""The Qt application around the window."""

import gc
import os
import signal
import sys
from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from mcviewer.data.examples import resource
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.gui import theme
from mcviewer.gui.render3d import opengl
from mcviewer.gui.window import MainWindow
from mcviewer.solver.blas import one_blas_thread_for_good
from mcviewer.solver.machine import usable_cores
from mcviewer.solver.thread_pool import MOST_THREADS


class Collector(QObject):
    """Collects garbage on the window's thread alone: a Qt object freed on a worker's thread crashes."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._timer = QTimer(self, interval=250)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        for generation in 2, 1, 0:
            if gc.get_count()[generation] > gc.get_threshold()[generation]:
                gc.collect(generation)
                return


def application() -> QApplication:
    """The process's application, set up for the window."""
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        # pyvistaqt and superqt would otherwise take whichever binding they find first.
        os.environ["QT_API"] = "pyside6"
        one_blas_thread_for_good()
        # One core is left to the window.
        os.environ.setdefault("MCVIEWER_THREADS", str(max(1, min(MOST_THREADS, usable_cores() - 1))))
        opengl.request_format()
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)
        app = QApplication(sys.argv[:1])
        app.setOrganizationName("mcviewer")
        app.setApplicationName("mcviewer")
        app.setDesktopFileName("mcviewer")
        app.setWindowIcon(QIcon(str(resource("mcviewer.svg"))))
        Collector(app)
        theme.apply()
        app.styleHints().colorSchemeChanged.connect(lambda _: theme.apply())
    return app


def run(
    sources: Sequence[str], options: ImportOptions, settings: Settings, methods: Sequence[str] | None, solve: bool
) -> int:
    app = application()
    window = MainWindow()
    window.setup.preset(settings, methods)
    window.show()
    if sources:
        window.opener.open(
            sources, window.run if solve else None, None if options == ImportOptions() and not solve else options
        )
    # The collector's timer lets Python see the signal while Qt waits for events.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.abandon))
    status = app.exec()
    window.shut_down()
    return status
