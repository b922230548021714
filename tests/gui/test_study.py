import psutil
import pytest
from PySide6.QtWidgets import QFileDialog

from mcviewer.solver.methods import METHODS
from tests.gui.driving import click, hue_mask, message, page, pixels, settle, wait_until
from tests.study.support import LABELS, rows_of, write_study


def start(window, folder, monkeypatch, trials):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(write_study(folder)), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder / "out"))
    click(window.welcome.buttons["Study"])
    view = window.workspace.study
    view.trials.setValue(trials)
    view.start_file.trigger()
    wait_until(lambda: view.model.rowCount() > 2)
    return view


@pytest.mark.slow
def test_a_study_fills_while_the_window_lives_and_a_trial_opens(window, tmp_path, monkeypatch):
    view = start(window, tmp_path, monkeypatch, 5000)
    assert "left" in view.status.text() and hue_mask(pixels(view.plot), METHODS["mc-hankel"].color).sum() > 200
    seen = view.model.rowCount()
    wait_until(lambda: view.model.rowCount() > seen)
    click(view.stop)
    settle(window)
    view.trials.setValue(2)
    click(view.go_on)
    settle(window)
    assert "4 of 4 trials, done" in view.status.text() and (tmp_path / "out" / "report.html").exists()

    click(view.open)
    settle(window)
    view.table.selectRow(3)
    click(view.view_trial)
    settle(window)
    assert [title.full_text for title in page(window, "Slices").grid.titles.values()][-1] == LABELS[-1]
    expected = {row["method"]: float(row["psnr"]) for row in rows_of(tmp_path / "out" / "trials.csv")[-3:]}
    assert {label: result.metrics["psnr"] for label, result in window.document.dataset.results.items()} == expected


def test_quitting_ends_a_study_and_its_workers(window, tmp_path, monkeypatch):
    start(window, tmp_path, monkeypatch, 5000)
    window.close()
    assert not [child for child in psutil.Process().children() if "spawn_main" in " ".join(child.cmdline())]


def test_a_folder_that_is_no_study(window, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    window.show_study()
    click(window.workspace.study.open)
    assert "has no study.json" in message(window)
