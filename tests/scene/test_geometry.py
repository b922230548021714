import numpy as np
import pytest

from mcviewer.data.dataset import Dataset
from mcviewer.scene.volume import meshes
from mcviewer.scene.volume.geometry import MOST_TRIANGLES, Geometry, Model
from mcviewer.solver.model.domain import Cube
from tests.meshes import ball, box

CUBE = Cube((1.0, -2.0, 3.0), 4.0)


def geometry(triangles=None, wires=None, reach=0.0):
    return Geometry(Model.of(Dataset("model", None, triangles=triangles, wires=wires)), CUBE, reach)


def length(lines):
    return np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1).sum()


def area(triangles):
    return np.linalg.norm(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)), axis=1).sum() / 2


@pytest.mark.parametrize("axis", range(3))
def test_a_ball_is_cut_and_projected_as_circles(axis):
    offset = np.array([0.1, -0.05, 0.15])
    shape = geometry(ball(CUBE.center + 4 * offset, 1.0))
    for fraction, radius in (offset[axis] + 0.15, 0.2), (None, 0.25):
        lines = shape.outline(axis, fraction)
        assert np.linalg.norm(lines - np.delete(offset, axis), axis=2) == pytest.approx(radius, rel=0.03)
        assert length(lines) == pytest.approx(2 * np.pi * radius, rel=0.03)
    assert not len(shape.outline(axis, offset[axis] - 0.3))


def test_a_plate_in_the_slice_shows_its_rim_and_no_diagonal():
    corners = np.array([(0, -3, 3.4), (2, -3, 3.4), (2, -2, 3.4), (0, -2, 3.4)])
    shape = geometry(corners[[[0, 1, 2], [0, 3, 2]]])
    assert length(shape.outline(2, 0.1)) == length(shape.outline(2, None)) == pytest.approx(6 / 4)
    assert not len(shape.outline(2, 0.2))


def test_a_model_is_cut_off_at_the_cube():
    triangles = geometry(box((-50, -70, -9), (60, 40, 3.4))).triangles
    assert area(triangles) == pytest.approx(1) and triangles[..., 2] == pytest.approx(0.1)
    finer = meshes.refined(triangles, 0.1, 10**5)
    assert area(finer) == pytest.approx(1) and np.ptp(finer, axis=1).max() <= 0.1


def test_a_slice_shows_the_wires_near_it_and_marks_one_seen_end_on():
    shape = geometry(wires=np.array([[(0, -2, 2), (2, -2, 4)], [(1.4, -1, 0), (1.4, -1, 9)]]), reach=0.4)
    slanted, _, *cross = shape.outline(2, 0.0)
    assert slanted == pytest.approx(np.array([(-0.1, 0), (0.1, 0)]))
    assert np.mean(cross, axis=(0, 1)) == pytest.approx((0.1, 0.25)) and length(np.array(cross)) > 0.02


def test_a_large_mesh_is_simplified_and_keeps_its_thin_rods():
    rod = box((-0.5, -3.5, 4.5), (2.5, -3.499, 4.501))
    shape = geometry(np.concatenate([ball(CUBE.center, 1.0, 20_000), rod]))
    assert len(shape.triangles) <= MOST_TRIANGLES
    assert area(shape.triangles) == pytest.approx(4 * np.pi / 16, rel=0.05)
    assert length(shape.rods[shape.rods[:, 0, 2] > 0.3]) == pytest.approx(0.75, rel=0.01)


def test_thinning_keeps_a_curve_whole():
    angles = np.linspace(0, 2 * np.pi, 50_000)
    points = 0.4 * np.column_stack([np.cos(angles), np.sin(angles)])
    lines = meshes.thinned(np.stack([points[:-1], points[1:]], axis=1), 500)
    assert len(lines) <= 500 and length(lines) >= 2 * np.pi * 0.4
    assert np.linalg.norm(lines, axis=2) == pytest.approx(0.4, abs=0.01)
