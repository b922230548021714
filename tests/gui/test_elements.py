"""Finding the example array's faults in the window."""

import pytest

import mcviewer
from mcviewer.gui.dialogs.element_grid import ElementGridDialog
from tests.gui.driving import click, open_dataset, page, settle, wait_until


def test_the_guessed_grid_finds_both_faults(window):
    open_dataset(window, mcviewer.load("array"))
    shown = page(window, "Elements")
    click(shown.define)
    dialog = window.findChild(ElementGridDialog)
    wait_until(lambda: not dialog.jobs.busy)
    assert [box.value() for box in dialog.counts + dialog.pitches] == pytest.approx([4, 4, 0.55, 0.62], abs=0.02)
    click(dialog.ok)
    wait_until(lambda: "adaptive" in window.document.dataset.results, 20)
    settle(window)
    wait_until(lambda: not shown.jobs.busy)
    flags = {shown.table.item(row, 0).text(): shown.table.item(row, 1).text()[-4:] for row in range(3)}
    assert flags == {"R1C3": "late", "R3C2": "dead", "R1C1": ""}
    shown.table.cellClicked.emit(1, 0)
    place = [window.document.scene.position(axis, at) for axis, at in enumerate(window.document.view.cursor)]
    assert place == pytest.approx([-0.075, 0.21, 0.15], abs=0.03)
