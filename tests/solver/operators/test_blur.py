import numpy as np

from mcviewer.solver.model.domain import Cube
from mcviewer.solver.operators.blur import blurred
from tests.support import DIPOLE_MOMENTS, DIPOLE_POINTS, relative


def test_the_density_is_a_sum_of_gaussians_also_of_dipoles_outside_the_cube():
    cube, blur = Cube((0.95, -0.1, 0.6), 0.7), 0.08
    x, y, z = (np.linspace(at - 0.35, at + 0.35, 15) for at in cube.center)
    places = np.stack(np.meshgrid(z, y, x, indexing="ij")[::-1], axis=-1)
    bells = np.exp(-((places[..., None, :] - DIPOLE_POINTS) ** 2).sum(axis=-1) / (2 * blur**2))
    expected = np.moveaxis(bells @ DIPOLE_MOMENTS, -1, 0) / (2 * np.pi * blur**2) ** 1.5
    assert relative(blurred(DIPOLE_POINTS, DIPOLE_MOMENTS, cube, 15, blur), expected) < 3e-4


def test_a_blur_far_finer_than_the_cube_keeps_the_whole_moment():
    cube = Cube((1, 0, 0.6), 1.6)
    total = blurred(DIPOLE_POINTS, DIPOLE_MOMENTS, cube, 81, 0.018).sum(axis=(1, 2, 3)) * 0.02**3
    assert relative(total, DIPOLE_MOMENTS.sum(axis=0)) < 2e-3
