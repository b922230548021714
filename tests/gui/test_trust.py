"""Sweeps, the free model and the estimate of the error, in the window."""

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

import mcviewer
from mcviewer.gui.dialogs.simulating import SimulateDialog
from mcviewer.solver.methods import METHODS
from tests.gui.driving import click, color_at, page, select, settle, shade

pytestmark = pytest.mark.shared_window


@pytest.mark.slow
def test_a_sweep_is_planned_simulated_and_solved(window, tmp_path, monkeypatch):
    window.commands["Simulate or plan a measurement"].trigger()
    dialog = window.findChild(SimulateDialog)
    dialog.order.setValue(4)
    dialog.sweep["directions"].setValue(40)
    dialog.sweep["sweep"].setValue(5)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.csv"), ""))
    click(dialog.save)
    click(dialog.ok)
    settle(window)
    assert len([line for line in (tmp_path / "a.csv").read_text().splitlines() if line.endswith(",,")]) == 200
    assert window.setup.methods() == ["min-norm", "aloha", "mc-hankel", "adaptive"]
    window.setup.change(model="free", grid=21)
    assert window.setup.methods() == ["min-norm", "adaptive"] and not window.setup.method_boxes["aloha"].isVisible()
    click(window.run_panel.run)
    settle(window)
    assert "gradients radiate nothing" in window.banner.text.text()
    for title in "Spectrum", "Shells and rank", "Curves":
        assert page(window, title).obstacle() is None


def test_the_button_estimates_the_error_which_is_mapped_banded_and_saved(shown, tmp_path):
    select(shown, "adaptive")
    click(shown.results.buttons["Estimate error"])
    settle(shown)
    scene, result = shown.document.scene, shown.document.dataset.results["adaptive"]
    assert result.metrics["estimated_error"] > 0 and [layer.label for layer in scene.layers] == ["adaptive"]
    deviation = result.deviation()
    z, y, x = np.unravel_index(deviation.argmax(), deviation.shape)
    shown.document.look(cursor=scene.cursor_at([x, y, z]))
    slices = page(shown, "Slices")
    assert slices.grid.bar_title.full_text == "σ(J)" and scene.peak == pytest.approx(deviation.max(), rel=1e-4)
    u, v, _ = np.clip(shown.document.view.cursor, -0.49, 0.49)
    assert np.abs(color_at(slices.grid, 0, u, v) - shade("viridis", 1)).max() < 12
    assert (
        page(shown, "Errors").grid.captions[0].full_text == f"estimated error {result.metrics['estimated_error']:.1%}"
    )

    shown.document.look(quantity="magnitude")
    (band,) = page(shown, "Profile").plot.bands
    assert band.brush().color().name().upper() == METHODS["adaptive"].color and band.boundingRect().height() > 0

    for name in "a.h5", "a.npz":
        mcviewer.export(shown.document.dataset, tmp_path / name)
    assert np.allclose(mcviewer.load(tmp_path / "a.h5").results["adaptive"].deviation(), deviation)
    assert np.allclose(np.load(tmp_path / "a.npz")["adaptive/uncertainty"], deviation)
