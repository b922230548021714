from dataclasses import replace

import numpy as np
import pytest

from mcviewer.pipeline.source_warnings import before_solving
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cone import cone_of, vouched_for
from mcviewer.solver.inference.patterns import SkeletonPatterns
from mcviewer.solver.inference.posing import prepare
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.per_frequency.steps import steps
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import add_noise, spread_evenly, thin
from mcviewer.solver.spaces.mirrors import mirrors_of
from tests import nec
from tests.scans import aperture, aperture_scan, dipole_fields, nec_scan, plane, scan_of


@one_blas_thread()
def run(samples, **stated):
    problem = prepare(samples, Domain(**stated), None, 0)
    return problem, last(steps(problem, learns=True)).snapshot()


def error_on(scan, found):
    return misfit(scan, radiate(found, scan))


def test_a_planar_scan_gives_its_aperture_and_the_field_elsewhere():
    scan = add_noise(aperture_scan(plane(23, 0.45, 0.0), z=-2.0), 40, 0)
    problem, found = run(scan)
    points, moments = aperture(-2.0)
    assert problem.domain.support.offset == pytest.approx(-2, abs=0.25)
    assert found.sources == "magnetic" and not problem.domain.doubts
    assert error_on(aperture_scan(plane(9, 0.7, 1.5), ("Ex", "Ez", "Hy"), z=-2.0), found) < 0.03
    truth = Dipoles(found.wavenumbers, points, 0 * moments[None], None, moments[None])
    assert current_errors(run(scan, support=Plane(2, -2.0))[1], truth).max() < 0.1

    axis, angle = cone_of(scan, found)
    assert axis.tolist() == [0, 0, 1] and np.degrees(angle) == pytest.approx(np.degrees(np.arctan(3.55 / 2)), abs=5)
    assert vouched_for(scan, found, np.array([(0, 0.6, 0.8), (0.96, 0, 0.28), (0, 0, -1)])).tolist() == [1, 0, 0]


def test_the_source_lies_on_the_side_of_the_origin_whatever_the_plane():
    scan = aperture_scan(plane(19, 0.45, -2.0), ("Hx", "Hy"), kind="electric")
    turned = replace(scan, positions=np.roll(scan.positions, 1, axis=1), axes=np.roll(scan.axes, 1, axis=1))
    problem, found = run(turned)
    assert problem.domain.support == Plane(0, 0.0) and found.sources == "electric"
    assert cone_of(turned, found)[0].tolist() == [-1, 0, 0]


@pytest.mark.slow
def test_a_thinned_scan_on_an_uneven_path_is_filled_in():
    positions = plane(23, 0.45, 2.0) + np.random.default_rng(0).uniform(-0.15, 0.15, (23**2, 3))
    whole = aperture_scan(positions, wavenumbers=(5.8, 6.3))
    assert error_on(whole, run(add_noise(thin(whole, 0.3, 0), 40, 0))[1]) < 0.05


def test_mirrors_are_found_off_the_grid_and_under_a_tilt_but_not_invented():
    x, y = np.meshgrid(np.arange(40) - 17.3, np.arange(36) - 19.6, indexing="ij")
    lump = np.exp(-(x**2) / 30 - y**2 / 20 + 0.02j * x**2)
    currents = {k: np.array([lump, 0.2 * x * lump]) * np.exp(0.05j * k * x) for k in (5.0, 6.0)}
    across, along = mirrors_of(currents)
    assert (across.center, across.tilt, along.center) == pytest.approx((17.3, 0.05, 19.6), abs=0.01)
    assert across.signs.ravel().tolist() == [1, -1] and along.signs.ravel().tolist() == [1, 1]
    lopsided = {k: one + 0.8j * np.roll(one, 9, axis=1) + 0.6 * np.roll(one, -5, axis=1) for k, one in currents.items()}
    assert [mirror.axis for mirror in mirrors_of(lopsided)] == [2]


@pytest.fixture(scope="module")
def round_a_yagi():
    return nec_scan(nec.yagi(5, megahertz=(300.0,), offset=(0.1, -0.05, 0.1)), 1.5 * spread_evenly(162))


def test_a_sphere_round_a_yagi_gives_its_current_and_its_pattern(round_a_yagi):
    solution, scan = round_a_yagi
    problem, found = run(scan)
    assert found.sources == "electric" and not problem.domain.doubts
    assert current_errors(found, solution.truth).max() < 0.05
    assert error_on(solution.measurements, found) < 0.005
    assert vouched_for(scan, found, spread_evenly(50)).all()


def test_a_scan_gives_the_current_on_known_wires(round_a_yagi):
    solution, scan = round_a_yagi
    antenna = nec.yagi(5, megahertz=(300.0,), offset=(0.1, -0.05, 0.1))
    found = run(scan, support=Wires(antenna.wires, np.arange(len(antenna.wires))))[1]
    assert current_errors(found, solution.truth).max() < 0.02


@pytest.mark.parametrize("shape", ["plane", "sphere"])
def test_the_wrong_time_convention_is_noticed(round_a_yagi, shape):
    scan = round_a_yagi[1] if shape == "sphere" else aperture_scan(plane(23, 0.45, 2.0))
    (warning,) = before_solving(prepare(scan.with_values(scan.values.conj()), Domain(), None, 0))
    assert "--convention" in warning


@pytest.mark.slow
def test_many_probes_on_a_cylinder_find_a_slot():
    angles, heights = np.reshape(np.meshgrid(np.arange(40) * np.pi / 20, np.linspace(-2, 2, 21)), (2, -1))
    positions = np.column_stack([1.3 * np.cos(angles), 1.3 * np.sin(angles), heights])
    along = np.linspace(-0.2, 0.2, 9)
    points, moments = (
        np.outer(along, (0.6, 0, 0.8)) + np.array([0.2, -0.1, 0.3]),
        np.outer(np.cos(7 * along), (0.6, 0, 0.8)),
    )
    fields = np.array(dipole_fields(positions, 2 * np.pi, points, magnetic=moments))[:, None]
    problem, found = run(add_noise(scan_of(positions, [2 * np.pi], fields, ("Ey", "Ez")), 40, 0))
    assert found.sources == "magnetic" and isinstance(problem.frequencies[0].reduction.patterns, SkeletonPatterns)
    assert (
        current_errors(found, Dipoles(found.wavenumbers, points, 0 * moments[None], None, moments[None])).max() < 0.05
    )


@pytest.mark.sweep
@pytest.mark.parametrize("sources", ["magnetic", "both"])
def test_a_far_field_gives_magnetic_current(sources):
    points, directions = np.array([(0.2, -0.1, 0.1), (-0.25, 0.2, 0.0)]), spread_evenly(400)
    magnetic, electric = (
        377 * np.array([(1, 0.5j, 0), (0, 0, 0)]),
        np.array([(0, 0, 0), (0, 0.4, 1)]) * (sources == "both"),
    )
    values = 1e6 * dipole_fields(1e6 * directions, 2 * np.pi, points, electric, magnetic)[1]
    given = add_noise(Measurements(directions, np.full(400, 2 * np.pi), values), 40, 0)
    found = run(given, sources=sources)[1]
    assert found.sources == sources
    assert current_errors(found, Dipoles(found.wavenumbers, points, electric[None], None, magnetic[None])).max() < 0.1


@pytest.mark.parametrize("stated", [{"support": Plane(2, 2.0)}, {"center": (0, 0, 1), "side": 3.0}])
def test_probes_inside_the_source_are_refused(stated):
    with pytest.raises(InputError, match="inside the source"):
        run(aperture_scan(plane(9, 0.45, 2.0)), **stated)


def test_a_block_of_probes_round_the_origin_is_refused():
    block = np.concatenate([plane(6, 0.4, z) for z in np.linspace(-1, 1, 6)])
    with pytest.raises(InputError, match="no room for a source"):
        run(aperture_scan(block, z=0.01))
