"""From an antenna's far field to its current, as users run it."""

import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.solver.sources import directions, hold_out
from tests.support import DIPOLE_MOMENTS, DIPOLE_POINTS, relative, write_dipole_table


@pytest.fixture(scope="module")
def dipoles(tmp_path_factory):
    return mcviewer.load(write_dipole_table(tmp_path_factory.mktemp("table") / "a.csv", hertz=[3e8]))


def warnings_of(dataset):
    return " ".join(text for result in dataset.results.values() for text in result.details.get("warnings", ()))


def test_the_methods_that_suit_run_and_are_scored(solved_yagi):
    rough, fine = (solved_yagi.results[name].metrics for name in solved_yagi.results)
    assert list(solved_yagi.results) == ["min-norm", "adaptive"]
    assert warnings_of(solved_yagi).startswith("min-norm: The current may be wrong by")
    assert "warnings" not in solved_yagi.results["adaptive"].details
    assert fine["current_error"] < 0.05 < 0.5 < rough["current_error"]
    assert 0 < fine["held_out_error"] < 0.02 and fine["pattern_error"] < 0.02
    errors = solved_yagi.results["adaptive"].history["error"]
    assert errors[-1] < 0.05


def test_textbook_dipoles_come_back_at_their_places_with_their_moments(dipoles):
    result = mcviewer.reconstruct(dipoles, "adaptive", grid=21).results["adaptive"]
    owner = np.linalg.norm(result.points[:, None] - DIPOLE_POINTS, axis=2).argmin(axis=1)
    assert relative(np.array([result.moments[0, owner == n].sum(axis=0) for n in range(3)]), DIPOLE_MOMENTS) < 0.05
    x, y, z = result.axes(61)
    k, j, i = np.unravel_index(result.magnitude(61).argmax(), (61, 61, 61))
    assert np.linalg.norm([x[i], y[j], z[k]] - DIPOLE_POINTS[0]) < 0.05


def test_neither_the_reference_nor_the_wires_reach_a_method(solved_yagi):
    truth = solved_yagi.reference.dipoles
    elsewhere = DipoleCurrent.of(replace(truth, points=truth.points + 0.7))
    other = replace(solved_yagi, reference=elsewhere, wires=None).with_results([])
    result = mcviewer.reconstruct(other, "adaptive", rate=0.5, grid=41).results["adaptive"]
    assert np.array_equal(result.moments, solved_yagi.results["adaptive"].moments)


def test_what_is_found_is_shown_and_can_be_overridden(dipoles, cli):
    found = mcviewer.reconstruct(dipoles, "adaptive", add_noise=25, grid=21).results["adaptive"].details
    assert abs(found["snr_db"] - 25) < 1.5 and np.abs(DIPOLE_POINTS - found["center"]).max() < found["side"] / 2
    stated = ["--center", "1.1,0,0.6", "--side", 1.2, "--spacing", 0.15, "--snr", 30, "--method", "min-norm"]
    status, out, _ = cli("reconstruct", dipoles.origin, "-o", "a.h5", "--json", "--grid", 21, *stated)
    details = json.loads(out)["results"]["min-norm"]["details"]
    assert (status, details["center"], details["side"], details["snr_db"]) == (0, [1.1, 0, 0.6], 1.2, 30)
    assert details["spacing"] == pytest.approx(0.15)
    assert np.abs(mcviewer.load("a.h5").results["min-norm"].points - (1.1, 0, 0.6)).max() <= 0.6 + 1e-9


@pytest.mark.slow
def test_a_support_confines_the_current(tmp_path):
    result = mcviewer.reconstruct("array", "adaptive", support="z=0.15", rate=0.3, grid=21).results["adaptive"]
    assert np.allclose(result.points[:, 2], 0.15) and result.metrics["current_error"] < 0.16


def test_an_stl_surface_confines_the_current(dipoles, tmp_path):
    middle = DIPOLE_POINTS.mean(axis=0)
    trimesh.Trimesh(middle + 2 * (DIPOLE_POINTS - middle), [[0, 1, 2]]).export(tmp_path / "a.stl")
    result = mcviewer.reconstruct(dipoles, "adaptive", support=tmp_path / "a.stl", grid=21).results["adaptive"]
    normal = np.cross(*np.diff(DIPOLE_POINTS, axis=0))
    assert np.abs((result.points - middle) @ normal).max() < 1e-6 and result.metrics["data_misfit"] < 0.02


def test_the_papers_methods_say_why_they_do_not_apply(cli, tmp_path):
    status, _, error = cli("reconstruct", "yagi", "-o", "a.h5", "--method", "mc-hankel")
    assert status == 2 and "mc-hankel completes the spectrum of one real current" in error
    assert not (tmp_path / "a.h5").exists()


def test_a_cube_that_misses_the_source_gets_a_warning(dipoles):
    done = mcviewer.reconstruct(dipoles, "adaptive", center=(0.9, -0.3, 0.5), side=0.15, grid=21)
    assert "--side" in warnings_of(done)


@pytest.mark.slow
def test_a_misfit_far_above_the_stated_noise_gets_a_warning(dipoles):
    noisy = replace(dipoles, far_field=directions.add_noise(dipoles.measurements, 15, 0))
    assert "far above the noise" in warnings_of(mcviewer.reconstruct(noisy, "min-norm", snr=40, grid=21))
    assert not warnings_of(mcviewer.reconstruct(noisy, "adaptive", grid=21))


def test_one_cut_gets_a_warning(dipoles):
    measured = dipoles.measurements
    cut = replace(dipoles, far_field=measured.select(np.abs(measured.directions[:, 1]) < 1e-9))
    assert "cut" in warnings_of(mcviewer.reconstruct(cut, "adaptive", grid=21))


def test_no_held_out_direction_is_among_the_fitted_at_any_frequency(tmp_path):
    measured = mcviewer.load(write_dipole_table(tmp_path / "a.csv")).measurements
    for seed in range(20):
        fitted, held = hold_out.split(measured, np.random.default_rng(seed))
        assert (held.directions @ fitted.directions.T).max() < np.cos(np.radians(3))


def test_masks_nest_and_noise_is_transverse_at_its_level(dipoles):
    measured = dipoles.measurements
    few, more = (set(map(tuple, directions.thin(measured, rate, 4).directions)) for rate in (0.2, 0.5))
    assert few < more and len(more) == 133
    noise = directions.add_noise(measured, 20, 0).values - measured.values
    assert np.linalg.norm(noise) / np.linalg.norm(measured.values) == pytest.approx(0.1, rel=0.1)
    assert np.abs((noise * measured.directions).sum(axis=1)).max() < 1e-12
