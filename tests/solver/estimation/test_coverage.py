from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.estimation.extent.coverage import face_warnings, sampling_warnings
from mcviewer.solver.inference import posing
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import adaptive, min_norm
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.measurements import Measurements, spherical_bases
from tests import nec


def grid(theta, phi):
    """From two ranges of degrees, with each pole once."""
    angles = np.radians(np.meshgrid(np.arange(*theta), np.arange(*phi))).reshape(2, -1)
    return np.unique(spherical_bases(*angles)[:, 0].round(12) + 0.0, axis=0)


def scattered(count):
    vectors = np.random.default_rng(0).normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def sphere(step):
    return grid((0, 181, step), (0, 360, step))


FLAT = Plane(2, 0.0)
# The directions, the side in wavelengths, the support, and what the one warning says.
CASES = {
    "sphere": (sphere(10), 3.5, None, None),
    "30% of a sphere": (np.random.default_rng(0).permutation(sphere(10))[:184], 3.6, None, None),
    "half sphere": (grid((0, 91, 10), (0, 360, 10)), 3, None, None),
    "coarse, for a small source": (sphere(30), 1, None, None),
    "fine": (sphere(1), 12, None, None),
    "scattered": (scattered(3000), 8, None, None),
    "large array on its plane": (sphere(5), 11.5, FLAT, None),
    "sector with a plane": (grid((0, 41, 2), (0, 360, 5)), 3, FLAT, None),
    "polar cut": (grid((-180, 180, 1), (33, 34)), 1, None, "one cut"),
    "conical cut": (grid((70, 71), (0, 360, 5)), 1, None, "one cut"),
    "quarter cut": (grid((0, 91, 2), (0, 1)), 1, None, "one cut"),
    "three cuts": (grid((-180, 180, 2), (0, 91, 45)), 1, None, "3 cuts"),
    "narrow cuts": (grid((-5, 5, 0.1), (0, 91, 90)), 1, None, "2 cuts"),
    "sector": (grid((0, 31, 2), (0, 360, 5)), 2, None, "small sector"),
    "narrow sector": (grid((88, 92, 0.2), (10, 14, 0.2)), 2, FLAT, "small sector"),
    "grid that aliases": (sphere(20), 3.5, None, "Steps of 20°"),
    "fine in θ alone": (grid((0, 181, 1), (0, 360, 30)), 3, None, "Steps of 30°"),
    "too few scattered": (scattered(100), 5, None, "too coarse"),
    "a handful": (scattered(3), 1, None, "only 3 directions"),
}


@pytest.mark.parametrize("name", CASES)
def test_sampling(name):
    directions, side, support, expected = CASES[name]
    data = Measurements(directions, np.full(len(directions), 2 * np.pi), np.zeros(directions.shape, complex))
    warnings = sampling_warnings(data, Domain(side=side, support=support))
    assert [expected in warning for warning in warnings] == [True] if expected else warnings == []


@pytest.mark.parametrize(
    ("center", "side", "expected"), [((0, 0, 0), 1.0, None), ((0, 0, 0), 0.3, "faces"), ((0.5, 0, 0), 0.9, "−x face")]
)
def test_the_methods_pile_current_on_the_faces_of_a_wrong_cube(center, side, expected):
    data = nec.degrade(nec.solve(nec.inverted_v(megahertz=(300,), offset=(0, 0, 0))).measurements, 0.5, snr_db=30)
    prepared = posing.prepare(data, Domain(center, side), None, 0)
    for method in min_norm, adaptive:
        warnings = face_warnings(last(method.solve(prepared, Parameters())).snapshot(), prepared.domain)
        assert [expected in warning for warning in warnings] == [True] if expected else warnings == []


def test_a_support_may_lie_on_a_face():
    points = np.array([(0.1, 0.2, 0.5), (-0.2, 0.0, 0.5)])
    dipoles, cube = Dipoles(np.ones(1), points, np.ones((1, 2, 3), complex)), Domain(side=1.0)
    assert "+z face" in face_warnings(dipoles, cube)[0]
    for support in Plane(2, 0.5), Surface(np.zeros((1, 3, 3))):
        assert face_warnings(dipoles, replace(cube, support=support)) == []
