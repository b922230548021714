import gc
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings, qInstallMessageHandler
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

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


def keep_preferences_in(folder):
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder / "preferences"))


@contextmanager
def real_window():
    """At a small laptop's size. It must leave no thread and not upset Qt."""
    complaints = []
    previous = qInstallMessageHandler(lambda kind, context, text: complaints.append(text))
    window = MainWindow()
    window.resize(1366, 738)
    window.show()
    assert QTest.qWaitForWindowExposed(window)
    yield window
    window.abandon()
    assert not window.busy
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    qInstallMessageHandler(previous)
    assert not [text for text in complaints if "Thread" in text or "thread" in text]
    assert "solver" not in [thread.name for thread in threading.enumerate()]


@pytest.fixture(scope="module")
def shared_window(qapp, tmp_path_factory):
    keep_preferences_in(tmp_path_factory.mktemp("window"))
    with real_window() as window:
        yield window


@pytest.fixture
def window(qapp, qtbot, tmp_path, monkeypatch, request):
    """The real window: a new one, unless the test is marked `shared_window`.

    Starting the 3D view takes seconds, so data open on the Overview only in a test that is marked so.
    """
    if request.node.get_closest_marker("overview") is None:
        monkeypatch.setattr(view, "FIRST_PAGE", "Slices")
    shared = request.getfixturevalue("shared_window") if request.node.get_closest_marker("shared_window") else None
    keep_preferences_in(tmp_path)
    if shared is None:
        with real_window() as window:
            yield window
        return
    yield shared
    shared.solver.cancel()
    settle(shared)
    for dialog in shared.findChildren(QDialog):
        dialog.close()
    shared.document.mark_saved(shared.document.dataset)
    open_dataset(shared, None)


@pytest.fixture
def shown(window, solved):
    """The window on a result of every method, with the crosshair at the centre."""
    open_dataset(window, replace(solved, session={"follow_peak": False}))
    return window
