import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Cube, Domain, Plane, Surface
from mcviewer.solver.model.support import check_plane, surface_points
from mcviewer.solver.spaces.sites import everywhere

CENTER = 0.3, -0.2, 1.0


CUBE = Cube(CENTER, 2.0)


def test_a_plane_gives_the_square_cut_of_the_cube():
    points = everywhere(Domain(CENTER, 2.0, support=Plane(1, 0.4)), 0.25)
    assert len(points) == 81
    np.testing.assert_allclose([points.min(axis=0), points.max(axis=0)], [(-0.7, 0.4, 0), (1.3, 0.4, 2)], atol=1e-12)


MESHES = {
    "coarse": trimesh.creation.box((1.5, 1.1, 0.7)),
    "fine": trimesh.creation.icosphere(5, 0.8),
    "slivers": trimesh.creation.cylinder(0.5, 1.7, sections=200),
}


@pytest.mark.parametrize("name", MESHES)
def test_points_are_even_whatever_the_mesh(name):
    mesh, spacing = MESHES[name], 0.1
    points = surface_points(Surface(mesh.triangles + CENTER), CUBE, spacing) - CENTER
    assert 0.7 < len(points) * spacing**2 / mesh.area < 1.4
    tree = KDTree(points)
    assert tree.query(points, [2])[0].min() > 0.8 * spacing
    assert tree.query(trimesh.sample.sample_surface(mesh, 3000, seed=0)[0])[0].max() < 1.1 * spacing
    heights = points[::20] @ mesh.face_normals.T - (mesh.face_normals * mesh.triangles[:, 0]).sum(axis=1)
    np.testing.assert_allclose(heights.max(axis=1), 0, atol=1e-9)


def test_a_huge_triangle_is_cut_to_the_cube():
    triangle = 1e5 * np.array([[(-1, -1, -0.3), (1, -1, -0.1), (0, 1, 0.2)]]) + CENTER
    points = surface_points(Surface(triangle), CUBE, 0.1) - CENTER
    assert 300 < len(points) < 600 and 0.95 < np.abs(points).max() < 1.00001
    np.testing.assert_allclose(points @ (0.1, 0.2, -1), 0, atol=1e-8)


def test_a_support_must_meet_the_cube():
    with pytest.raises(InputError, match="misses the cube"):
        check_plane(Plane(2, 2.1), CUBE)
    with pytest.raises(InputError, match="misses the cube"):
        surface_points(Surface(MESHES["coarse"].triangles + 9), CUBE, 0.1)


@pytest.mark.parametrize("spacing", [1e-3, 1e-12])
def test_too_many_points_are_refused(spacing):
    with pytest.raises(InputError, match="unit of length"):
        surface_points(Surface(MESHES["coarse"].triangles + CENTER), CUBE, spacing)
