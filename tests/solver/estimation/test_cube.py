from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.model.domain import Domain, Plane, Surface
from tests import nec


def spare(domain, points):
    """The least distance from the points to a face. It is negative if one is outside."""
    return domain.side / 2 - np.abs(points.reshape(-1, 3) - domain.center).max()


CASES = {
    "yagi": (nec.yagi(), {}),
    "inverted V at 10 dB": (nec.inverted_v(), {"snr_db": 10}),
    "helix to 120°": (nec.helix(), {"theta": 120, "snr_db": 30}),
    "thinned array": (nec.array(dead=(1, 2)), {"share": 0.3, "snr_db": 30}),
    "a tenth, 10 m out": (nec.yagi(7, offset=(6, -7, 5)), {"share": 0.1, "snr_db": 20}),
    "half sphere, 27 m out": (nec.yagi(8, (300,), offset=(-20, 17, 5)), {"theta": 90, "snr_db": 30}),
}


@pytest.mark.sweep
@pytest.mark.parametrize("name", CASES)
def test_the_cube_holds_the_antenna_with_little_to_spare(name):
    antenna, damage = CASES[name]
    domain = find_cube(nec.degrade(nec.solve(antenna).measurements, **damage), Domain())
    assert spare(domain, antenna.wires) > 0
    assert domain.side < np.ptp(antenna.wires.reshape(-1, 3), axis=0).max() + 1.3


@pytest.mark.slow
def test_neither_units_nor_order_matter():
    data = nec.degrade(nec.solve(nec.yagi(megahertz=(300,))).measurements, share=0.2, snr_db=30)
    other = replace(data, wavenumbers=data.wavenumbers / 1000, values=data.values * 1e-200)
    metres, millimetres = find_cube(data, Domain()), find_cube(other.select(np.arange(len(data))[::-1]), Domain())
    np.testing.assert_allclose(
        [*millimetres.center, millimetres.side], 1000 * np.r_[metres.center, metres.side], atol=5
    )


def test_what_is_stated_is_kept():
    antenna = nec.inverted_v(megahertz=(300,))
    data = nec.degrade(nec.solve(antenna).measurements, share=0.2, snr_db=30)
    about = find_cube(data, Domain(center=(1.0, 0.0, -1.0), spacing=0.1))
    assert (about.center, about.spacing) == ((1, 0, -1), 0.1) and 0 < spare(about, antenna.wires) < 0.5
    sized = find_cube(data, Domain(side=0.8))
    assert sized.side == 0.8 and spare(sized, antenna.wires) > 0


def test_on_a_plane_the_centre_lies_on_it():
    antenna = nec.array(flat=True, offset=(0.4, -0.3, 0.15))
    data = nec.degrade(nec.solve(antenna).measurements, theta=90, snr_db=30)
    domain = find_cube(data, Domain(support=Plane(2, 0.15)))
    assert domain.center[2] == 0.15 and 0 < spare(domain, antenna.wires) < 0.6


def test_a_surface_gives_its_own_cube():
    triangles = np.array([[(1, 2, 3), (4, 2, 3), (1, 3, 5)]], float)
    domain = find_cube(nec.solve(nec.yagi()).measurements, Domain(support=Surface(triangles)))
    assert domain.center == (2.5, 2.5, 4) and 3 < domain.side < 3.1


@pytest.mark.parametrize("rows", [slice(0, 1), slice(3, 5), slice(0, 19), slice(5, None, 100)])
def test_a_cut_or_a_few_directions_give_a_modest_cube(rows):
    data = nec.solve(nec.inverted_v(megahertz=(300,))).measurements
    domain = find_cube(data.select(np.arange(len(data))[rows]), Domain())
    assert 0.3 < domain.side < 3 and np.isfinite(domain.center).all()


def test_no_field_is_refused():
    data = nec.solve(nec.yagi()).measurements
    with pytest.raises(InputError, match="zero everywhere"):
        find_cube(replace(data, values=0 * data.values), Domain())
