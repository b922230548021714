"""What the window asks of a vendor's file."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel

from mcviewer.gui.dialogs.questions import QuestionDialog
from tests import nec
from tests.gui.driving import click, settle, wait_until
from tests.support import dipole_far_field, relative, write_ffd

pytestmark = pytest.mark.shared_window


def dialog_of(window):
    wait_until(lambda: any(dialog.isVisible() for dialog in window.findChildren(QuestionDialog)))
    return next(dialog for dialog in window.findChildren(QuestionDialog) if dialog.isVisible())


def test_files_with_no_frequency_ask_for_that_alone_and_open_as_one(window, tmp_path, monkeypatch):
    names = [str(write_ffd(tmp_path / f"{hertz:g}.ffd", hertz)) for hertz in (3e8, 2e8)]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    window.opener.choose()
    dialog = dialog_of(window)
    for (box, _), text in zip(dialog.boxes, ("300 MHz", "0.2GHz"), strict=True):
        assert not dialog.ok.isEnabled()
        QTest.keyClicks(box, text)
    click(dialog.ok)
    settle(window)
    measured = window.document.dataset.measurements
    assert window.frequency.slider.maximum() == 1 and relative(measured.values, dipole_far_field(measured)) < 1e-6
    window.setup.facts.fold.click()
    facts = [label.text() for label in window.setup.facts.findChildren(QLabel)]
    assert any("HFSS" in text for text in facts) and {"Scale", "Assumed"} <= set(facts)


def test_the_user_picks_one_of_several_excitations(window, tmp_path):
    geometry = "CE\nGW 1 9 0 0 -0.24 0 0 0.24 0.001\nGW 2 9 0.3 0 -0.24 0.3 0.1 0.24 0.001\nGE 0\nFR 0 1 0 0 300\n"
    feeds = "".join(f"EX 0 {tag} 5 0 1 0\nRP 0 7 13 1000 0 0 30 30\n" for tag in (1, 2))
    (tmp_path / "a.out").write_text(nec.run(f"{geometry}{feeds}EN\n"))
    window.opener.open(str(tmp_path / "a.out"))
    dialog = dialog_of(window)
    dialog.part.setCurrentIndex(1)
    click(dialog.ok)
    settle(window)
    truth = window.document.dataset.reference.dipoles
    assert truth.points[abs(truth.moments[0, :, 2]).argmax(), 0] == pytest.approx(0.3)
