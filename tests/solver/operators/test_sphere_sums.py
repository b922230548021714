import numpy as np
import pytest

from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.probes import ProbeForward
from mcviewer.solver.operators.sphere_sums import sphere_sums
from tests.scans import dipole_fields
from tests.support import relative


def probes(random, spread, radius=12.0):
    """At no grid, about a centre that is not the source's, with any axes, and of E and H."""
    directions, axes = (part / np.linalg.norm(part, axis=1, keepdims=True) for part in random.normal(size=(2, 300, 3)))
    positions = directions * radius * (1 + spread * random.uniform(-1, 1, (300, 1))) + (0.5, -0.3, 0.2)
    return Scan(positions, axes, random.random(300) < 0.3, np.full(300, 2 * np.pi), np.zeros((300, 1), complex))


@pytest.mark.parametrize(("sources", "spread"), [("electric", 0), ("magnetic", 0.2), ("both", 0), ("both", 0.2)])
def test_it_agrees_with_the_closed_form_and_with_its_adjoint(sources, spread):
    random = np.random.default_rng(0)
    scan, points = probes(random, spread), random.uniform(-1, 2, (40, 3))
    forward = ProbeForward(scan, None, sources)
    moments = random.normal(size=(40, 2 * forward.components)).view(complex)
    electric = None if sources == "magnetic" else moments[:, :3]
    magnetic = None if sources == "electric" else FREE_SPACE_IMPEDANCE * moments[:, -3:]
    e, h = dipole_fields(scan.positions, 2 * np.pi, points, electric, magnetic)
    true = np.sum(np.where(scan.is_magnetic[:, None], FREE_SPACE_IMPEDANCE * h, e) * scan.axes, axis=1)
    apply, adjoint = sphere_sums(scan, points, sources, 1e-4)
    assert relative(forward.values(apply(moments))[:, 0], true) < 3e-4
    readings = random.normal(size=600).view(complex)
    assert relative(adjoint(readings), (forward.columns(points) @ readings.conj()).conj()) < 3e-4


def test_probes_that_are_too_near_get_no_fast_form():
    random = np.random.default_rng(0)
    assert sphere_sums(probes(random, 0, 3.0), random.uniform(-1, 2, (40, 3)), "both", 1e-3) is None
