from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import forward_of, radiate
from mcviewer.solver.operators.near_field import near_field
from mcviewer.solver.operators.sheet_sums import sheet_sums
from mcviewer.solver.sources.directions import spread_evenly
from tests import nec
from tests.scans import dipole_fields, nec_scan, plane, scan_of

ALL = "Ex", "Ey", "Ez", "Hx", "Hy", "Hz"
RANDOM = np.random.default_rng(0)
POINTS, PROBES = RANDOM.uniform(0.2, 0.7, (4, 3)), RANDOM.uniform((-1, 1, 0.1), (1, 2, 2), (9, 3))
ELECTRIC, MAGNETIC = RANDOM.normal(size=(2, 4, 6)).view(complex) * np.array([1, 300])[:, None, None]
BOTH = Dipoles(np.array([5.0]), POINTS, ELECTRIC[None], None, MAGNETIC[None])


def by_columns(dipoles, scan):
    forward = forward_of(scan, dipoles.ground, dipoles.sources)
    return forward.values(np.tensordot(dipoles.stacked()[0], forward.columns(dipoles.points), 2))


@pytest.mark.parametrize("kinds", [("electric",), ("magnetic",), ("electric", "magnetic")])
def test_probes_read_the_closed_form(kinds):
    moments = {kind: {"electric": ELECTRIC, "magnetic": MAGNETIC}[kind] for kind in kinds}
    scan = scan_of(PROBES, [5.0], np.array(dipole_fields(PROBES, 5.0, POINTS, **moments))[:, None], ALL)
    magnetic = MAGNETIC[None] if "magnetic" in kinds else None
    dipoles = Dipoles(np.array([5.0]), POINTS, ELECTRIC[None] * ("electric" in kinds), None, magnetic)
    assert by_columns(dipoles, scan) == pytest.approx(scan.values, rel=1e-6)
    assert radiate(dipoles, scan) == pytest.approx(scan.values, rel=1e-6)


def test_the_currents_of_nec_give_its_near_field():
    solution, scan = nec_scan(nec.inverted_v(megahertz=(300.0,), offset=(0, 0, 0)), PROBES, ALL)
    assert np.linalg.norm(radiate(solution.truth, scan) - scan.values) < 0.005 * np.linalg.norm(scan.values)


@pytest.mark.parametrize("ground", [None, Ground(), Ground(9.0, 0.02)])
def test_far_away_the_near_field_is_the_far_field(ground):
    dipoles, directions, distance = replace(BOTH, ground=ground), spread_evenly(20, 0.1), 1e6
    far = radiate(dipoles, Measurements(directions, np.full(20, 5.0), np.zeros((20, 3))))
    magnetic = near_field(dipoles, 0, distance * directions, nec.IMPEDANCE)[1] * distance * np.exp(-5j * distance)
    assert magnetic == pytest.approx(far, abs=1e-3 * np.abs(far).max())
    scan = scan_of(PROBES, [5.0], np.zeros((2, 1, 9, 3)), ALL)
    assert by_columns(dipoles, scan) == pytest.approx(radiate(dipoles, scan), rel=1e-6)


def test_a_perfect_ground_has_no_tangential_field():
    electric = near_field(replace(BOTH, ground=Ground()), 0, PROBES * (1, 1, 0), nec.IMPEDANCE)[0]
    assert np.abs(electric[:, :2]).max() < 1e-9 * np.abs(electric).max()


@pytest.mark.parametrize(("jitter", "limit"), [(0.0, 1e-5), (0.1, 3e-3)], ids=["regular", "irregular"])
def test_a_sheet_by_fft_agrees_with_the_columns(jitter, limit):
    random = np.random.default_rng(1)
    probes = (plane(7, 0.4, 1.5) + np.array([0.2, 0.6, 0]) + random.uniform(-jitter, jitter, (49, 3)))[:, [2, 0, 1]]
    points = plane(5, 0.2, 0.1)[3:, [2, 0, 1]]
    forward = forward_of(scan_of(probes, [5.0], np.zeros((2, 1, 49, 3)), ("Ey", "Hz")), None, "both")
    (apply, adjoint), columns = sheet_sums(forward.kernel, forward.scan, points), forward.columns(points)
    moments, readings = random.normal(size=(22, 12)).view(complex), random.normal(size=196).view(complex)
    for found, true in (
        (apply(moments), np.tensordot(moments, columns, 2)),
        (adjoint(readings), columns.conj() @ readings),
    ):
        assert np.linalg.norm(found - true) < limit * np.linalg.norm(true)
