import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings, qInstallMessageHandler

from mcviewer.cli.window import has_display
from mcviewer.gui.app import application
from mcviewer.gui.window import MainWindow
from mcviewer.scene import view
from tests.gui.driving import open_dataset, settle


@pytest.fixture(scope="session")
def qapp():
    if not has_display():
        pytest.skip("there is no display; ./run test starts one")
    return application()


@pytest.fixture
def window(qapp, qtbot, tmp_path, monkeypatch, request):
    """The real window, at a small laptop's size. A test fails if it leaves a thread or upsets Qt.

    Starting the 3D view takes seconds, so data open on the Overview only in a test that is marked so.
    """
    if request.node.get_closest_marker("overview") is None:
        monkeypatch.setattr(view, "FIRST_PAGE", "Slices")
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "preferences"))
    complaints = []
    previous = qInstallMessageHandler(lambda kind, context, text: complaints.append(text))
    window = MainWindow()
    window.resize(1366, 738)
    window.show()
    qtbot.waitExposed(window)
    yield window
    window.abandon()
    assert not window.busy
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    qInstallMessageHandler(previous)
    assert not [text for text in complaints if "Thread" in text or "thread" in text]
    assert "solver" not in [thread.name for thread in threading.enumerate()]


@pytest.fixture
def shown(window, solved):
    """The window on a result of every method."""
    open_dataset(window, solved)
    settle(window)
    return window
