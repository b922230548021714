from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import mcviewer
from mcviewer.solver.methods import METHODS
from tests.gui.driving import click, color_at, hue_mask, open_dataset, page, pixels, settle, shade, spot
from tests.support import LATTICE_METHODS, LOPSIDED, gaussian_current, lopsided

pytestmark = pytest.mark.shared_window

COLUMNS = 1 + len(LATTICE_METHODS)


def test_slices_show_the_source_where_it_is_on_one_scale(shown, solved):
    grid = page(shown, "Slices").grid
    peak = solved.reference.magnitude(31).max()
    for row, point in enumerate([(0.2, -0.1, 0), (0.2, 0, 0.1), (0, 0.2, -0.1)]):
        u, v = np.delete(point, 2 - row)
        expected = shade("viridis", np.linalg.norm(gaussian_current(LOPSIDED, *point)) / peak)
        assert np.abs(color_at(grid, row * COLUMNS, u, v) - expected).max() < 20
    zero_fill = solved.results["zero-fill"].magnitude()[15, 12, 21]
    assert np.abs(color_at(grid, 1, 0.2, -0.1) - shade("viridis", zero_fill / peak)).max() < 4


def test_a_click_moves_the_one_crosshair_and_shows_each_value(shown, solved):
    slices = page(shown, "Slices")
    click(slices.grid.viewport(), spot(slices.grid, 2, 0.2, -0.1))
    click(slices.grid.viewport(), spot(slices.grid, 2 * COLUMNS + 1, -0.1, 0.1))
    assert [box.value() for box in slices.boxes] == [0.2, -0.1, 0.1]
    for place, result in enumerate(solved.results.values(), 1):
        caption = slices.grid.captions[place].full_text
        assert float(caption.split("= ")[1].split()[0]) == pytest.approx(result.magnitude()[18, 12, 21], rel=1e-3)


def test_the_wheel_zooms_every_panel(shown):
    grid = page(shown, "Slices").grid
    at = QPointF(spot(grid, 0, 0.2, -0.1))
    wheel = QWheelEvent(
        at,
        grid.viewport().mapToGlobal(at),
        QPoint(),
        QPoint(0, 480),
        Qt.NoButton,
        Qt.NoModifier,
        Qt.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(grid.viewport(), wheel)
    assert [panel.viewRect().width() for panel in grid.panels] == pytest.approx([1.2**-4] * 3 * COLUMNS)


@pytest.mark.sweep
@pytest.mark.parametrize("axis", range(3))
def test_error_projections_share_one_scale(shown, solved, axis):
    errors = page(shown, "Errors")
    errors.axis.setCurrentIndex(axis)
    titles = [title.full_text for title in errors.grid.titles.values()]
    assert titles[:2] == ["aloha", "mc-hankel"]
    gaps = [np.abs(solved.results[name].magnitude() - solved.reference.magnitude(31)).max(2 - axis) for name in titles]
    for place, gap in enumerate(gaps):
        row, column = np.unravel_index(np.argmax(gap[1:14, 1:14]), (13, 13)) + np.array(1)
        found = color_at(errors.grid, place, column / 30 - 0.5, row / 30 - 0.5)
        assert np.abs(found - shade("inferno", gap[row, column] / np.max(gaps))).max() < 5
        rel_l2 = solved.results[titles[place]].metrics["rel_l2"]
        # The view works in single precision, which shows in the third digit of adaptive's tiny error.
        written = float(errors.grid.captions[place].full_text.split()[-1])
        assert written == pytest.approx(float(f"{rel_l2:.3g}"), abs=2**-23)
    click(errors.everything, QPoint(8, errors.everything.height() // 2))
    assert len(errors.grid.titles) == len(LATTICE_METHODS)


def test_isosurfaces_are_drawn_side_by_side_and_turn_together(shown):
    surfaces = page(shown, "3D")
    before = pixels(surfaces.picture())
    masks = {name: hue_mask(before, METHODS[name].color) for name in ("aloha", "mc-hankel")}
    assert all(mask.sum() > 100 for mask in masks.values())
    assert not (masks["aloha"] & masks["mc-hankel"]).any()

    view = surfaces.viewports.plotter
    start = QPoint(view.width() // 2, view.height() // 4)
    QTest.mousePress(view, Qt.LeftButton, pos=start)
    QTest.mouseMove(view, start + QPoint(400, 0))
    QTest.mouseRelease(view, Qt.LeftButton, pos=start + QPoint(400, 0))
    settle(shown)
    turned = pixels(surfaces.picture())
    for mask in masks.values():
        assert (np.abs(turned - before).max(axis=-1)[mask] > 8).mean() > 0.3

    surfaces.slider.setValue((20, 90))
    settle(shown)
    areas = [hue_mask(picture, METHODS["aloha"].color).sum() for picture in (turned, pixels(surfaces.picture()))]
    assert areas[1] < 0.5 * areas[0]


def test_curves_and_the_table_show_the_results(shown, solved):
    curves = page(shown, "Curves")
    assert "mc-hankel, before projection" in [name for name, _ in curves.legend.entries]
    for name in "aloha", "mc-hankel":
        assert hue_mask(pixels(curves.plots["error"]), METHODS[name].color).sum() > 100
    table = page(shown, "Metrics").table
    assert [table.item(0, place).text().strip() for place in range(len(LATTICE_METHODS))] == [
        f"{result.metrics['psnr']:.2f}" for result in solved.results.values()
    ]


def test_with_no_reference_no_accuracy_is_claimed(window):
    blind = mcviewer.reconstruct(replace(lopsided(), reference=None), rate=0.5, rank=20, grid=21)
    open_dataset(window, blind)
    window.quantity.baseline.setCurrentText("aloha")
    errors = page(window, "Errors")
    assert "difference from aloha" in errors.grid.bar_note.full_text and "not errors" in errors.note.text()
    assert page(window, "Slices").grid.scale.high == pytest.approx(blind.results["aloha"].magnitude().max())
    table = page(window, "Metrics").table
    assert not any("PSNR" in table.verticalHeaderItem(row).text() for row in range(table.rowCount()))


def test_the_window_fits_a_small_laptop(shown):
    for title in shown.workspace.pages:
        page(shown, title)
        assert (shown.width(), shown.height()) == (1366, 738)
