"""Pictures, themes, preferences, and machines unlike the developer's."""

import configparser
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QTreeWidget

from mcviewer.gui.controllers import exports
from mcviewer.gui.window import MainWindow
from mcviewer.gui.workspace import PAGES
from mcviewer.scene.antenna.pattern_cuts import HELD
from mcviewer.solver.methods import METHODS
from tests.gui.driving import hue_mask, open_dataset, page, pixels, press, settle

ANTENNA_PAGES = "Aperture", "Beam", "Changes", "Elements", "Near field", "Scan", "Wires"


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("title", [kind.title for kind in PAGES if kind.title not in ANTENNA_PAGES])
def test_any_view_goes_to_the_clipboard_and_to_a_png_of_an_exact_size(shown, tmp_path, monkeypatch, title):
    view = page(shown, title)
    before = pixels(view.picture())
    press(shown, Qt.Key_C, Qt.ControlModifier)
    assert np.array_equal(pixels(QGuiApplication.clipboard().image()), before)
    monkeypatch.setattr(exports, "_ask_size", lambda *_: QSize(2001, 1103))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.png"), ""))
    shown.commands["This view as PNG"].trigger()
    settle(shown)
    picture = imread(tmp_path / "a.png")[..., :3] * 255
    assert picture.shape == (1103, 2001, 3)
    assert hue_mask(picture, HELD if title == "Pattern" else METHODS["aloha"].color).sum() > 100
    assert np.abs(pixels(view.picture()) - before).mean() < 0.5


def test_the_window_and_the_command_line_draw_the_same_figure(shown, cli, tmp_path, monkeypatch):
    shown.document.look(quantity="z", cursor=(0.2, -0.1, 0.0), arrows=True, hidden=("l1",), own_scale=("zero-fill",))
    names = ["a.h5", "window.png"]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / names.pop()), ""))
    for command in "This view as a figure for print", "Save":
        shown.commands[command].trigger()
    settle(shown)
    assert cli("export", "a.h5", "-o", "line.png", "--what", "slices")[0] == 0
    assert np.array_equal(imread("line.png"), imread("window.png"))


def test_the_theme_reaches_every_view_and_preferences_persist(shown, solved):
    page(shown, "3D")
    shown.commands["Dark"].trigger()
    try:
        for title in shown.workspace.offered:
            assert pixels(page(shown, title).picture())[-3, -3].max() < 60, title
        shown.display.colormap.setCurrentText("cividis")
        other = MainWindow()
        open_dataset(other, solved)
        assert other.commands["Dark"].isChecked() and other.document.view.colormap == "cividis"
        other.abandon()
    finally:
        shown.commands["System"].trigger()


def test_shortcuts_are_listed_and_none_is_used_twice(shown):
    press(shown, Qt.Key_F1)
    tree = shown.findChild(QTreeWidget)
    listed = {tree.topLevelItem(n).text(0): tree.topLevelItem(n).text(1) for n in range(tree.topLevelItemCount())}
    assert listed["Flicker between two results"] == "F" and len(set(listed.values())) == len(listed)


@pytest.mark.skipif(sys.platform != "linux", reason="a freedesktop.org feature")
def test_the_desktop_entry(window, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    window.commands["Add to the applications menu"].trigger()
    settle(window)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "mcviewer.desktop")
    assert sys.executable in entry["Desktop Entry"]["Exec"] and Path(entry["Desktop Entry"]["Icon"]).is_file()


def run_test_with(test, **environment):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", str(Path(__file__).parent / test)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr


@pytest.mark.slow
def test_clicks_land_on_a_screen_of_double_density():
    run_test_with(
        "test_comparing.py::test_a_click_on_a_surface_moves_the_crosshair_and_its_planes", QT_SCALE_FACTOR="2"
    )


@pytest.mark.slow
def test_without_opengl(request):
    if os.environ.get("QT_QPA_PLATFORM") != "offscreen":
        run_test_with("test_fit.py::test_without_opengl", QT_QPA_PLATFORM="offscreen")
        return
    window = request.getfixturevalue("shown")
    assert "has no OpenGL" in page(window, "3D").message.text()
    assert hue_mask(pixels(page(window, "Slices").grid), "#FDE725").sum() > 10


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("weston"), reason="needs the compositor weston")
def test_the_3d_view_under_wayland():
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as folder:
        command = ["weston", "--backend=headless-backend.so", "--socket=test", "--width=1600", "--height=900"]
        with subprocess.Popen(
            command, env=os.environ | {"XDG_RUNTIME_DIR": folder}, stderr=subprocess.DEVNULL
        ) as weston:
            try:
                while not Path(folder, "test").exists():
                    assert weston.poll() is None
                    time.sleep(0.05)
                wayland = {
                    "XDG_RUNTIME_DIR": folder,
                    "WAYLAND_DISPLAY": "test",
                    "QT_QPA_PLATFORM": "wayland",
                    "DISPLAY": "",
                }
                run_test_with(
                    "test_comparing.py::test_a_click_on_a_surface_moves_the_crosshair_and_its_planes", **wayland
                )
            finally:
                weston.terminate()


def test_closing_releases_the_3d_view(shown):
    plotter = page(shown, "3D").viewports.plotter
    shown.close()
    assert plotter._closed
