import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.driving import open_dataset, page, settle

pytestmark = pytest.mark.shared_window


def titles(pattern):
    return [diagram.title for diagram, _, _ in pattern.board.places]


def drag(window, board, place, start, end):
    _, corner, size = board.places[place]
    start, end = (QPoint(*(corner + size * np.array(at)).round().astype(int).tolist()) for at in (start, end))
    QTest.mousePress(board, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(board, end)
    QTest.mouseRelease(board, Qt.MouseButton.LeftButton, pos=end)
    settle(window)


def test_static_data_show_before_any_result_at_the_chosen_shell(window, solved):
    open_dataset(window, solved.with_results([]))
    pattern = page(window, "Pattern")
    settle(window)
    assert titles(pattern) == ["Measured", "Directions"]
    assert not pattern.switch.isVisible()
    pattern.shell.setCurrentIndex(1)
    settle(window)
    assert pattern.scene.board.heading.startswith("|ℓ| ≈ 1,")
    assert "18 samples" in pattern.scene.board.note


def test_dragging_turns_the_lobe_and_resizes_the_region(window, solved_yagi):
    open_dataset(window, solved_yagi)
    pattern = page(window, "Pattern")
    window.document.look(pattern_form="lobe")
    settle(window)
    assert titles(pattern) == ["Measured", "Predicted", "Residual, raised by 30 dB"]
    before = pattern.board.image
    drag(window, pattern.board, 1, (0.5, 0.5), (0.8, 0.6))
    assert pattern.board.image != before

    pattern.switch.click()
    settle(window)
    assert titles(pattern)[:2] == ["Whole", "Without the region"]
    right_edge = (pattern.scene.box[1] - pattern.scene.projections.low[0]) / pattern.scene.projections.side
    drag(window, pattern.board, 2, (right_edge, 0.5), (1, 0.5))
    assert "alone radiates 100.0%" in pattern.scene.board.note
