"""An antenna's own file in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from mcviewer.data.examples import resource
from tests.gui.driving import (
    click,
    color_at,
    message,
    open_dataset,
    page,
    press,
    select,
    settle,
    shade,
    spot,
    wait_until,
)

pytestmark = pytest.mark.shared_window


@pytest.fixture
def yagi(window, solved_yagi):
    open_dataset(window, solved_yagi)
    return window


def crosshair(window):
    scene = window.document.scene
    return np.array([scene.position(axis, at) for axis, at in enumerate(window.document.view.cursor)])


def distance_from_wires(window):
    return np.linalg.norm(window.document.dataset.reference.dipoles.points - crosshair(window), axis=1).min()


@pytest.mark.slow
def test_a_printout_opens_without_a_dialog_solves_saves_and_reopens(window, tmp_path, monkeypatch):
    window.opener.open(str(resource("yagi.out")))
    settle(window)
    boxes = window.setup.method_boxes
    assert (
        [name for name, box in boxes.items() if box.isVisible()] == window.setup.methods() == ["min-norm", "adaptive"]
    )
    assert not window.setup.controls["rank"].isVisible() and "Spectrum" not in window.workspace.offered
    click(window.run_panel.run)
    settle(window)
    result = window.document.dataset.results["adaptive"]
    assert result.metrics["current_error"] < 0.05
    assert window.setup.cube.lines["side"].placeholderText() == f"{result.details['side']:.3g} m"

    window.frequency.slider.setValue(4)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.h5"), ""))
    window.files.save()
    settle(window)
    before = window.document.scene.layers[-1].values
    window.opener.open(str(tmp_path / "a.h5"))
    settle(window)
    assert window.frequency.slider.value() == 4 and np.array_equal(window.document.scene.layers[-1].values, before)


def test_the_crosshair_starts_at_the_peak_and_projections_stand_beside_the_slices(yagi):
    slices, view = page(yagi, "Slices"), yagi.document.view
    assert distance_from_wires(yagi) < 0.06
    assert [slices.grid.captions[place].full_text for place in (3, 5)] == ["maximum projection"] * 2
    assert "A/m²" in slices.grid.bar_title.full_text and slices.boxes[2].value() == pytest.approx(
        crosshair(yagi)[2], abs=1e-3
    )
    u, v, _ = view.cursor
    for place in 0, 2, 3, 5:
        assert np.abs(color_at(slices.grid, place, u, v) - shade("viridis", 0.93)).max() < 50
    yagi.document.look(cursor=(0.45, 0.45, -0.45))
    settle(yagi)
    assert np.abs(color_at(slices.grid, 2, u, v) - shade("viridis", 0)).max() < 20
    click(slices.grid.viewport(), spot(slices.grid, 5, u, v))
    assert distance_from_wires(yagi) < 0.06


def test_the_frequency_and_the_blur_are_stated_and_change_every_volume(yagi):
    first = yagi.document.scene
    press(yagi, Qt.Key.Key_BracketRight)
    second = yagi.document.scene
    assert second.setting == yagi.frequency.setting.text() != first.setting and "MHz, blurred by σ" in second.setting
    yagi.frequency.blur.setValue(0.2)
    settle(yagi)
    for sharp, soft in zip(second.layers, yagi.document.scene.layers, strict=True):
        assert soft.samples.peak < sharp.samples.peak


def test_decibels(yagi):
    slices = page(yagi, "Slices")
    press(yagi, Qt.Key.Key_B)
    assert slices.grid.captions[0].full_text == "|J| = 0.0 dB at the crosshair"
    assert slices.grid.scale.ticks()[0][1] == "−40"
    yagi.document.look(cursor=(0.48, 0.48, 0.48))
    image = yagi.document.scene.layers[0].maxima.projections[2]
    row, column = np.unravel_index(np.abs(image / image.max() - 0.1).argmin(), image.shape)
    seen = color_at(slices.grid, 3, *yagi.document.scene.cursor_at([column, row]))
    assert np.abs(seen - shade("viridis", 0.5)).max() < 12


def test_the_phase_is_in_the_convention_of_the_file(yagi):
    yagi.document.look(quantity="phase_y")
    settle(yagi)
    scene, truth = yagi.document.scene, yagi.document.dataset.reference.dipoles
    wavenumbers = yagi.document.dataset.wavenumbers
    bells = np.exp(-((truth.points - crosshair(yagi)) ** 2).sum(axis=1) / (2 * (0.2 * np.pi / wavenumbers[-1]) ** 2))
    expected = -np.angle(bells @ truth.moments[truth.place_of(wavenumbers[1]), :, 1], deg=True)
    assert abs(expected) > 10
    assert scene.layers[-1].values[*scene.indices(yagi.document.view.cursor)[::-1]] == pytest.approx(expected, abs=5)
    assert np.abs(color_at(page(yagi, "Slices").grid, 0, -0.48, -0.48) - 128).max() < 3


def test_every_tab_draws_and_a_result_replays(yagi):
    yagi.document.look(vectors="glyphs", arrows=True)
    for title in "3D", "Errors", "Profile", "Metrics", "Curves":
        shown = page(yagi, title)
        assert shown.obstacle() is None
    assert len(shown.plots["error"].lines) == 2
    select(yagi, "adaptive")
    final = yagi.document.scene.layers[-1].values
    yagi.results.replay.slider.setValue(0)
    settle(yagi)
    assert not np.allclose(yagi.document.scene.layers[-1].values, final)


@pytest.mark.slow
def test_the_cube_can_be_typed_and_a_mistake_is_named(yagi):
    yagi.setup.change(held_out=False)
    QTest.keyClicks(yagi.setup.cube.lines["side"], "wide")
    click(yagi.run_panel.run)
    assert "the side must be a number" in message(yagi)
    yagi.setup.cube.lines["side"].clear()
    QTest.keyClicks(yagi.setup.cube.lines["side"], "1.7")
    click(yagi.setup.method_boxes["adaptive"], yagi.setup.method_boxes["adaptive"].rect().topLeft() + QPoint(8, 10))
    click(yagi.run_panel.run)
    settle(yagi)
    (*_, result) = yagi.document.dataset.results.values()
    assert (result.method, result.field.cube.side) == ("min-norm", 1.7)


@pytest.mark.slow
def test_stop_keeps_the_iterate(window):
    window.setup.preset(window.setup.settings, ["adaptive"])
    window.opener.open("array", window.run)
    wait_until(lambda: any(layer.result and layer.values.any() for layer in window.document.scene.layers))
    click(window.run_panel.stop)
    settle(window)
    result = window.document.dataset.results["adaptive"]
    assert "stopped" in result.details and result.moments.any()
