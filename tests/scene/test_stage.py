from dataclasses import replace

import numpy as np
import pytest

from mcviewer.figures.rendering import contour
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.view import View
from mcviewer.scene.volume import shapes
from mcviewer.scene.volume.lobe import lobe_of
from mcviewer.scene.volume.stage import StageBuilder


def staged(data, **choices):
    scene = SceneBuilder().build(data, view := View(**choices))
    return scene, StageBuilder(contour).build(data, scene, view)


def test_a_volume_is_read_at_points_and_a_phase_round_the_circle():
    z, y, x = np.meshgrid(*[np.linspace(-0.5, 0.5, 21)] * 3, indexing="ij")
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (200, 3))
    assert shapes.sampled(x + 2 * y - 5 * z, points) == pytest.approx(points @ (1, 2, -5))
    found = shapes.sampled((600 * x + 180) % 360 - 180, points, is_phase=True)
    assert np.abs((found - 600 * points[:, 0] + 180) % 360 - 180).max() < 1


def test_a_result_in_a_cube_keeps_its_veil_and_the_reference_needs_none(solved_yagi):
    scene, stage = staged(solved_yagi)
    veils = {
        layer.label: sum(len(shape.mesh.faces) for shape in own if shape.opacity < 1)
        for layer, own in zip(scene.layers, stage.shapes, strict=True)
    }
    assert veils["reference"] == 0 and veils["adaptive"] > 100 and stage.quantity == "|J|"


def test_an_isosurface_takes_the_colours_of_the_error(solved):
    scene, stage = staged(solved, paint="error")
    (true,), (found,) = stage.shapes[0], stage.shapes[-1]
    # On its own surface the result equals the level, so its error is the reference's distance from that.
    wanted = np.abs(shapes.sampled(scene.base.values, found.mesh.points) - View.levels[0] * scene.peak)
    assert np.median(np.abs(found.values - wanted)) < 0.05 * wanted.max()
    assert true.colors is None and stage.has_bar and stage.quantity == "error"


def test_the_lobe_points_along_the_beam_and_leaves_out_what_was_not_measured(solved_yagi):
    samples, result = solved_yagi.measurements, solved_yagi.results["adaptive"]
    wavenumber = solved_yagi.wavenumbers[1]
    at = samples.select(samples.rows_by_frequency()[1])
    beam = at.directions[np.linalg.norm(at.values, axis=1).argmax()]
    whole = lobe_of(solved_yagi, result.field, result, wavenumber)
    assert whole.points[np.linalg.norm(whole.points, axis=1).argmax()] @ beam > np.cos(np.radians(10))
    upper = replace(result, observed=samples.directions[:, 2] > 0)
    half = lobe_of(solved_yagi, result.field, upper, wavenumber)
    lowest = [shapes.unit(mesh.points[mesh.faces])[..., 2].min() for mesh in (whole, half)]
    assert lowest[0] < -0.9 and lowest[1] > -0.3
