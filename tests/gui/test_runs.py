"""The list of results, replay, live mode and sessions."""

import random
import shlex
from dataclasses import replace

import numpy as np
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

import mcviewer
from mcviewer.data import replay
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.import_options import ImportOptions
from mcviewer.gui.panels.results import DETAIL
from tests.gui.driving import click, message, only, open_dataset, page, pixels, press, select, settle, wait_until
from tests.support import DATA, LATTICE_METHODS, lopsided


def titles(window):
    return [title.full_text for title in page(window, "Slices").grid.titles.values()]


def test_runs_pile_up_and_say_how_they_differ(shown):
    assert titles(shown) == ["reference", *LATTICE_METHODS]
    only(shown, "mc-hankel")
    shown.setup.controls["rank"].setValue(12)
    assert titles(shown) == ["reference", "zero-fill", "l1", "aloha*", "mc-hankel*", "adaptive"]
    assert "other settings" in shown.quantity.caveat.text()
    click(shown.run_panel.run)
    settle(shown)
    select(shown, "mc-hankel", "mc-hankel, rank 12")
    first, _ = shown.results.list.selectedItems()
    assert first.data(DETAIL) == "* rank 20"
    click(shown.results.buttons["Compare"])
    assert titles(shown) == ["reference", "mc-hankel*", "mc-hankel, rank 12"]


def rename(window, old, new):
    select(window, old)
    click(window.results.buttons["Rename"])
    editor = window.results.list.findChild(QLineEdit)
    QTest.keyClicks(editor, new)
    QTest.keyClick(editor, Qt.Key_Return)
    settle(window)


def test_rename_hide_remove_and_undo(shown):
    rename(shown, "l1", "<b>=a/b</b>")
    shown.results.list.item(1).setCheckState(Qt.Unchecked)
    assert titles(shown) == ["reference", "<b>=a/b</b>", "aloha", "mc-hankel", "adaptive"]
    select(shown, "aloha", "adaptive")
    press(shown, Qt.Key_Delete)
    assert titles(shown) == ["reference", "<b>=a/b</b>", "mc-hankel"] and shown.isWindowModified()
    press(shown, Qt.Key_Z, Qt.ControlModifier)
    assert titles(shown) == ["reference", "<b>=a/b</b>", "aloha", "mc-hankel", "adaptive"]


def test_a_taken_name_is_refused(shown):
    rename(shown, "l1", "aloha")
    assert "taken" in message(shown) and list(shown.document.dataset.results) == LATTICE_METHODS


def test_replay_shows_an_earlier_iterate_in_slices_and_curves(shown):
    select(shown, "mc-hankel")
    shown.results.replay.slider.setValue(2)
    assert titles(shown)[4] == "mc-hankel at 3"
    early = mcviewer.reconstruct(lopsided(), "mc-hankel", rate=0.5, rank=20, grid=31, seed=3, iterations=3)
    assert shown.document.scene.layers[4].values == pytest.approx(early.results["mc-hankel"].magnitude(), abs=1e-5)
    assert [1, 2, 3] in [list(line.xData) for line in page(shown, "Curves").plots["error"].lines]
    click(shown.results.replay.play)
    wait_until(lambda: shown.results.replay.play.text() == "Play")
    assert titles(shown)[4] == "mc-hankel"


def test_replay_keeps_within_its_bound():
    recorder = replay.Recorder()
    for number in range(1, 500):
        recorder.offer(number, SpectralCurrent(np.zeros((3, 21, 21, 21), complex)))
    kept = recorder.finish(500)
    assert replay.MAX_BYTES / 2 <= kept.spectra.nbytes <= replay.MAX_BYTES
    assert kept.iterations[0] == 1 and kept.iterations[-1] > 480


def test_live_mode_keeps_only_the_latest_settings(shown):
    only(shown, "mc-hankel")
    shown.run_panel.live.click()
    for percent in range(40, 61):
        shown.setup.controls["rate slider"].setValue(percent)
        QTest.qWait(150 if percent % 10 == 0 else 5)
    settle(shown)
    results = shown.document.dataset.results
    assert list(results) == [*LATTICE_METHODS, "mc-hankel, rate 60%"]
    assert [results[label].parameters["rate"] for label in ("mc-hankel", "mc-hankel, rate 60%")] == [0.5, 0.6]


@pytest.mark.sweep
@pytest.mark.parametrize("is_table", [False, True])
def test_copy_as_command_reproduces_the_result(window, cli, is_table):
    if is_table:
        options = ImportOptions(polarization=(-2.0, 1.0, 3.0), convention="engineering")
        window.opener.open(str(DATA / "meep-a.csv"), options=options)
    else:
        window.opener.open("meep-a")
    settle(window)
    only(window, "mc-hankel")
    window.setup.change(rate=0.4, add_noise=15.0, seed=7, gamma=0.5, rank=18, grid=11)
    window.run()
    settle(window)
    select(window, "mc-hankel")
    click(window.results.buttons["Copy as command"])
    assert cli(*shlex.split(QGuiApplication.clipboard().text())[1:])[0] == 0
    again = mcviewer.load("result.h5").results["mc-hankel"]
    assert np.array_equal(again.coefficients, window.document.dataset.results["mc-hankel"].coefficients)


def test_a_session_reopens_as_it_was_left(shown, tmp_path, monkeypatch):
    shown.document.look(quantity="y", cursor=(0.2, -0.1, 0.1), zoom=2.0, range=(0.0, 0.5), hidden=("l1",))
    shown.document.look(beside="3D", camera=(0.5, -3.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0), levels=(0.1, 0.4))
    settle(shown)
    view, pictures = (
        shown.document.view,
        [pixels(page(shown, "Slices").grid), pixels(shown.workspace.pages["3D"].picture())],
    )
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.h5"), ""))
    press(shown, Qt.Key_S, Qt.ControlModifier)
    shown.opener.open("J1")
    settle(shown)
    assert shown.document.view.quantity == "magnitude"
    shown.opener.open(str(tmp_path / "a.h5"))
    settle(shown)
    assert shown.document.view == view and shown.document.dataset.results["aloha"].replay is not None
    again = [pixels(shown.workspace.pages["Slices"].grid), pixels(shown.workspace.pages["3D"].picture())]
    assert all(np.abs(a - b).mean() < 0.5 for a, b in zip(pictures, again, strict=True))


def test_a_damaged_session_gives_way_to_the_defaults(window, solved):
    open_dataset(
        window, replace(solved, session={"zoom": -1, "cursor": [9], "page": "gone", "quantity": "z", "range": [1, 0]})
    )
    assert (window.document.view.zoom, window.document.view.quantity, window.workspace.current.title) == (
        1,
        "z",
        "Slices",
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_use_never_crashes_and_leaves_no_thread(window, seed, monkeypatch):
    monkeypatch.setenv("MCVIEWER_THREADS", "2")
    chance, document, data = random.Random(seed), window.document, lopsided(order=3)
    open_dataset(window, data)
    page(window, "3D")
    threads = psutil.Process().num_threads()

    def prepare():
        window.setup.change(rate=chance.choice([0.4, 0.7]), rank=chance.choice([8, "auto"]), grid=15)

    def pick_some():
        for row in range(window.results.list.count()):
            window.results.list.item(row).setSelected(chance.random() < 0.4)

    names = ["Run", "Run", "Run", "Stop", "Cancel", "Close"]
    names += [
        "Undo the last removal",
        "Remove the selected results",
        "Flicker between two results",
        "Difference on or off",
    ]
    names += [
        "Arrows on or off",
        "Log scale on or off",
        "Go to the largest error",
        "Show Jx",
        "Show |J_TM|",
        "Copy this view",
    ]
    actions = [window.commands[name].trigger for name in names + [f"{title} tab" for title in window.workspace.pages]]
    actions += [lambda: window.files.adopt(data, prepare)] * 3 + [pick_some, prepare, window.run_panel.live.click]
    actions += [window.results.compare, window.results.replay.play.click, lambda: document.look(vectors="glyphs")]
    for _ in range(150):
        chance.choice(actions)()
        QTest.qWait(chance.choice([0, 0, 5, 40]))
        for box in QApplication.topLevelWidgets():
            if isinstance(box, QMessageBox) and box.isVisible():
                assert "not saved" in box.text()
                box.button(QMessageBox.StandardButton.Discard).click()
    window.solver.cancel()
    settle(window)
    # Qt paints large images on threads of its own, which end after 30 idle seconds.
    wait_until(lambda: psutil.Process().num_threads() <= threads, 10 + 30)
