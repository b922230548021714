"""A good unit, the aperture and a folder, in the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from mcviewer.gui.dialogs.folder import FolderDialog
from mcviewer.scene.antenna.changes import MARK_COLOR
from tests.gui.driving import click, hue_mask, only, page, pixels, settle
from tests.units import units, write_pattern


@pytest.mark.slow
def test_from_a_good_unit_to_the_changes_the_aperture_and_a_folder(window, tmp_path):
    (tmp_path / "units").mkdir()
    good, healthy, faulty, places = units(3, n=3)
    for name, unit in ("good.csv", good), ("units/a.csv", faulty), ("units/b.csv", healthy):
        write_pattern(unit.measurements, tmp_path / name)
    window.opener.open(str(tmp_path / "units/a.csv"), None, faulty.options)
    settle(window)
    assert "Changes" not in window.workspace.offered
    only(window, "min-norm")
    window.setup.change(support="z=0", grid=21)
    QTest.keyClicks(window.setup.controls["against"].line, str(tmp_path / "good.csv"))
    window.run()
    settle(window)

    changes = page(window, "Changes")
    assert window.workspace.current is changes and window.minimumSizeHint().width() <= 1366
    assert "weak" in changes.table.item(0, 3).text() or changes.table.item(0, 3).text() == "dead"
    assert hue_mask(pixels(changes.board.grab().toImage()), MARK_COLOR).sum() > 100
    click(changes.table.viewport(), changes.table.visualItemRect(changes.table.item(0, 1)).center())
    scene = window.document.scene
    assert np.linalg.norm(scene.center + scene.side * np.array(window.document.view.cursor) - places[0]) < 0.3

    aperture = page(window, "Aperture")
    QTest.keyClicks(aperture.plane, "z=50cm")
    QTest.keyClick(aperture.plane, Qt.Key_Return)
    settle(window)
    assert aperture.scene.aperture.plane.offset == 0.5 and aperture.component.currentText() == "Ey"

    window.document.mark_saved(window.document.dataset)
    window.commands["Solve a folder"].trigger()
    dialog = window.findChild(FolderDialog)
    dialog.source.setText(str(tmp_path / "units"))
    dialog.target.setText(str(tmp_path / "out"))
    click(dialog.start)
    settle(window)
    assert [dialog.table.item(row, 5).text() == "none" for row in range(2)] == [False, True]
    click(dialog.table.viewport(), dialog.table.visualItemRect(dialog.table.item(1, 0)).center())
    settle(window)
    assert window.document.dataset.name == "b.h5" and window.document.dataset.results["min-norm"].changes == []
