import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMenu

from mcviewer.gui.dialogs.importing import ImportDialog
from tests.gui.driving import click, color_at, message, page, settle, wait_until
from tests.io import test_tables as tables

pytestmark = pytest.mark.shared_window


def dialog_of(window):
    wait_until(lambda: any(dialog.isVisible() for dialog in window.findChildren(ImportDialog)))
    return next(dialog for dialog in window.findChildren(ImportDialog) if dialog.isVisible())


def confirm(window, dialog):
    wait_until(dialog.ok.isEnabled)
    click(dialog.ok)
    settle(window)


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    rest = Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier
    QApplication.sendEvent(window, QDragEnterEvent(QPoint(600, 300), *rest))
    QApplication.sendEvent(window, QDropEvent(QPointF(600, 300), *rest))


def test_a_dropped_table_lists_its_problems_until_they_are_mended(window, tmp_path):
    path = tmp_path / "a&b.csv"
    path.write_text(tables.text_of(tables.INDEX | tables.H).replace("Hz_im", "<b>last</b>"))
    drop(window, path)
    dialog = dialog_of(window)
    assert [box.currentText() for box in dialog.roles] == ["l1", "l2", "l3", *list(tables.H)[:-1], ""]
    assert dialog.table.item(0, 2).text().startswith("-3")
    wait_until(lambda: dialog.report.toPlainText().count("•") == 3)
    assert not dialog.ok.isEnabled()
    QTest.keyClicks(dialog.roles[-1].lineEdit(), "Hz_im")
    QTest.keyClicks(dialog.side, "0,35")
    QTest.keyClicks(dialog.polarization, "0.3, -0.5, 0.8")
    confirm(window, dialog)
    tables.assert_true(window.document.dataset)

    recent = next(menu for menu in window.findChildren(QMenu) if "recent" in menu.title())
    recent.aboutToShow.emit()
    assert recent.actions()[0].text().endswith("a&&b.csv")
    recent.actions()[0].trigger()
    dialog_of(window).reject()


def test_a_volume_with_nan_opens_for_viewing(window, tmp_path):
    values = np.zeros((20, 20, 20))
    values[14:, :6], values[:6, 14:] = 2, np.nan
    np.save(tmp_path / "a.npy", values)
    window.opener.open(str(tmp_path / "a.npy"))
    dialog = dialog_of(window)
    wait_until(lambda: "order of the axes" in dialog.report.toPlainText())
    dialog.axes.setCurrentIndex(2)
    confirm(window, dialog)
    grid = page(window, "Slices").grid
    assert list(color_at(grid, 0, 0.4, -0.4)) == [253, 231, 36]
    assert list(color_at(grid, 0, -0.4, 0.4)) == [128, 128, 128]
    for title in window.workspace.pages:
        page(window, title)


def test_a_new_reference_scores_the_results_again(shown, solved, tmp_path):
    np.save(tmp_path / "truth.npy", solved.results["aloha"].current())
    shown.opener.add_volume(str(tmp_path / "truth.npy"), as_reference=True)
    dialog = dialog_of(shown)
    dialog.axes.setCurrentIndex(1)
    confirm(shown, dialog)
    assert shown.document.dataset.results["aloha"].metrics["vector_error"] < 1e-12 and shown.isWindowModified()


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("command", "name"),
    [("Volumes, for ParaView, MATLAB or NumPy", "a.vti"), ("Isosurface", "a.ply"), ("Metrics", "a.csv")],
)
def test_a_failed_export_can_be_made_elsewhere(shown, tmp_path, monkeypatch, command, name):
    targets = [tmp_path / name, tmp_path / "gone" / name]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(targets.pop()), ""))
    monkeypatch.setattr(QInputDialog, "getItem", lambda *arguments: (arguments[3][0], True))
    shown.commands[command].trigger()
    assert "does not exist" in message(shown)
    shown.commands[command].trigger()
    settle(shown)
    assert (tmp_path / name).stat().st_size > 500
