import numpy as np
import pytest

from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import FarFieldForward, radiate
from mcviewer.solver.sources.directions import spread_evenly
from tests import nec


@pytest.mark.parametrize(("count", "points"), [(50, 7), (4000, 1500)], ids=["direct", "finufft"])
def test_it_is_the_plain_sum_and_has_its_adjoint(count, points):
    random = np.random.default_rng(0)
    directions, places = spread_evenly(count), random.uniform(2, 3, (points, 3))
    moments, values = (random.normal(size=(size, 6)).view(complex) for size in (points, count))
    forward = FarFieldForward(directions, 5.0)
    field = forward.values(forward.apply(places, moments))
    expected = 5j / (4 * np.pi) * np.cross(directions[:20], np.exp(-5j * directions[:20] @ places.T) @ moments)
    assert field[:20] == pytest.approx(expected, abs=1e-8)
    readings = forward.readings(values)
    expected = np.vdot(forward.adjoint(places, readings), moments)
    assert np.vdot(readings, forward.readings(field)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("ground", [None, Ground(9.0, 0.02)])
@pytest.mark.parametrize("top", [(3, 4, 2), (3, 4, 1)], ids=["volume", "plane"])
def test_the_fast_form_and_the_columns_agree(ground, top):
    random = np.random.default_rng(0)
    forward, places = FarFieldForward(spread_evenly(300), 5.0, ground), random.uniform((2, -1, 1), top, (40, 3))
    moments, readings = random.normal(size=(40, 6)).view(complex), random.normal(size=1200).view(complex)
    (apply, adjoint), columns = forward.fixed_at(places), forward.columns(places)
    assert apply(moments) == pytest.approx(np.tensordot(moments, columns, 2), abs=0.01)
    assert adjoint(readings) == pytest.approx(columns.conj() @ readings, abs=0.03)


def test_the_currents_of_nec_radiate_its_pattern():
    solution = nec.solve(nec.yagi())
    values = solution.measurements.values
    assert np.linalg.norm(radiate(solution.truth, solution.measurements) - values) < 0.01 * np.linalg.norm(values)
