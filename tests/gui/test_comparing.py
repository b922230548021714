"""Quantities, scales, linked views, vectors and the spectrum."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import mcviewer
from mcviewer.data.currents import SpectralCurrent
from mcviewer.gui.views.panel import OWN_SCALE_COLOR
from mcviewer.scene.volume import probes
from mcviewer.solver.methods import METHODS
from tests.gui.driving import click, color_at, hue_mask, open_dataset, page, pixels, press, select, settle, shade, spot
from tests.support import LATTICE_METHODS, LOPSIDED, PEAK, gaussian_current, lopsided

pytestmark = pytest.mark.shared_window

P = np.array(LOPSIDED.polarization) / np.linalg.norm(LOPSIDED.polarization)
POINT = -0.1, 0.2, -0.1
TRUTH = gaussian_current(LOPSIDED, *POINT)


def caption(window, place):
    return float(page(window, "Slices").grid.captions[place].full_text.split("= ")[1].split()[0].replace("−", "-"))


@pytest.mark.parametrize(
    ("place", "expected"),
    list(enumerate([np.linalg.norm(TRUTH), *TRUTH, abs(P @ TRUTH), np.linalg.norm(np.cross(P, TRUTH))])),
)
def test_each_quantity_is_the_closed_form(shown, place, expected):
    shown.document.look(cursor=POINT)
    shown.quantity.quantity.setCurrentIndex(place)
    assert caption(shown, 0) == pytest.approx(expected, abs=0.015)
    scale = page(shown, "Slices").grid.scale
    assert (scale.low == -scale.high and scale.colormap == "RdBu_r") == (place in (1, 2, 3))


def test_a_signed_difference_from_any_result(shown, solved):
    shown.quantity.baseline.setCurrentText("aloha")
    press(shown, Qt.Key_D)
    grid = page(shown, "Slices").grid
    assert [title.full_text for title in grid.titles.values()] == [
        "reference",
        "zero-fill",
        "l1",
        "mc-hankel",
        "adaptive",
    ]
    gap = solved.results["mc-hankel"].magnitude()[15, 12, 21] - solved.results["aloha"].magnitude()[15, 12, 21]
    assert np.abs(color_at(grid, 3, 0.2, -0.1) - shade("RdBu_r", 0.5 + gap / grid.scale.high / 2)).max() < 6


def test_map_range_and_log_are_shared_and_an_own_scale_is_marked(shown, solved):
    shown.side.setCurrentWidget(shown.display)
    shown.display.colormap.setCurrentText("magma")
    shown.display.low.setValue(1)
    shown.display.log.click()
    grid, peak = page(shown, "Slices").grid, solved.reference.magnitude(31).max()
    value = solved.results["zero-fill"].magnitude()[15, 9, 6]
    assert np.abs(color_at(grid, 1, -0.3, -0.2) - shade("magma", 1 + np.log10(value / peak) / 2)).max() < 5
    assert page(shown, "Errors").grid.scale.log

    click(shown.display.reset)
    shown.display.colormap.setCurrentText("viridis")
    select(shown, "zero-fill")
    assert hue_mask(pixels(page(shown, "Slices").grid), OWN_SCALE_COLOR).sum() < 1000
    click(shown.results.buttons["Own scale"])
    assert hue_mask(pixels(grid), OWN_SCALE_COLOR).sum() > 1500
    own_peak = solved.results["zero-fill"].magnitude().max()
    assert np.abs(color_at(grid, 1, -0.3, -0.2) - shade("viridis", value / own_peak)).max() < 5


def test_the_largest_error_by_key_and_by_click(shown, solved):
    gap = np.abs(solved.results["aloha"].magnitude() - solved.reference.magnitude(31))
    worst = np.array(np.unravel_index(gap.argmax(), gap.shape))[::-1] / 30 - 0.5
    select(shown, "aloha")
    press(shown, Qt.Key_E)
    assert shown.document.view.cursor == pytest.approx(worst)
    shown.document.look(cursor=(0.0, 0.0, 0.0), projection_axis=0)
    grid = page(shown, "Errors").grid
    click(grid.viewport(), spot(grid, 0, *worst[1:]))
    assert shown.document.view.cursor == pytest.approx(worst)


def peak_on_screen(stage):
    renderer = stage.viewports[0].renderer
    renderer.SetWorldPoint(*PEAK, 1)
    renderer.WorldToDisplay()
    x, y, _ = np.array(renderer.GetDisplayPoint()) / stage.plotter.devicePixelRatioF()
    return QPoint(round(x), round(stage.plotter.height() - y))


def test_a_click_on_a_surface_moves_the_crosshair_and_its_planes(shown):
    surfaces = page(shown, "3D")
    surfaces.controls.switches["planes"].trigger()
    before = pixels(surfaces.picture())
    click(surfaces.viewports.plotter, peak_on_screen(surfaces.viewports))
    cursor = shown.document.view.cursor
    level = np.linalg.norm(gaussian_current(LOPSIDED, *cursor)) / shown.document.scene.peak
    assert level == pytest.approx(0.2, abs=0.03)
    planes = surfaces.viewports.viewports[-1].planes
    positions = [plane.actor.GetCenter()[axis] for axis, plane in enumerate(planes)]
    assert positions == pytest.approx(cursor, abs=0.02)
    assert (pixels(surfaces.picture()) != before).any(axis=-1).sum() > 2000


def test_the_profile_follows_its_dragged_line(shown):
    profile = page(shown, "Profile")
    viewport = profile.grid.viewport()
    for start, end in ((-0.4, -0.4), (-0.3, -0.1)), ((0.4, 0.4), (0.4, -0.1)):
        QTest.mousePress(viewport, Qt.LeftButton, pos=spot(profile.grid, 0, *start))
        QTest.qWait(30)
        QTest.mouseMove(viewport, spot(profile.grid, 0, *end))
        QTest.mouseRelease(viewport, Qt.LeftButton, pos=spot(profile.grid, 0, *end))
    assert len(profile.plot.lines) == 1 + len(LATTICE_METHODS)
    distance, values = profile.plot.lines[0].getData()
    assert values == pytest.approx(
        np.linalg.norm(gaussian_current(LOPSIDED, distance - 0.3, -0.1, 0), axis=0), abs=0.08
    )


def test_a_key_flickers_between_two_results_in_one_place(shown):
    select(shown, "zero-fill", "adaptive")
    grid, seen = page(shown, "Slices").grid, []
    for _ in range(3):
        press(shown, Qt.Key_F)
        seen.append(
            ([title.full_text for title in grid.titles.values()], color_at(grid, 0, 0.2, -0.1).tolist(), grid.scale)
        )
    assert [titles for titles, _, _ in seen] == [["zero-fill"], ["adaptive"], ["zero-fill"]]
    assert seen[0] == seen[2] and seen[0][1] != seen[1][1] and seen[0][2] == seen[1][2]
    click(shown.quantity.end_flicker)
    assert len(grid.titles) == 1 + len(LATTICE_METHODS)


@pytest.mark.sweep
@pytest.mark.parametrize("axis", range(3))
def test_arrows_point_along_the_current(shown, axis):
    slices = page(shown, "Slices")
    plain = pixels(slices.grid)
    slices.arrows.click()
    settle(shown)
    assert (pixels(slices.grid) != plain).any(axis=-1).sum() > 500
    scene, view = shown.document.scene, shown.document.view
    middles, vectors = probes.arrows(scene, scene.layers[0], view, axis)
    expected = np.delete(gaussian_current(LOPSIDED, *np.insert(middles, axis, 0, axis=1).T), axis, axis=0).T
    assert vectors / (1.5 * probes.arrow_spacing(view)) * scene.vector_peak == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("vectors", ["glyphs", "streamlines"])
def test_vectors_in_3d(shown, vectors):
    surfaces = page(shown, "3D")
    surfaces.body.setCurrentText("no surface")
    settle(shown)
    bare = hue_mask(pixels(surfaces.picture()), METHODS["adaptive"].color).sum()
    surfaces.vectors.setCurrentText(vectors)
    settle(shown)
    assert bare == 0 and hue_mask(pixels(surfaces.picture()), METHODS["adaptive"].color).sum() > 100


def test_volume_rendering_is_densest_at_the_peak(shown):
    surfaces = page(shown, "3D")
    surfaces.body.setCurrentText("volume")
    settle(shown)
    at = peak_on_screen(surfaces.viewports)
    red, green, blue = pixels(surfaces.picture())[at.y(), at.x()]
    assert green > blue + 15 and red < 220 and surfaces.bar.isVisible()


def test_the_spectrum_shows_the_mask_the_rank_and_the_ladder(window):
    data = mcviewer.reconstruct(lopsided(), "mc-hankel", rate=0.5, grid=11)
    result = data.results["mc-hankel"]
    open_dataset(window, data)
    spectrum = page(window, "Spectrum")
    spectrum.slider.setValue(2)
    for l1, l2 in np.random.default_rng(0).integers(-5, 6, (12, 2)):
        grey = list(color_at(spectrum.grid, 0, l1 / 10, l2 / 10)) == [128] * 3
        assert grey != result.observed[l1 + 5, l2 + 5, 7]
    error = np.linalg.norm(result.coefficients - data.reference.coefficients, axis=0)
    fraction = spectrum.grid.scale.fractions(error[6, 3, 7])
    assert np.abs(color_at(spectrum.grid, 2, 0.1, -0.2) - shade("viridis", fraction)).max() < 5

    ranks = page(window, "Shells and rank")
    assert ranks.shells.lines[1].yData[0] == pytest.approx(error[5, 5, 5])
    assert list(ranks.singular.lines[-1].xData) == list(ranks.ladder.lines[-1].xData) == [result.details["rank"]]
    assert list(ranks.ladder.lines[0].yData) == result.details["ladder_errors"]


@pytest.mark.slow
def test_hidden_views_do_no_work(shown, monkeypatch):
    for title in shown.workspace.pages:
        page(shown, title)
    slices, woken = page(shown, "Slices"), []
    for other in set(shown.workspace.pages.values()) - {slices}:
        monkeypatch.setattr(other, "refresh", lambda other=other: woken.append(other.title))
    shown.document.look(cursor=POINT, quantity="x", levels=(0.1, 0.3))
    settle(shown)
    assert not woken
    shown.workspace.beside.setCurrentText("Errors")
    assert set(woken) == {"Errors"}


def test_a_scale_shrinks_again_and_an_all_zero_error_is_drawn(window, solved):
    exact = replace(
        solved.results["adaptive"], label="exact", field=SpectralCurrent(solved.reference.coefficients.copy())
    )
    open_dataset(window, solved.with_results([solved.results["aloha"], exact]))
    grid = page(window, "Errors").grid
    with_aloha = grid.scale.high
    window.document.look(hidden=("aloha",), log=True)
    settle(window)
    assert list(color_at(grid, 0, 0.2, -0.1)) == list(shade("inferno", 0)) and np.isfinite(grid.scale.high)
    window.document.add(solved.results["adaptive"])
    settle(window)
    assert grid.scale.high < with_aloha / 10
