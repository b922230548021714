"""The Overview, as the X server shows it."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

import mcviewer
from mcviewer.scene.diagrams import colored
from mcviewer.scene.scales import PHASE_COLORMAP, Scale
from mcviewer.solver.methods import METHODS
from tests.gui.driving import click, hue_mask, on_screen, open_dataset, page, pixels, settle, spot, wait_until
from tests.support import lopsided

pytestmark = pytest.mark.overview
PAPERS_PANES = ["3D", "Slices", "Curves", "Errors"]


def panes(window):
    return [pane.title for pane in window.workspace.overview.panes if pane.isVisible()]


def test_the_four_displays_are_live_linked_and_can_be_enlarged(window):
    open_dataset(window, lopsided())
    pages, live = window.workspace.pages, set()
    assert window.workspace.current.title == "Overview" == window.workspace.tabs.tabText(0)
    window.setup.change(rate=0.5, rank=20, grid=31, iterations=100_000)
    for name, box in window.setup.method_boxes.items():
        box.setChecked(name in ("aloha", "mc-hankel"))

    def note():
        if window.solver.running and len(window.document.scene.layers) > 1 and pages["Errors"].grid.isVisible():
            live.update(len(line.xData) for line in pages["Curves"].plots["model_residual"].lines)

    window.document.changed.connect(note)
    window.run()
    wait_until(lambda: len(live) > 2)
    window.solver.cancel()
    settle(window)
    window.setup.change(iterations=60)
    window.run()
    settle(window)
    assert panes(window) == PAPERS_PANES
    for title in PAPERS_PANES:
        picture = on_screen(pages[title])
        assert picture.shape[0] > 200 and picture.shape[1] > 450
        assert all(hue_mask(picture, METHODS[name].color).sum() > 30 for name in ("aloha", "mc-hankel")), title

    scene, slices = window.document.scene, pages["Slices"]
    assert scene.base.values[*scene.indices(window.document.view.cursor)[::-1]] == scene.peak
    assert slices.grid.captions[0].full_text.endswith("at the crosshair")
    before = pixels(slices.grid)
    click(pages["Errors"].grid.viewport(), spot(pages["Errors"].grid, 0, -0.3, 0.2))
    assert window.document.view.cursor[:2] == pytest.approx((-0.3, 0.2), abs=0.03)
    assert np.abs(pixels(slices.grid) - before).mean() > 1

    small = slices.size()
    click(slices.header.button)
    settle(window)
    assert panes(window) == ["Slices"] and slices.width() > 1.9 * small.width() and slices.arrows.isVisible()
    QTest.mouseDClick(slices.header, Qt.MouseButton.LeftButton)
    settle(window)
    assert panes(window) == PAPERS_PANES and slices.size() == small and not slices.arrows.isVisible()


def test_an_antenna_has_its_own_panes_a_verdict_and_whole_tabs(shown, solved, solved_yagi):
    assert [layer.label for layer in shown.document.scene.layers] == ["reference", "aloha", "mc-hankel", "adaptive"]
    for dataset, own, other in (solved_yagi, "Faults", "Data"), (solved, "Data", "Faults"):
        open_dataset(shown, dataset)
        tabs = shown.workspace.tabs
        places = {tabs.tabText(place): tabs.tabRect(place) for place in range(tabs.count())}
        assert own in places and other not in places and len(places) <= 7
        ink, edge = on_screen(tabs).max(axis=-1) < 110, 0
        for title, place in places.items():
            assert place.left() == edge and ink[:, place.left() : place.right()].sum() > 10, title
            edge = place.right() + 1
        if dataset is solved_yagi:
            assert panes(shown) == ["3D", "Slices", "Beam"] and "λ/5" in shown.workspace.overview.sentence.text()
            assert shown.workspace.pages["3D"].height() > 500


def test_a_second_view_has_a_divider(shown):
    slices = page(shown, "Slices")
    shown.workspace.beside.setCurrentText("Curves")
    settle(shown)
    before, divider = slices.width(), shown.workspace.divider
    QTest.mousePress(divider, Qt.MouseButton.LeftButton, pos=QPoint(1, 50))
    QTest.mouseMove(divider, QPoint(101, 50))
    QTest.mouseRelease(divider, Qt.MouseButton.LeftButton)
    wait_until(lambda: abs(slices.width() - before - 100) < 8, 5)


@pytest.mark.slow
def test_one_result_fills_the_slices_and_has_a_map_of_its_error(window):
    dataset = mcviewer.load("horn", frequencies="9.9:10.1GHz")
    open_dataset(window, dataset)
    assert panes(window) == ["Scan"]
    open_dataset(window, mcviewer.reconstruct(dataset, "adaptive", grid=41, uncertainty=True))
    slices = page(window, "Slices")
    assert slices.grid.panels[0].width() > 210 and window.document.view.zoom > 1
    assert slices.boxes[0].suffix() == " mm" and window.document.scene.setting.endswith(" mm")
    errors = page(window, "Errors")
    assert errors.grid.isVisible() and errors.grid.captions[0].full_text.startswith("estimated error")
    assert pixels(errors.grid).max(axis=-1).min() < 30 and 0 < errors.grid.scale.high < window.document.scene.peak

    window.document.look(page="Slices", arrows=True, colormap="gray", range=(0.0, 0.01), geometry=False)
    settle(window)
    middle = slices.grid.mapFromScene(slices.grid.panels[0].mapViewToScene(QPointF(*window.document.view.center[:2])))
    white = pixels(slices.grid.viewport())[middle.y() - 15 : middle.y() + 15, middle.x() - 15 : middle.x() + 15]
    assert np.median(white.max(axis=(0, 2))) > 250 and (white.max(axis=-1) < 110).mean() > 0.05
    assert slices.note.text().endswith("V/m².")


def test_every_phase_has_a_light_colour():
    colors = colored(np.arange(-180, 181, 30), Scale(-180, 180, PHASE_COLORMAP))[:, :3].astype(int)
    assert colors.max(axis=1).min() > 180 and np.ptp(colors, axis=1).min() > 100
    assert np.abs(np.diff(colors, axis=0)).sum(axis=1).min() > 50


def test_a_tab_offers_its_pages_and_opens_at_the_last_one(shown):
    bars = shown.workspace.bars

    def go_to(tab):
        click(bars.tabs, bars.tabs.tabRect(list(bars.groups).index(tab)).center())
        return [title for title, button in bars.buttons.items() if button.isVisible()]

    assert go_to("Curves") == ["Curves", "Metrics"]
    click(bars.buttons["Metrics"])
    assert shown.workspace.pages["Metrics"].isVisible() and go_to("Errors") == []
    go_to("Curves")
    assert shown.workspace.current.title == "Metrics" and bars.buttons["Metrics"].isChecked()
