"""Saving compactly, and closing while files are written."""

from threading import Event

import h5py
from PySide6.QtWidgets import QFileDialog

from tests.gui.driving import message, page, pixels, settle, wait_until


def test_save_offers_a_compact_file_and_keeps_to_it(shown, tmp_path, monkeypatch):
    before = pixels(page(shown, "Slices").picture())
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *words: (str(tmp_path / "a"), words[3].split(";;")[1]))
    for _ in range(2):
        shown.commands["Save"].trigger()
        settle(shown)
        with h5py.File(tmp_path / "a.h5") as file:
            assert "coefficients" in file["results/l1"] and "magnitude" not in file["results/l1"]
    shown.opener.open(str(tmp_path / "a.h5"))
    settle(shown)
    assert (pixels(page(shown, "Slices").picture()) == before).all()


def queue_exports(window, monkeypatch, paths):
    """They wait behind a job that lasts until the returned event is set."""
    window.files.jobs.submit((go := Event()).wait, lambda _: None)
    for path in paths:
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, path=path: (str(path), ""))
        window.commands["Metrics"].trigger()
    return go


def test_closing_waits_for_the_exports_in_the_queue(shown, tmp_path, monkeypatch):
    go = queue_exports(shown, monkeypatch, paths := [tmp_path / "a.csv", tmp_path / "b.csv"])
    shown.close()
    was_open = shown.isVisible()
    go.set()
    wait_until(lambda: not shown.isVisible())
    assert was_open and all("mc-hankel" in path.read_text(encoding="utf-8") for path in paths)


def test_an_export_that_fails_keeps_the_window_open(shown, tmp_path, monkeypatch):
    go = queue_exports(shown, monkeypatch, [tmp_path / "absent" / "a.csv"])
    shown.close()
    go.set()
    assert "does not exist" in message(shown) and shown.isVisible()
