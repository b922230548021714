import numpy as np
import pytest

from mcviewer.solver.operators import near_field as module
from mcviewer.solver.operators.near_field import near_field
from tests import nec


def test_matches_the_near_fields_of_nec(monkeypatch):
    monkeypatch.setattr(module, "PAIRS_AT_ONCE", 500)
    antenna = nec.yagi(megahertz=(290, 310))
    wires = nec.solve(antenna).truth.points
    points = wires.mean(axis=0) + np.random.default_rng(0).uniform(-0.9, 0.9, (40, 3))
    points = points[np.linalg.norm(points[:, None] - wires, axis=2).min(axis=1) > 0.12]
    solution = nec.solve(antenna, step=90, near=points)
    for place in range(2):
        electric, magnetic = near_field(solution.truth, place, points, nec.IMPEDANCE)
        for found, true in (electric, solution.near_e[place]), (magnetic, solution.near_h[place]):
            assert (np.linalg.norm(found - true, axis=1) < 0.01 * np.linalg.norm(true, axis=1)).all()


def test_is_undefined_on_a_dipole_alone():
    truth = nec.solve(nec.inverted_v()).truth
    for field in near_field(truth, 0, [truth.points[3], (5, 5, 5)], 1.0):
        assert np.isnan(field[0]).all() and np.isfinite(field[1]).all()


@pytest.mark.parametrize("build", [nec.yagi, nec.inverted_v, nec.helix, nec.array])
def test_far_away_the_true_currents_give_the_printed_pattern(build):
    solution = nec.solve(build())
    pattern = next(solution.measurements.by_frequency())
    distance = 1e5
    magnetic = near_field(solution.truth, 0, distance * pattern.directions, nec.IMPEDANCE)[1]
    far = magnetic * distance * np.exp(-1j * pattern.wavenumbers[0] * distance)
    assert np.linalg.norm(far - pattern.values) < 0.003 * np.linalg.norm(pattern.values)
