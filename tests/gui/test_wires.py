"""Finding a broken director in the window."""

import numpy as np
from PySide6.QtWidgets import QFileDialog

import mcviewer
from mcviewer.scene.antenna.elements import FLAG_COLOR
from mcviewer.scene.antenna.wires import FOUND_COLOR
from tests.gui.driving import click, hue_mask, open_dataset, page, pixels, settle, wait_until
from tests.wires import BROKEN, DESIGN, written


def test_the_designs_printout_shows_the_broken_wire(window, tmp_path, monkeypatch):
    design = written(tmp_path, "design", DESIGN)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(design), ""))
    open_dataset(window, mcviewer.load(written(tmp_path, "built", BROKEN)))
    shown = page(window, "Wires")
    assert shown.own.isVisible() and not shown.table.isVisible()
    click(shown.choose)
    wait_until(lambda: "adaptive" in window.document.dataset.results, 60)
    settle(window)
    wait_until(lambda: not shown.jobs.busy and shown.table.rowCount() == 5, 20)
    assert [shown.table.item(0, column).text() for column in (0, 6)] == ["4", "dead"]
    assert "wire 4 (dead)" in shown.note.text()
    picture = pixels(shown.plots[0])
    assert hue_mask(picture, FLAG_COLOR).sum() > 50 and hue_mask(picture, FOUND_COLOR).sum() > 50
    shown.table.cellClicked.emit(0, 0)
    place = [window.document.scene.position(axis, at) for axis, at in enumerate(window.document.view.cursor)]
    assert np.linalg.norm(place - DESIGN.wires[3], axis=1).sum() < 0.45
