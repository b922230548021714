"""Phases from amplitudes on two surfaces, against the closed form of dipoles' fields."""

from dataclasses import dataclass

import numpy as np
import pytest

from mcviewer.solver.inference.phases import find_phases
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.sources.directions import spread_evenly
from mcviewer.solver.spaces.space import Prior, Space
from tests.scans import aperture_scan, dipole_fields, plane, scan_of

ON_FACE = Domain(support=Plane(2, 0.0))
POINTS = np.array([[0.2, -0.1, -0.3], [0.1, 0.2, 0.0], [-0.2, 0.0, 0.3]])
MOMENTS = np.array([[0.2, 1, 0], [0, 0.7j, 0.3], [0.4j, -0.5, 0.1]])


@dataclass
class OwnPoints(Prior, Space):
    points: np.ndarray
    domain = Domain()

    def prior(self, learns):
        return self

    def root(self, wavenumber):
        return np.eye(self.points.size)


def on_planes(*heights, wavenumbers=(2 * np.pi,)):
    return aperture_scan(np.vstack([plane(15, 0.48, z) for z in heights]), ("Ex",), wavenumbers)


def on_spheres():
    positions = np.vstack([radius * spread_evenly(70) for radius in (1.2, 2.5)])
    fields = np.array(dipole_fields(positions, 2 * np.pi, POINTS, MOMENTS))[:, None]
    return scan_of(positions, [2 * np.pi], fields, ("Ex", "Ey", "Ez"))


def amplitudes(scan, gains=1.0):
    noise = np.random.default_rng(3).normal(size=(len(scan), 2)) @ [[1], [1j]]
    return scan.with_values(gains * np.abs(scan.values + 1e-3 * np.abs(scan.values).max() * noise))


def error(found, truth):
    return np.sqrt(1 - abs(np.vdot(found, truth)) ** 2 / (np.vdot(found, found) * np.vdot(truth, truth)).real)


def test_planes_over_a_known_face_with_a_drifting_gain_and_a_silent_frequency():
    scan = on_planes(1.5, 4.0, wavenumbers=(5.8, 6.0, 6.2))
    gains = np.where(scan.positions[:, 2] > 2, 1.3, 1) * (scan.wavenumbers != 6.0)
    phases = find_phases(amplitudes(scan, gains[:, None]), ON_FACE, -1, None)
    low, silent, high = (part.values for part in phases.scan.by_frequency())
    assert not silent.any() and phases.errors[1] == 0 and phases.errors.max() < 0.15
    for found, truth in zip((low, high), list(scan.by_frequency())[::2], strict=True):
        assert error(found, truth.values) < 0.06
    steps = [np.vdot(found, scan.values[scan.wavenumbers == k]) for found, k in ((low, 5.8), (high, 6.2))]
    assert abs(np.angle(steps[0] / steps[1])) < 0.2


@pytest.mark.parametrize("heights", [(6.0, 6.12), (30.0, 30.2)])
def test_planes_too_close_to_settle_the_phase_say_so(heights):
    assert find_phases(amplitudes(on_planes(*heights)), ON_FACE, -1, None).errors[0] > 0.15


@pytest.mark.slow
def test_planes_below_a_source_of_unknown_depth():
    scan = on_planes(-1.5, -4.0)
    assert error(find_phases(amplitudes(scan), Domain(), 1, None).scan.values, scan.values) < 0.1


@pytest.mark.parametrize(("shift", "bound"), [(0, 0.01), pytest.param(0.4, 0.06, marks=pytest.mark.slow)])
def test_spheres_take_the_users_space_only_if_it_is_in_place(shift, bound):
    scan = on_spheres()
    phases = find_phases(amplitudes(scan), Domain(), -1, OwnPoints(POINTS + shift))
    assert error(phases.scan.values, scan.values) < bound and phases.errors[0] < 0.1
