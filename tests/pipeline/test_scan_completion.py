"""The paper's methods on a planar scan, against the closed form of an aperture's field."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

import mcviewer
from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.pipeline.solve import begin_trial
from mcviewer.solver.errors import InputError
from mcviewer.solver.methods import methods_for
from mcviewer.solver.methods.scan.lift import Lift
from mcviewer.solver.model.scan_grid import grid_of
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import add_noise, thin
from tests.scans import aperture_scan, plane

PAPER = ["zero-fill", "aloha", "mc-hankel"]
WAVENUMBERS = 5.7, 6.0, 6.3
# 17 × 15 points.
PROBES = plane(17, 0.45, 2.0)[np.abs(plane(17, 0.45, 2.0)[:, 1]) < 3.2]


def field_at(positions, wavenumbers=WAVENUMBERS):
    return aperture_scan(positions, ("Ex",), wavenumbers)


def dataset_of(scan):
    return Dataset("aperture", None, scan=scan, unit="m", source=SourceModel(PER_FREQUENCY))


@pytest.fixture(scope="module")
def thinned():
    return mcviewer.reconstruct(dataset_of(add_noise(field_at(PROBES), 40, 0)), PAPER, rate=0.5, seed=3, grid=11)


def test_half_of_the_points_give_the_others(thinned):
    truth, errors = field_at(PROBES), {}
    for name, result in thinned.results.items():
        left_out = ~result.observed
        assert left_out.mean() == pytest.approx(0.5, abs=0.01)
        errors[name] = misfit(truth.select(left_out), result.completed_scan.values[left_out])
        assert result.metrics["scan_error"] == pytest.approx(errors[name], abs=0.01)
    assert errors["zero-fill"] == 1 and errors["mc-hankel"] <= errors["aloha"] < 0.12


def test_the_completed_scan_gives_a_current_and_curves(thinned):
    further = field_at(plane(7, 0.5, 3.5))
    errors = {name: misfit(further, radiate(one.field.dipoles, further)) for name, one in thinned.results.items()}
    assert max(errors["aloha"], errors["mc-hankel"]) < 0.02 and errors["zero-fill"] > 0.3
    aloha, ours = (thinned.results[name].history for name in PAPER[1:])
    assert len(ours["iteration"]) == 30 and ours["scan_error"][-1] < ours["scan_error"][0] / 2
    assert ours["model_residual"][-1] < aloha["model_residual"][-1]


def test_the_points_left_out_do_not_reach_a_method(thinned):
    scan, before = thinned.scan, thinned.results["mc-hankel"]
    spoilt = dataset_of(scan.with_values(np.where(before.observed[:, None], scan.values, 1e3)))
    trial = begin_trial(spoilt, Settings(rate=0.5, seed=3), PAPER)
    values, is_seen = trial.posed("mc-hankel", trial.observation).arrays()
    assert np.array_equal(np.sort(values[is_seen]), np.sort(scan.values[before.observed, 0]))
    assert not values[~is_seen].any()


def test_a_file_keeps_the_completed_scan(thinned, tmp_path):
    mcviewer.save(thinned, path := tmp_path / "scan.h5", compact=True)
    before, after = thinned.results["aloha"], mcviewer.load(path).results["aloha"]
    assert np.array_equal(after.observed, before.observed) and not after.additions
    assert np.array_equal(after.completed_scan.values, before.completed_scan.values)
    with h5py.File(path, "r+") as file:
        file["results/aloha/completed_scan/position"][0, 0] += 1
    with pytest.raises(InputError, match="does not start with the rows of /scan"):
        mcviewer.load(path)


def test_a_scans_own_gaps_are_filled_in_any_plane_and_order():
    def turned(scan):
        return replace(scan, positions=np.roll(scan.positions, 1, axis=1), axes=np.roll(scan.axes, 1, axis=1))

    kept = thin(field_at(PROBES, (5.4, *WAVENUMBERS)), 0.6, 1)
    dataset = dataset_of(turned(kept.select(np.random.default_rng(0).permutation(len(kept)))))
    assert set(PAPER) < set(methods_for(dataset.problem()))
    result = mcviewer.reconstruct(dataset, "mc-hankel", rank=20, grid=11).results["mc-hankel"]
    completed = result.completed_scan
    assert len(completed) == 4 * len(PROBES) and "scan_error" not in result.metrics
    for gaps in completed.select(np.arange(len(kept), len(completed))).by_frequency():
        assert misfit(field_at(np.roll(gaps.positions, -1, axis=1), gaps.wavenumbers[:1]), gaps.values) < 0.12


def test_a_full_scan_is_completed_unasked_only_when_thinned():
    problem = dataset_of(field_at(PROBES)).problem()
    assert methods_for(problem) == ["min-norm", "adaptive"] and set(PAPER) < set(methods_for(problem, 0.5))


def test_a_grid_is_found_despite_missing_lines_and_small_slips():
    kept = PROBES[~np.isclose(PROBES[:, 0], 0.45)]
    grid = grid_of(field_at(kept + np.random.default_rng(0).uniform(-0.005, 0.005, kept.shape)))
    assert grid.shape == (17, 15) and grid.steps == pytest.approx(0.45, abs=1e-3)


@pytest.mark.parametrize(
    "positions",
    [
        PROBES + np.random.default_rng(0).uniform(-0.1, 0.1, PROBES.shape) * (1, 1, 0),
        PROBES + np.outer(PROBES[:, 0], (0, 0, 0.1)),
        PROBES + np.outer(PROBES[:, 0] ** 3, (0.02, 0, 0)),
    ],
    ids=["scattered", "tilted", "uneven"],
)
def test_a_scan_off_a_regular_plane_is_refused(positions):
    with pytest.raises(InputError, match=r"aloha completes values on a regular grid.*adaptive"):
        mcviewer.reconstruct(dataset_of(field_at(positions)), "aloha", rate=0.5)


@pytest.mark.parametrize("mirror", [None, (3.0, 2.5)])
def test_the_lift_holds_each_patch_and_can_be_undone(mirror):
    fields = np.random.default_rng(0).standard_normal((2, 7, 6, 2)).view(complex)[..., 0]
    lift = Lift((7, 6), 3, mirror, fields.dtype)
    assert np.allclose(lift.inverse(lift(fields)), fields)
    if mirror is None:
        shifted = [np.roll(one, (-i, -j), (0, 1)).ravel() for i in range(3) for j in range(3) for one in fields]
        assert np.array_equal(lift(fields)[0], np.transpose(shifted))
