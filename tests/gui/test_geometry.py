"""The geometry, the animation and the near field in the window and in print."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from matplotlib.image import imread
from PySide6.QtCore import QPoint

from mcviewer.figures.output import figure_bytes
from mcviewer.gui.views.panel import MISSING_COLOR
from mcviewer.scene.volume.geometry import WIRE_COLOR
from tests.gui.driving import click, color_at, hue_mask, open_dataset, page, pixels, settle, spot, wait_until
from tests.meshes import box

pytestmark = pytest.mark.shared_window


@pytest.fixture
def yagi(window, solved_yagi):
    open_dataset(window, replace(solved_yagi, triangles=box((-0.3, 0.2, -0.1), (0.6, 0.5, 0.9))))
    window.document.look(hidden=("min-norm",))
    settle(window)
    return window


def switch_off(window, shown):
    click(shown.geometry_box, QPoint(8, shown.geometry_box.height() // 2))
    settle(window)


def test_the_outline_lies_on_the_model_and_can_be_switched_off(yagi):
    slices, scene = page(yagi, "Slices"), yagi.document.scene
    at = spot(slices.grid, 0, (0.1 - scene.center[0]) / scene.side, (0.5 - scene.center[1]) / scene.side)

    def whitest():
        return pixels(slices.grid.viewport())[at.y() - 2 : at.y() + 3, at.x()].min(axis=1).max()

    assert whitest() > 200
    switch_off(yagi, slices)
    assert whitest() < 100


def test_the_wires_are_drawn_in_3d(yagi):
    surfaces = page(yagi, "3D")
    yagi.document.look(body="none")
    settle(yagi)
    assert hue_mask(pixels(surfaces.picture()), WIRE_COLOR).sum() > 100
    surfaces.controls.switches["geometry"].trigger()
    settle(yagi)
    assert hue_mask(pixels(surfaces.picture()), WIRE_COLOR).sum() < 10


def test_static_data_have_none_of_these_controls(shown):
    assert not page(shown, "Slices").geometry_box.isVisible() and not shown.frequency.phase.isVisible()


def test_play_runs_through_the_cycle_and_the_envelope_comes_back(yagi):
    slices, control, document = page(yagi, "Slices"), yagi.frequency.phase, yagi.document
    envelope, scale = pixels(slices.grid.viewport()), slices.grid.scale
    click(control.play)
    wait_until(lambda: document.view.phase > 40)
    click(control.play)
    settle(yagi)
    assert f"ωt = {control.slider.value()}°" in yagi.frequency.setting.text() and slices.grid.scale == scale
    assert (pixels(slices.grid.viewport()) != envelope).any() and yagi.width() == 1366
    click(control.envelope)
    settle(yagi)
    assert not document.scene.is_instant and not control.slider.isVisible()


@pytest.mark.sweep
@pytest.mark.parametrize("figure", ["slices", "isosurfaces"])
def test_the_geometry_and_an_instant_print(yagi, figure):
    def picture(**changes):
        view = replace(yagi.document.view, **changes)
        return imread(BytesIO(figure_bytes(figure, yagi.document.dataset, view, ["png"])["png"]))[:300]

    usual = picture()
    assert (picture(geometry=False) != usual).mean() > 1e-3 and (picture(phase=90.0) != usual).mean() > 1e-3


def test_the_near_field_follows_the_plane_and_the_frequency(yagi):
    near = page(yagi, "Near field")
    near.axis.setCurrentIndex(2)
    settle(yagi)
    near.place.setValue(0.29)
    switch_off(yagi, near)
    plane = near.plane
    driven = (np.array([0.535, -0.112]) - plane.cube.center[:2]) / plane.cube.side
    assert plane.place == 0.29 and tuple(color_at(near.grid, 0, *driven)) == MISSING_COLOR
    assert "too close" in near.note.text()
    near.slider.setValue(near.slider.maximum())
    yagi.frequency.step(1)
    settle(yagi)
    assert near.plane.fields.trusted.all() and near.plane.fields.wavenumber > plane.fields.wavenumber
    click(near.grid.viewport(), spot(near.grid, 0, 0.2, 0.1))
    assert near.grid.captions[0].full_text.endswith("V/m")
