import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QMessageBox

import mcviewer
from mcviewer.solver.methods import aloha
from tests.gui.driving import answer, click, message, open_dataset, page, settle, wait_until
from tests.support import LATTICE_METHODS, lopsided


def start_long_run(window):
    open_dataset(window, lopsided())
    for name, box in window.setup.method_boxes.items():
        box.setChecked(name in ("zero-fill", "mc-hankel"))
    window.setup.change(grid=21)
    window.setup.controls["rank"].setValue(14)
    window.setup.controls["iterations"].setValue(100_000)
    window.setup.controls["rate"].setValue(50)
    click(window.run_panel.run)
    wait_until(lambda: "mc-hankel: iteration" in window.run_panel.text.text())


@pytest.mark.slow
def test_one_click_on_an_example_gives_the_comparison_which_saves_and_reopens(window, tmp_path, monkeypatch):
    click(window.welcome.buttons["meep-a"])
    settle(window)
    assert window.windowTitle().startswith("meep-a") and window.isWindowModified()
    assert [layer.label for layer in window.document.scene.layers] == ["reference", *LATTICE_METHODS]

    path = tmp_path / "results.h5"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    window.commands["Save"].trigger()
    settle(window)
    assert not window.isWindowModified()
    expected = mcviewer.reconstruct("meep-a", "mc-hankel", rate=0.3, grid=11).results["mc-hankel"]
    window.opener.open(str(path))
    settle(window)
    assert np.array_equal(window.document.dataset.results["mc-hankel"].coefficients, expected.coefficients)


def test_curves_grow_and_stop_keeps_the_iterate(window):
    start_long_run(window)
    plot = window.workspace.show_page("Curves").plots["model_residual"]
    wait_until(lambda: len(plot.lines) == 3)
    drawn = len(plot.lines[-1].xData)
    wait_until(lambda: len(plot.lines[-1].xData) > drawn)
    click(window.run_panel.stop)
    settle(window)
    result = window.document.dataset.results["mc-hankel"]
    assert drawn < len(result.history["iteration"]) < 100_000
    assert result.metrics["vector_error"] < 0.3
    assert page(window, "Slices").grid.titles[2].full_text == "mc-hankel (stopped)"


def test_cancel_drops_the_run(window):
    start_long_run(window)
    click(window.run_panel.cancel)
    settle(window)
    assert not window.document.dataset.results and window.run_panel.run.isEnabled()
    assert [layer.label for layer in window.document.scene.layers] == ["reference"]


@pytest.mark.sweep
@pytest.mark.parametrize("fault", [lambda: 1 / 0, lambda: np.log(np.zeros(1))], ids=["exception", "warning"])
def test_a_failure_in_the_worker_is_a_message(window, monkeypatch, fault):
    threads = []

    def broken(*_):
        threads.append(threading.get_ident())
        fault()

    monkeypatch.setattr(aloha, "solve", broken)
    open_dataset(window, lopsided())
    window.setup.change(grid=11)
    click(window.run_panel.run)
    assert "by zero" in message(window)
    settle(window)
    assert threads != [threading.get_ident()]
    assert list(window.document.dataset.results) == ["zero-fill", "l1"] and window.run_panel.run.isEnabled()


def test_a_bad_file_is_a_message_and_the_results_stay(shown, tmp_path):
    (tmp_path / "empty.h5").touch()
    shown.opener.open(str(tmp_path / "empty.h5"))
    assert "empty.h5: the file is empty" in message(shown)
    assert list(shown.document.dataset.results) == LATTICE_METHODS


def test_quitting_with_unsaved_results_asks(window):
    start_long_run(window)
    assert window.commands["Quit"].shortcut().toString() == "Ctrl+Q"
    window.commands["Quit"].trigger()
    answer(window, QMessageBox.StandardButton.Cancel)
    assert window.isVisible()
    window.commands["Quit"].trigger()
    answer(window, QMessageBox.StandardButton.Discard)
    assert not window.isVisible() and not window.busy


QUIT_IN_MID_RUN = """
import sys
from mcviewer.cli.main import main
from mcviewer.gui.app import application
from PySide6.QtCore import QTimer

def quit_when_busy():
    (window,) = (widget for widget in app.topLevelWidgets() if hasattr(widget, "workspace"))
    if window.workspace.show_page("3D").viewports is not None and "iteration" in window.run_panel.text.text():
        print("quitting")
        timer.stop()
        window.close()

app = application()
timer = QTimer(interval=50, timeout=quit_when_busy)
timer.start()
sys.exit(main("J1 --rate 0.3 --run --method mc-hankel --iterations 100000".split()))
"""


def test_the_process_exits_cleanly_in_mid_run(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    done = subprocess.run([sys.executable, "-c", QUIT_IN_MID_RUN], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "quitting\n")
    assert "QThread" not in done.stderr and "Traceback" not in done.stderr


@pytest.mark.slow
def test_trust_without_a_reference(window):
    open_dataset(window, replace(lopsided(), reference=None))
    window.setup.more.click()
    window.setup.controls["model"].setCurrentText("curl")
    window.setup.controls["held_out"].click()
    window.setup.change(rate=0.5, rank=10, grid=11)
    click(window.run_panel.run)
    settle(window)
    assert window.banner.isVisible() and "curl model cannot explain" in window.banner.text.text()
    table = page(window, "Metrics").table
    assert [table.verticalHeaderItem(row).text().strip() for row in (0, 1)] == ["Estimated error", "Held-out error"]
    assert all("estimated_error" in result.metrics for result in window.document.dataset.results.values())

    window.setup.controls["model"].setCurrentText("mixed")
    QTest.keyClicks(window.setup.controls["polarization"], "auto")
    click(window.run_panel.run)
    settle(window)
    assert "p was estimated as" in window.banner.text.text()
