"""What a new user does without thinking: typing without Enter, scrolling, saving again, stopping, printing."""

import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from PIL import Image
from pyqtgraph import AxisItem
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QFileDialog, QSlider

import mcviewer
from mcviewer.figures import output
from mcviewer.gui.dialogs.new_study import NewStudyDialog
from mcviewer.gui.panels.results import DETAIL
from tests.gui.driving import click, message, only, open_dataset, page, pixels, select, settle, wait_until
from tests.gui.test_fit import run_test_with
from tests.support import lopsided


def saving_to(monkeypatch, *paths):
    """The names that are left to give."""
    left = [str(path) for path in paths]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (left.pop(0), ""))
    return left


@pytest.mark.slow
def test_closed_menus_leave_no_trace_after_the_3d_view(request):
    """A widget's grab() would repaint it, so this captures the screen, under a window manager."""
    if not os.environ.get("UNDER_OPENBOX"):
        if not (shutil.which("openbox") and shutil.which("Xvfb")):
            pytest.skip("needs Xvfb and the window manager openbox")
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x900x24"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
            own = {"DISPLAY": f":{screen.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb", "UNDER_OPENBOX": "1"}
            with subprocess.Popen(["openbox"], env=os.environ | own, stderr=subprocess.DEVNULL) as manager:
                try:
                    run_test_with(f"test_habits.py::{request.node.name}", **own)
                finally:
                    manager.terminate()
                    screen.terminate()
        return
    window = request.getfixturevalue("shown")

    def on_screen():
        until = time.monotonic() + 0.7
        wait_until(lambda: time.monotonic() > until)
        corner = window.mapToGlobal(QPoint(0, 80))
        return pixels(QGuiApplication.primaryScreen().grabWindow(0, corner.x(), corner.y(), 700, 400).toImage())

    page(window, "3D")
    on_screen()
    page(window, "Slices")
    before = on_screen()
    menu = window.menuBar().actions()[2].menu()
    menu.popup(window.mapToGlobal(QPoint(200, 90)))
    assert np.any(on_screen() != before, axis=-1).mean() > 0.1
    menu.close()
    assert np.any(on_screen() != before, axis=-1).mean() < 0.002


def run(window):
    click(window.run_panel.run)
    settle(window)


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "typed", "value"), [("rate", "30", 0.3), ("seed", "17", 17)])
def test_a_shortcut_takes_what_is_typed(window, name, typed, value):
    open_dataset(window, lopsided())
    only(window, "zero-fill")
    window.activateWindow()
    wait_until(window.isActiveWindow, 10)
    box = window.setup.controls[name]
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, typed)
    QTest.keyClick(box, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    settle(window)
    assert window.document.dataset.results["zero-fill"].parameters[name] == value


def test_the_wheel_changes_no_field_of_the_set_up(shown):
    before = shown.setup.settings
    fields = [field for kind in (QAbstractSpinBox, QComboBox, QSlider) for field in shown.setup.findChildren(kind)]
    for field in fields:
        turn = QPoint(0, -120), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(QPointF(5, 5), QPointF(field.mapToGlobal(QPoint(5, 5))), QPoint(), *turn, False)
        QApplication.sendEvent(field, event)
        # An ignored event goes on to the panel, which scrolls.
        assert not event.isAccepted()
    assert len(fields) > 10 and shown.setup.settings == before


def test_save_asks_once_for_each_dataset(shown, tmp_path, monkeypatch):
    first, second = tmp_path / "first.h5", tmp_path / "second.h5"
    left = saving_to(monkeypatch, first, second)
    shown.commands["Save"].trigger()
    settle(shown)
    select(shown, "l1")
    shown.commands["Remove the selected results"].trigger()
    shown.commands["Save"].trigger()
    settle(shown)
    kept = list(mcviewer.load(first).results)
    assert len(left) == 1 and "l1" not in kept and "aloha" in kept

    open_dataset(shown, lopsided())
    shown.commands["Save"].trigger()
    settle(shown)
    assert not left and list(mcviewer.load(first).results) == kept


def test_labels_say_what_sets_results_apart(window):
    open_dataset(window, lopsided())
    only(window, "zero-fill")
    window.setup.change(grid=11)
    for percent in 50, 30:
        window.setup.controls["rate"].setValue(percent)
        run(window)
    only(window, "zero-fill", "l1")
    window.setup.controls["rate"].setValue(70)
    run(window)
    assert list(window.document.dataset.results) == [
        "zero-fill",
        "zero-fill, rate 30%",
        "zero-fill, rate 70%",
        "l1, rate 70%",
    ]


def test_stop_marks_its_result_and_brings_back_the_older_ones(shown):
    shown.setup.controls["iterations"].setValue(100_000)
    shown.setup.controls["seed"].setValue(4)
    click(shown.run_panel.run)
    wait_until(lambda: "aloha: iteration" in shown.run_panel.text.text())
    hidden = set(shown.document.view.hidden)
    click(shown.run_panel.stop)
    settle(shown)
    assert {"mc-hankel", "adaptive"} <= hidden - set(shown.document.view.hidden)
    shown.side.setCurrentWidget(shown.results)
    rows = [shown.results.list.item(row) for row in range(shown.results.list.count())]
    marked = [item.text() for item in rows if "stopped at" in str(item.data(DETAIL))]
    assert len(marked) == 1 and marked[0].startswith("aloha, ")


def test_the_status_bar_follows_undo(shown):
    select(shown, "l1")
    shown.commands["Remove the selected results"].trigger()
    shown.commands["Undo the last removal"].trigger()
    assert shown.statusBar().currentMessage() == "Brought back l1."


def test_the_spectrum_has_ticks_and_a_colour_bar_s_title_lies_flat(shown):
    axes = [item for item in page(shown, "Spectrum").grid.scene().items() if isinstance(item, AxisItem)]
    assert len(axes) > 4 and all(len(axis._tickLevels[0]) >= 3 for axis in axes if axis.isVisible())
    title = page(shown, "Slices").grid.bar_title
    assert title.full_text == "|J|" and title.rotation() == 0


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("Slices", "z = 0"),
        ("3D", "of the peak"),
        ("Errors", "rel. L2"),
        ("Curves", "iteration"),
        ("Metrics", "PSNR dB"),
        ("Profile", "distance from"),
        ("Spectrum", "spectrum of"),
        ("Shells and rank", "singular values"),
    ],
)
def test_every_view_prints_as_itself_without_the_stars(shown, tmp_path, monkeypatch, title, words):
    saving_to(monkeypatch, tmp_path / "view.svg")
    shown.setup.controls["seed"].setValue(99)
    page(shown, title)
    shown.commands["One column, 89 mm"].trigger()
    shown.commands["This view as a figure for print"].trigger()
    settle(shown)
    text = (tmp_path / "view.svg").read_text()
    assert words in text and "other settings" not in text and "*<" not in text and 'width="252.28' in text
    assert ("Model residual" in text) == (title in ("Curves", "Metrics"))


@pytest.mark.slow
def test_a_volume_rendering_prints_as_one(shown, tmp_path, monkeypatch, print_dpi):
    monkeypatch.setattr(output, "DPI", print_dpi)
    saving_to(monkeypatch, tmp_path / "view.png")
    page(shown, "3D")
    shown.document.look(body="volume", colormap="magma")
    shown.commands["This view as a figure for print"].trigger()
    settle(shown)
    with Image.open(tmp_path / "view.png") as image:
        assert round(image.info["dpi"][0]) == 600
        red, green, blue = np.moveaxis(np.asarray(image.convert("RGB"), int)[:, : image.width // 3], -1, 0)
    # The reference's surfaces are grey, and magma is purple.
    assert np.mean((red > green + 25) & (blue > green + 25)) > 0.002


def test_a_view_with_nothing_in_it_is_not_printed(window):
    window.show_study()
    window.commands["This view as a figure for print"].trigger()
    assert "study" in message(window).lower()


@pytest.mark.slow
def test_a_study_of_the_open_data_needs_no_file_and_keeps_to_its_folder(window, tmp_path, monkeypatch):
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    open_dataset(window, lopsided(order=3))
    window.show_study()
    view = window.workspace.study
    view.start_new.trigger()
    (dialog,) = window.findChildren(NewStudyDialog)
    dialog.rates.setText("30")
    dialog.noise.setText("clean")
    dialog.trials.setValue(2)
    for name, box in dialog.methods.items():
        box.setChecked(name in ("zero-fill", "mc-hankel"))
    click(dialog.ok)
    settle(window)
    assert sorted(path.name for path in folder.iterdir()) == ["my-study", "notes.txt"]
    assert "too few trials" in (folder / "my-study" / "report.html").read_text()
    low, high = view.plot.getPlotItem().viewRange()[0]
    assert low < 30 < high and view.plot.getPlotItem().getAxis("bottom")._tickLevels == [[(30, "30")]]

    saving_to(monkeypatch, tmp_path / "study.svg")
    window.commands["This view as a figure for print"].trigger()
    settle(window)
    assert "mc-hankel" in (tmp_path / "study.svg").read_text()
