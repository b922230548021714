import json
from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.inference import real_patterns
from mcviewer.solver.inference.patterns import ReadingPatterns
from mcviewer.solver.inference.posing import prepare
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import adaptive, min_norm
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import FarFieldForward, radiate
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.sources.directions import add_noise, spread_evenly, thin
from tests import nec

CENTER = 0.3, -0.2, 0.1
CUBE = Domain(CENTER, 0.8)
both_methods = pytest.mark.parametrize("method", [adaptive, min_norm], ids=["adaptive", "min-norm"])


@one_blas_thread()
def run(measurements, domain=CUBE, method=adaptive, snr_db=None):
    step = last(method.solve(prepare(measurements, domain, snr_db, 0), Parameters()))
    return step.snapshot(), step.details


def pattern_error(dipoles, measurements):
    values = measurements.values
    return np.linalg.norm(nec.radiate(dipoles, measurements) - values) / np.linalg.norm(values)


def sample(truth, count=600):
    directions = np.tile(spread_evenly(count), (len(truth.wavenumbers), 1))
    empty = Measurements(directions, truth.wavenumbers.repeat(count), np.zeros(directions.shape, complex))
    return replace(empty, values=nec.radiate(truth, empty))


@pytest.fixture
def vee():
    return nec.solve(nec.inverted_v(megahertz=(280.0, 320.0), offset=CENTER))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("antenna", "rate", "snr_db", "theta", "limit"),
    [
        (nec.yagi(5), 1, None, 180, 0.05),
        (nec.yagi(5), 0.3, 30, 180, 0.08),
        (nec.helix(5), 1, 30, 120, 0.2),
        (nec.array(4, 5, dead=(1, 2)), 0.3, 30, 180, 0.16),
    ],
    ids=["yagi", "sparse yagi", "helix", "array"],
)
def test_it_finds_the_current_of_nec(antenna, rate, snr_db, theta, limit):
    solution = nec.solve(antenna)
    whole = solution.measurements
    given = thin(whole.select(whole.directions[:, 2] >= np.cos(np.radians(theta)) - 1e-9), rate, 0)
    found, details = run(given if snr_db is None else add_noise(given, snr_db, 0), Domain())
    assert np.median(current_errors(found, solution.truth)) < limit
    assert pattern_error(found, whole) < 0.08
    assert json.loads(json.dumps(details))["prior"] == "wires"


@pytest.mark.parametrize(
    ("count", "depth", "ground"), [(40, 0.4, None), (5000, 0.4, None), (5000, 0, None), (500, 0.4, Ground(9, 0.02))]
)
def test_the_equations_give_the_residual_of_any_dipole(count, depth, ground):
    directions = spread_evenly(2 * count)
    forward = FarFieldForward(directions[directions[:, 2] > 0], 6.0, ground)
    noise = 0.1 * np.random.default_rng(1).normal(size=2 * forward.count).view(complex)
    point, moment = np.array([[0.31, 0.0, 0.12]]), np.array([1, 2j, -0.5])
    basis = real_patterns.build(6.0, np.array([[-0.4, -depth, 0.1], [0.4, depth, 0.9]]))
    reduced = basis.reduce(forward, forward.apply(point, moment[None]) + noise)
    assert reduced.residual(moment @ basis.coefficients(point)[0]) == pytest.approx(np.vdot(noise, noise), rel=1e-3)


def test_each_frequency_has_its_own_noise(vee):
    whole = vee.measurements
    low, high = (add_noise(whole, snr_db, 0).values for snr_db in (10, 45))
    noisy = replace(whole, values=np.where(whole.frequency_numbers[:, None] == 0, low, high))
    assert run(noisy, method=min_norm)[1]["snr_db_by_frequency"] == pytest.approx([10, 45], abs=1.5)
    assert run(noisy)[1]["snr_db_by_frequency"] == pytest.approx([10, 45], abs=1)


@pytest.mark.sweep
@both_methods
def test_scale_and_origin_change_nothing(vee, method):
    shift, noisy = np.array([40.0, -7.0, 13.0]), add_noise(vee.measurements, 30, 0)
    moved = noisy.about(-shift)
    found = run(replace(moved, values=1e-13 * moved.values), Domain(tuple(CENTER + shift), 0.8), method)[0]
    back = Dipoles(found.wavenumbers, found.points - shift, 1e13 * found.moments)
    assert current_errors(back, run(noisy, method=method)[0]).max() < 0.005


@both_methods
def test_a_frequency_with_no_field_has_no_current(vee, method):
    whole = vee.measurements
    silent = replace(whole, values=np.where(whole.frequency_numbers[:, None] == 0, 0, whole.values))
    found = run(silent, method=method)[0]
    assert not found.moments[0].any()
    assert pattern_error(found, silent) < 0.002


@pytest.mark.sweep
@both_methods
@pytest.mark.parametrize("part", ["cut", "cap", "three", "unlike"])
def test_few_directions_give_no_huge_current(vee, method, part):
    whole = vee.measurements
    _, y, z = whole.directions.T
    rows = {
        "cut": np.abs(y) < 1e-9,
        "cap": z > 0.8,
        "three": whole.direction_numbers % 205 == 7,
        "unlike": np.random.default_rng(0).random(len(whole)) < 0.1,
    }[part]
    given = whole.select(rows)
    found = run(given, method=method)[0]
    assert np.abs(found.moments).sum() < 30 * np.abs(vee.truth.moments).sum()
    if part != "three":
        assert pattern_error(found, given) < 0.01


@both_methods
def test_exact_data_from_a_tiny_cube(method):
    truth = Dipoles(np.array([2 * np.pi]), np.array([[0.011, -0.007, 0.016]]), np.array([[[1e6, 2e6j, -5e5]]]))
    found = run(sample(truth), Domain((0, 0, 0), 0.05), method)[0]
    assert current_errors(found, truth).max() < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(("level_db", "snr_db"), [(-20, 30), (-35, 100)])
def test_a_weak_source_beside_a_strong_one_is_kept(level_db, snr_db):
    strong = nec.solve(nec.inverted_v(1)).truth
    middle = strong.points.mean(axis=0)
    place = middle + np.array([0.3, 0.9, -0.4])
    weak = np.abs(strong.moments.sum(axis=1)).max(axis=1) * 10 ** (level_db / 20)
    moments = np.concatenate([strong.moments, weak[:, None, None] * np.array([1, 0, 0])], axis=1)
    truth = Dipoles(strong.wavenumbers, np.vstack([strong.points, place]), moments)
    found = run(add_noise(sample(truth), snr_db, 0), Domain(tuple(middle + np.array([0.1, 0.35, -0.1])), 1.6))[0]
    near = np.linalg.norm(found.points - place, axis=1) < 0.25
    assert found.moments[:, near, 0].sum(axis=1) == pytest.approx(weak, rel=0.3)


@pytest.mark.sweep
@both_methods
@pytest.mark.parametrize("kind", ["plane", "surface"])
def test_the_current_stays_on_its_support_at_the_stated_spacing(method, kind):
    solution = nec.solve(nec.array(2, dead=(0, 1), flat=True, offset=CENTER))
    corners = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * 0.68 + CENTER
    support = Plane(2, CENTER[2]) if kind == "plane" else Surface(corners[[[0, 1, 2], [0, 2, 3]]])
    found, details = run(solution.measurements, Domain(CENTER, 1.4, spacing=0.07, support=support), method)
    assert found.points[:, 2] == pytest.approx(CENTER[2])
    assert np.abs(found.points - CENTER).max() < 0.7001
    assert details["spacing"] == 0.07
    assert pattern_error(found, solution.measurements) < 0.005


@pytest.mark.parametrize(
    ("domain", "remedy"), [(Domain(CENTER, 40.0), "--support"), (replace(CUBE, spacing=1e-4), "--spacing")]
)
def test_a_job_past_the_limit_is_refused(vee, domain, remedy):
    with pytest.raises(InputError, match=remedy):
        prepare(vee.measurements, domain, None, 0)


def with_echoes(measurements, level):
    """Adds the field of scatterers from 1.5 to 5 wavelengths away, with `level` times the amplitude."""
    random = np.random.default_rng(0)
    places = random.normal(size=(60, 3))
    places *= random.uniform(1.5, 5, (60, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
    scatterers = Dipoles(measurements.distinct_wavenumbers, places, random.normal(size=(1, 60, 6)).view(complex))
    echo = nec.radiate(scatterers, measurements)
    echo *= level * np.linalg.norm(measurements.values) / np.linalg.norm(echo)
    return replace(measurements, values=measurements.values + echo)


@pytest.mark.slow
def test_a_smooth_aperture_among_echoes_is_smooth():
    x, y = np.reshape(np.meshgrid(np.linspace(-0.9, 0.9, 19), np.linspace(-0.7, 0.7, 15)), (2, -1))
    taper = np.cos(np.pi * x / 1.9) * np.exp(1j * (0.6 * x**2 + 0.8 * y**2 + 0.5 * x))
    points = np.column_stack([x, y, np.full_like(x, 0.07)])
    truth = Dipoles(np.array([2 * np.pi]), points, np.outer(taper, [0, 1, 0])[None])
    found, details = run(with_echoes(sample(truth, 2000), 0.1), Domain())
    assert details["prior"] == "smooth"
    assert details["echo_db"] == pytest.approx(-20, abs=3)
    assert current_errors(found, truth).max() < 0.13


@pytest.mark.slow
def test_wires_among_echoes_stay_wires():
    truth = nec.solve(nec.yagi(5, megahertz=(300.0,))).truth
    found, details = run(with_echoes(sample(truth, 2000), 0.1), Domain())
    assert details["prior"] == "wires"
    assert current_errors(found, truth).max() < 0.13


@pytest.mark.slow
def test_min_norm_does_not_swell_to_fit_the_echoes_of_dense_samples(vee):
    clean = sample(replace(vee.truth, wavenumbers=vee.truth.wavenumbers[:1], moments=vee.truth.moments[:1]), 8000)
    plain, echoed = (np.linalg.norm(run(one, CUBE, min_norm)[0].moments) for one in (clean, with_echoes(clean, 0.05)))
    assert echoed < 1.5 * plain


def test_independent_noise_is_no_echo(vee):
    assert run(add_noise(vee.measurements, 15, 0))[1]["echo_db"] is None


@pytest.mark.slow
@both_methods
@pytest.mark.parametrize("snr_db", [30, 100])
def test_far_fewer_values_than_patterns(method, snr_db):
    truth = nec.solve(nec.inverted_v(offset=CENTER)).truth
    given, domain = add_noise(sample(truth, 70), snr_db, 0), Domain(CENTER, 1.3)
    assert all(
        isinstance(one.reduction.patterns, ReadingPatterns) for one in prepare(given, domain, None, 0).frequencies
    )
    found = run(given, domain, method)[0]
    assert pattern_error(found, given) < 0.1
    if method is adaptive:
        assert current_errors(found, truth).max() < 0.05


def dense_array(count, dead):
    """Dipoles 0.6 wavelengths apart on z = 0, and their pattern over the sky at 40 dB."""
    points = np.column_stack([0.6 * np.indices((count, count + 2)).reshape(2, -1).T, np.zeros(count * (count + 2))])
    feeds = np.ones(len(points), complex)
    feeds[dead] = 0
    truth = Dipoles(np.array([2 * np.pi]), points + np.array([0.4, -3, 0]), np.outer(feeds, [0.3, 1, 0])[None])
    sky = spread_evenly(30 * count**2)
    sky = sky[sky[:, 2] > 0]
    empty = Measurements(sky, np.full(len(sky), 2 * np.pi), np.zeros(sky.shape, complex))
    return truth, add_noise(replace(empty, values=radiate(truth, empty)), 40, 0)


@pytest.mark.slow
@both_methods
@pytest.mark.parametrize("count", [9, 20], ids=["by matrices", "without"])
def test_a_dense_array_shows_its_dead_elements_and_no_others(method, count):
    dead = [14, 47, 71]
    truth, given = dense_array(count, dead)
    found = run(given, Domain(support=Plane(2, 0.0)), method)[0]
    blur = np.exp(-0.5 * np.sum((truth.points[:, None] - found.points) ** 2, axis=2) / 0.2**2)
    strengths = np.linalg.norm(blur @ found.moments[0], axis=1)
    strengths /= np.median(strengths)
    assert strengths[dead].max() < 0.5 < np.delete(strengths, dead).min()
    assert current_errors(found, truth).max() < 0.3


@pytest.mark.slow
def test_two_antennas_far_apart_are_found_without_matrices():
    near = nec.solve(nec.inverted_v(megahertz=(300.0,), offset=(-3, 2, 1))).truth
    truth = Dipoles(
        near.wavenumbers, np.vstack([near.points, -near.points]), np.hstack([near.moments, 0.7j * near.moments])
    )
    problem = prepare(add_noise(sample(truth, 6000), 30, 0), Domain((0, 0, 0), 8.0), None, 0)
    assert not problem.uses_matrices(problem.space.prior(True))
    assert current_errors(last(adaptive.solve(problem, Parameters())).snapshot(), truth).max() < 0.2
