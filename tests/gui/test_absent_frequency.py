"""The window at a frequency that a result lacks."""

import pytest

import mcviewer
from tests.gui.driving import open_dataset, page, settle

pytestmark = pytest.mark.shared_window


def test_the_pages_say_that_a_result_has_no_current_there(window):
    done = mcviewer.reconstruct("yagi", "min-norm", mask="frequencies", rate=0.4, seed=2, grid=11, support="wires")
    open_dataset(window, done)
    usual = window.frequency.slider.value()
    assert done.wavenumbers[usual] in done.results["min-norm"].wavenumbers
    for title in "Near field", "Wires", "Metrics":
        shown = page(window, title)
        assert shown.stack.currentWidget() is shown.canvas
        window.frequency.slider.setValue(2)
        settle(window)
        assert shown.stack.currentWidget() is shown.message
        assert shown.message.text() == "min-norm has no current at 300 MHz."
        assert [layer.label for layer in window.document.scene.layers] == ["reference"]
        window.frequency.slider.setValue(usual)
        settle(window)
