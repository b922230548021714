"""Opening scans from the window."""

import pytest
from PySide6.QtTest import QTest

from tests.gui import test_files, test_questions
from tests.gui.driving import click, settle, wait_until
from tests.io.scans import written_scans as written

pytestmark = pytest.mark.shared_window


def test_the_import_dialog_takes_a_component_and_a_unit(window, tmp_path):
    (tmp_path / "a.csv").write_text(written.pairs(1).replace(" [mm]", ""))
    test_files.drop(window, tmp_path / "a.csv")
    dialog = test_files.dialog_of(window)
    wait_until(lambda: "component" in dialog.report.toPlainText())
    assert dialog.component.isVisible() and not dialog.polarization.isVisible() and not dialog.ok.isEnabled()
    dialog.component.setCurrentText("Ey")
    dialog.length_unit.setCurrentText("mm")
    test_files.confirm(window, dialog)
    written.assert_true(window.document.dataset, 70)


def test_columns_with_no_headings_are_named_in_the_dialog(window, tmp_path):
    (tmp_path / "a.near").write_text(written.bare())
    test_files.drop(window, tmp_path / "a.near")
    dialog = test_files.dialog_of(window)
    for box, role in zip(dialog.roles, ["x [m]", "y [m]", "z [m]", "Hx_re", "Hx_im"], strict=False):
        box.setEditText(role)
    QTest.keyClicks(dialog.frequency, "2.4GHz")
    test_files.confirm(window, dialog)
    written.assert_true(window.document.dataset, 35)


def test_a_scanners_listing_asks_for_its_component(window, tmp_path):
    (tmp_path / "a.txt").write_text(written.inpe())
    window.opener.open(str(tmp_path / "a.txt"))
    click(test_questions.dialog_of(window).ok)
    settle(window)
    written.assert_true(window.document.dataset, 70)
