from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.scoring.current_error import current_errors

WAVENUMBERS = np.array([2 * np.pi, 4 * np.pi])


def cloud(count, seed):
    rng = np.random.default_rng(seed)
    moments = rng.normal(size=(2, count, 3)) + 1j * rng.normal(size=(2, count, 3))
    return Dipoles(WAVENUMBERS, rng.uniform(0, (1, 0.6, 0.3), (count, 3)) + 7, moments / np.sqrt(count))


@pytest.mark.parametrize("distance", [0, 0.1, 1e4])
def test_a_moved_dipole_has_the_closed_form(distance):
    truth = cloud(1, 0)
    found = replace(truth, points=truth.points + distance * np.array([0.6, 0, 0.8]))
    sigmas = 2 * np.pi / WAVENUMBERS / 5
    expected = np.sqrt(2 - 2 * np.exp(-(distance**2) / (4 * sigmas**2)))
    np.testing.assert_allclose(current_errors(found, truth), expected, atol=1e-7)


@pytest.mark.parametrize("count", [30, 4000])
def test_matches_the_blurred_volumes(count):
    found, truth = cloud(count, 1), cloud(20, 2)
    line = np.arange(6, 9, 0.12)

    def volume(dipoles):
        x, y, z = np.exp(-((dipoles.points.T[:, :, None] - line) ** 2) / (2 * 0.2**2))
        return np.einsum("vi,vj,vk,vc->ijkc", x, y, z, dipoles.moments[0], optimize=("greedy", 10**8))

    expected = np.linalg.norm(volume(found) - volume(truth)) / np.linalg.norm(volume(truth))
    assert current_errors(found, truth)[0] == pytest.approx(expected, rel=1e-4)


def test_a_small_error_survives_many_points():
    truth = cloud(20_000, 3)
    np.testing.assert_allclose(current_errors(replace(truth, moments=1.001 * truth.moments), truth), 0.001, rtol=1e-3)


def test_each_frequency_meets_its_own_truth():
    truth = cloud(5, 4)
    found = Dipoles(np.array([3 * np.pi, 4 * np.pi]), truth.points, 0.75 * truth.moments)
    np.testing.assert_allclose(current_errors(found, truth), [np.nan, 0.25])
