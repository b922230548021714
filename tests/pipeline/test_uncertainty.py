"""Error bars that see no reference, against the errors that a reference then shows."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.settings import Settings
from mcviewer.pipeline.error_bars import STAGE
from mcviewer.pipeline.scoring import with_reference
from mcviewer.pipeline.solve import Solve, begin_trial
from mcviewer.pipeline.uncertainty import Estimate
from mcviewer.solver.problems.on_lattice import radiate
from mcviewer.solver.sources.mismatch import tilted
from tests import nec
from tests.mixtures import Mixture, three_polarizations
from tests.pipeline.antenna_data import antenna_dataset
from tests.support import lopsided

NOISY = {"rate": 0.4, "add_noise": 15, "seed": 2, "grid": 21}


def blind(dataset, methods=None, **settings):
    solved = mcviewer.reconstruct(replace(dataset, reference=None), methods, **settings)
    return with_reference(solved, dataset.reference)


def ratios(dataset, metric):
    return [result.metrics["estimated_error"] / result.metrics[metric] for result in dataset.results.values()]


def assert_holds(dataset, covered=0.9):
    assert all(0.5 < ratio < 2 for ratio in ratios(dataset, "vector_error"))
    assert_covered(dataset, covered)


def assert_covered(dataset, covered=0.9):
    for result in dataset.results.values():
        grid = dataset.grid([result.field], 21)
        truth = dataset.reference.current(grid)
        size, error = np.linalg.norm([truth, result.field.current(grid) - truth], axis=1)
        assert np.mean((error < 2 * result.uncertainty.deviation(grid))[size > 0.1 * size.max()]) > covered


@pytest.fixture(scope="module")
def asked():
    return blind(lopsided(), ["zero-fill", "adaptive"], uncertainty=True, **NOISY)


def test_the_error_and_its_map_hold_on_the_lattice(asked):
    assert_holds(asked)


@pytest.mark.slow
def test_they_hold_on_meeps_far_field_for_a_method_that_runs_alone():
    assert_holds(blind(mcviewer.load("meep-a"), "mc-hankel", rate=0.3, rank=20, grid=21, uncertainty=True))


@pytest.mark.slow
def test_they_count_the_modes_beyond_the_measured_band():
    data = mcviewer.simulate("shapes", seed=1, order=5, directions=40, sweep=6)
    # At so low an order much of the source lies beyond the band, and the map covers 85% of it, as the docs say.
    assert_holds(blind(data, "adaptive", grid=21, uncertainty=True), covered=0.8)


@pytest.fixture(scope="module")
def noisy_antenna():
    data = antenna_dataset(nec.inverted_v(megahertz=(300.0,)))
    return blind(data, rate=0.4, add_noise=20, grid=21, uncertainty=True)


def test_an_antennas_map_holds_and_its_estimate_is_not_too_small(noisy_antenna):
    assert all(0.5 < ratio < 3 for ratio in ratios(noisy_antenna, "current_error"))
    assert_covered(noisy_antenna)


def test_an_antennas_estimate_is_under_twice_its_error(noisy_antenna):
    assert max(ratios(noisy_antenna, "current_error")) < 2


@pytest.mark.slow
@pytest.mark.parametrize("label", ["zero-fill", "adaptive"])
def test_a_saved_result_gets_the_same_error_bars_later(asked, label, tmp_path):
    mcviewer.save(mcviewer.reconstruct(lopsided(), label, **NOISY), tmp_path / "a.h5")
    estimate = Estimate(mcviewer.load(tmp_path / "a.h5"), [label])
    assert not estimate.results()
    assert {step.stage for step in estimate} == {STAGE}
    later, first = estimate.results()[label], asked.results[label]
    assert later.metrics["estimated_error"] == pytest.approx(first.metrics["estimated_error"])
    assert later.uncertainty.deviation(11) == pytest.approx(first.uncertainty.deviation(11))


def test_an_unknown_label_is_refused(asked):
    with pytest.raises(mcviewer.InputError, match="there is no result 'l1'"):
        Estimate(asked, ["l1"])


@pytest.mark.slow
def test_with_no_reference_the_first_results_are_ranked_and_otherwise_unchanged():
    data, settings = mcviewer.load("meep-a"), {"rate": 0.3, "rank": 20, "grid": 11}
    ranked, plain = blind(data, **settings).results, mcviewer.reconstruct(data, **settings).results
    for label, result in ranked.items():
        assert 0.5 < result.metrics["estimated_error"] / result.metrics["vector_error"] < 3
        assert result.uncertainty is None and "estimated_error" not in plain[label].metrics
        assert np.array_equal(result.coefficients, plain[label].coefficients)
        assert np.array_equal(result.history["data_misfit"], plain[label].history["data_misfit"])
    estimated, true = (
        np.argsort([r.metrics[name] for r in ranked.values()]) for name in ("estimated_error", "vector_error")
    )
    assert list(estimated) == list(true)


def errors(dataset, name):
    return {label: result.metrics[name] for label, result in dataset.results.items()}


@pytest.mark.slow
def test_under_a_wrong_p_another_method_can_rank_first():
    data = mcviewer.load("J1")
    solved = blind(data, ["mc-hankel", "adaptive"], polarization=tilted(data.far_field.model, 30, 0), rate=0.3, grid=11)
    true = errors(solved, "vector_error")
    assert true["mc-hankel"] < 0.95 * true["adaptive"]
    assert errors(solved, "estimated_error") == pytest.approx(true, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("phase", "settings"), [(0, {"model": "curl"}), (0, {"snr": 0}), (0.3, {})])
def test_a_wrong_model_noise_or_phase_counts_against_adaptive(phase, settings):
    data = mcviewer.simulate("blobs", order=7)
    data = data.with_values(data.far_field.values * np.exp(1j * phase))
    solved = blind(data, ["zero-fill", "adaptive"], rate=0.5, grid=11, **settings)
    assert errors(solved, "estimated_error") == pytest.approx(errors(solved, "vector_error"), rel=0.2)


@pytest.mark.slow
def test_a_current_with_no_one_polarization_is_judged_under_the_free_model():
    data, spectrum = (
        lopsided(),
        Mixture(tuple(replace(part, order=5) for part in three_polarizations(0).parts)).spectrum(),
    )
    data = replace(data, far_field=radiate(spectrum, data.far_field.model), reference=SpectralCurrent(spectrum))
    solved = blind(data, "adaptive", rate=0.4, polarization="auto", grid=11, uncertainty=True)
    assert errors(solved, "estimated_error") == pytest.approx(errors(solved, "vector_error"), rel=0.2)


def test_a_solve_that_is_stopped_among_the_refits_keeps_its_result():
    solve = Solve(begin_trial(lopsided(), Settings(uncertainty=True, **NOISY), ["adaptive"]), "adaptive")
    next(step for step in solve if step.stage == STAGE)
    result = solve.result()
    assert result.uncertainty is None and "stopped" not in result.details


def test_a_zero_far_field_gets_no_relative_error():
    data = lopsided()
    result = mcviewer.reconstruct(data.with_values(0 * data.far_field.values), "zero-fill", grid=11, uncertainty=True)
    assert "estimated_error" not in result.results["zero-fill"].metrics


def test_the_held_out_error_is_on_the_scale_of_the_currents():
    l1 = mcviewer.reconstruct("meep-a", "l1", rate=0.3, grid=11, held_out=True).results["l1"].metrics
    assert 0.5 < l1["held_out_error"] / l1["vector_error"] < 2
