from dataclasses import replace

import numpy as np
import pytest

from mcviewer.data import currents
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.view import View


@pytest.mark.parametrize("convention", ["physics", "engineering"])
@pytest.mark.parametrize("quantity", ["magnitude", "y"])
def test_an_instant_is_the_real_current_whatever_the_convention(solved_yagi, convention, quantity):
    data = replace(solved_yagi, convention=convention)
    scene = SceneBuilder().build(data, View(phase=70.0, quantity=quantity, cut="both"))
    grid = solved_yagi.grid(data.fields().values(), scene.grid)
    real = (data.reference.current(replace(grid, convention="physics")) * np.exp(-1j * np.radians(70))).real
    wanted = real[1] if quantity == "y" else np.linalg.norm(real, axis=0)
    layer = scene.layers[0]
    assert np.abs(layer.values - wanted).max() < 1e-3 * scene.peak
    assert np.array_equal(np.abs(layer.maxima.projections[0]), np.abs(layer.values).max(axis=2))
    assert scene.signed == (quantity == "y") and "ωt = 70°" in scene.setting


@pytest.mark.parametrize("difference", [False, True])
def test_frames_share_one_scale_and_one_blur(solved_yagi, monkeypatch, difference):
    builder, view = SceneBuilder(), View(phase=0.0, quantity="z", arrows=True, difference=difference, follow_peak=True)
    first = builder.build(solved_yagi, view)
    monkeypatch.setattr(currents, "blurred", None)
    scenes = [builder.build(solved_yagi, replace(view, phase=phase)) for phase in range(10, 190, 10)]
    assert len({(scene.peak, scene.vector_peak, scene.peak_cursor) for scene in (first, *scenes)}) == 1
    start, opposite = first.layers[-1], scenes[-1].layers[-1]
    assert max(np.abs(scene.layers[-1].values).max() for scene in scenes) == pytest.approx(start.samples.peak, 0.01)
    assert np.allclose(opposite.values, -start.values, atol=1e-6)
    assert np.allclose(opposite.vectors.values, -start.vectors.values, atol=1e-6)


def test_a_static_current_and_a_phase_have_no_instant(solved, solved_yagi):
    assert not SceneBuilder().build(solved, View(phase=30.0)).is_instant
    assert not SceneBuilder().build(solved_yagi, View(phase=30.0, quantity="phase_x")).is_instant
