import numpy as np
import pytest

import mcviewer
from mcviewer.solver.sources.shapes import Ball, Box, Dipole
from tests.support import lopsided, relative


@pytest.mark.parametrize(
    ("shape", "inside"),
    [
        (Ball(2, (0.3, -0.1, 0.2), 0.5), lambda x, y, z: (x - 0.3) ** 2 + (y + 0.1) ** 2 + (z - 0.2) ** 2 < 0.25),
        (
            Box(2, (0.3, -0.1, 0.2), (0.4, 1, 0.6)),
            lambda x, y, z: (abs(x - 0.3) < 0.2) & (abs(y + 0.1) < 0.5) & (abs(z - 0.2) < 0.3),
        ),
    ],
)
def test_coefficients_are_those_of_the_sampled_shape(shape, inside):
    axis = (np.arange(100) + 0.5) / 50 - 1
    waves = np.exp(-1j * np.pi * np.outer(np.arange(-2, 3), axis)) / 100
    values = 2.0 * inside(*np.meshgrid(axis, axis, axis, indexing="ij"))
    expected = np.einsum("ax,by,cz,xyz->abc", waves, waves, waves, values, optimize=True)
    assert relative(shape.coefficients(2, 2.0), expected) < 0.01


def test_a_dipole_is_a_tiny_box():
    at = 0.3, -0.1, 0.2
    assert relative(Dipole(1, at).coefficients(3, 2.0), Box(1e12, at, (1e-4,) * 3).coefficients(3, 2.0)) < 1e-6


def test_families_follow_their_seed():
    first, again, other = (
        mcviewer.simulate(*a, order=2, **k)
        for a, k in [(["shapes"], {"seed": 4}), (["shapes:4"], {}), (["shapes"], {})]
    )
    assert np.array_equal(first.far_field.values, again.far_field.values)
    assert relative(first.far_field.values, other.far_field.values) > 0.1


def test_a_toml_file_describes_a_source(tmp_path):
    path = tmp_path / "source.toml"
    path.write_text(
        """
        polarization = [0.3, -0.5, 0.8]
        order = 5
        [[f]]
        shape = "blob"
        amplitude = 2
        center = [0.2, -0.1, 0.05]
        alpha = [70, 50, 60]
        [[g]]
        shape = "blob"
        amplitude = 0.05
        center = [-0.1, 0.12, -0.15]
        alpha = [45, 60, 50]
    """,
        encoding="utf-8-sig",
    )
    assert relative(mcviewer.simulate(path).far_field.values, lopsided().far_field.values) < 1e-14


def test_every_mistake_in_a_toml_file_is_named(tmp_path):
    path = tmp_path / "source.toml"
    path.write_text('polarisation = [0, 0, 1]\n[[f]]\nshape = "ball"\nradius = 0.7\n[[g]]\nshape = "cone"')
    with pytest.raises(mcviewer.InputError) as caught:
        mcviewer.simulate(path)
    for cause in "did you mean 'polarization'", "outside the cube", "not 'cone'", "p is missing":
        assert cause in str(caught.value)
