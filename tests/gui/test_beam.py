import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import mcviewer
from mcviewer.pipeline.derived import beam as derived
from mcviewer.scene.antenna.beam import COLORS
from tests.gui.driving import hue_mask, open_dataset, page, pixels, settle, wait_until


def test_the_page_has_both_cuts_a_table_and_a_readout(window, solved_yagi, monkeypatch):
    threads, beam_of = set(), derived.beam_of
    monkeypatch.setattr(derived, "_BEAMS", {})
    monkeypatch.setattr(derived, "beam_of", lambda *given: threads.add(threading.get_ident()) or beam_of(*given))
    open_dataset(window, solved_yagi)
    shown = page(window, "Beam")
    assert threads and threading.get_ident() not in threads
    beams = mcviewer.antenna_figures(solved_yagi)
    assert [shown.table.item(row, 1).text() for row in range(3)] == [f"{b.directivity_dbi:.2f} dBi" for b in beams]
    assert all(hue_mask(pixels(shown.board), color).sum() > 200 for color in COLORS)

    cell = shown.table.visualItemRect(shown.table.item(0, 0)).center()
    QTest.mouseClick(shown.table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    shown.paper.setCurrentIndex(2)
    settle(window)
    assert shown.scene.beam is beams[0] and not shown.scene.is_polar

    before, (_, corner, size) = pixels(shown.board), shown.board.places[0]
    half_power = corner + size * (0.5 + beams[0].beamwidth_e_deg / 720, 0.5)
    QTest.mouseMove(shown.board, QPoint(*np.rint(half_power).astype(int).tolist()))
    wait_until(lambda: shown.board.readout is not None, 10)
    name, level, *_ = shown.board.readout.text.replace("−", "-").split()
    assert (name, float(level)) == ("E-plane:", pytest.approx(-3, abs=0.3))
    assert (pixels(shown.board) != before).any(axis=-1).sum() > 300
