from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.solver.methods.adaptive import on_lattice
from mcviewer.solver.model import lattice
from tests.support import lopsided, relative


def solve(data, **settings):
    return mcviewer.reconstruct(data, "adaptive", grid=11, **settings).results["adaptive"]


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("source", "noise", "lead"),
    [("J1", None, 20), ("J2", 10, 6), ("blobs", None, 10), ("shapes", 10, 2), ("dipoles", 10, 4)],
)
def test_it_beats_mc_hankel_with_a_real_model_consistent_spectrum(source, noise, lead):
    data = mcviewer.simulate(source, seed=101)
    results = mcviewer.reconstruct(data, ["mc-hankel", "adaptive"], rate=0.3, add_noise=noise, grid=31).results
    ours = results["adaptive"]
    assert ours.metrics["psnr"] > results["mc-hankel"].metrics["psnr"] + lead
    assert ours.metrics["model_residual"] < 1e-14
    assert relative(ours.coefficients, lattice.symmetrize(ours.coefficients)) < 1e-14


@pytest.mark.slow
def test_meep_at_30_percent():
    assert np.median([solve("meep-a", rate=0.3, seed=seed).metrics["vector_error"] for seed in range(5)]) < 0.05


@pytest.mark.slow
def test_it_takes_no_rank():
    assert np.array_equal(solve(lopsided(), rate=0.5, rank=3).coefficients, solve(lopsided(), rate=0.5).coefficients)


@pytest.mark.slow
@pytest.mark.parametrize("sweep", [{"rate": 0.5}, {"directions": 40, "sweep": 6}])
def test_it_fits_the_samples_as_closely_as_their_stated_snr_allows(sweep):
    data = mcviewer.simulate("blobs", order=5, add_noise=20, **sweep)
    results = {snr: solve(data, snr=snr).metrics for snr in ("clean", 20, "auto", 0)}
    assert results["clean"]["data_misfit"] < results[20]["data_misfit"] < results[0]["data_misfit"]
    assert results[20]["vector_error"] == pytest.approx(results["auto"]["vector_error"], rel=0.1)


@pytest.mark.sweep
@pytest.mark.parametrize("changes", [{"f": ()}, {"g": ()}])
@pytest.mark.parametrize("noise", [None, 10])
def test_a_source_with_one_term(changes, noise):
    assert solve(lopsided(**changes), rate=0.5, add_noise=noise).metrics["vector_error"] < (0.15 if noise else 0.02)


def test_a_full_mask_returns_the_data():
    assert solve(lopsided()).metrics["vector_error"] < 1e-4


@pytest.mark.parametrize("rate", [0.02, 0.002])
def test_a_nearly_empty_mask_is_no_worse_than_nothing(rate):
    assert solve(lopsided(), rate=rate).metrics["vector_error"] < 1.05


def scaled(factor):
    data = lopsided()
    return replace(data, far_field=replace(data.far_field, values=data.far_field.values * factor), reference=None)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_every_method_follows_the_scale_of_the_data(factor):
    plain, other = (mcviewer.reconstruct(scaled(f), rate=0.5, add_noise=20, rank=16, grid=11) for f in (1, factor))
    for label, result in other.results.items():
        assert relative(result.coefficients / factor, plain.results[label].coefficients) < 2e-3


def test_zero_data_give_zero_and_say_so():
    for result in mcviewer.reconstruct(scaled(0), rate=0.5, grid=11, held_out=True).results.values():
        assert not result.coefficients.any()
        assert "zero everywhere" in result.details["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "limit"), [(None, 0.02), (10, 0.2)])
def test_data_that_cannot_show_their_noise(noise, limit):
    far_field = mcviewer.simulate("blobs", order=6, rate=0.6, add_noise=noise).far_field
    one_side = far_field.select(far_field.positions > far_field.positions.max() / 2 + 1)
    directions = one_side.wavevectors / np.linalg.norm(one_side.wavevectors, axis=1, keepdims=True)
    transverse = replace(one_side, values=-np.cross(directions, np.cross(directions, one_side.values)))
    result = solve(replace(mcviewer.simulate("blobs", order=6), far_field=transverse))
    assert "cannot be estimated" in result.details["warnings"][0]
    assert result.metrics["vector_error"] < limit


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 5])
def test_masks_on_which_one_start_of_the_spectrums_fit_stalls(seed):
    assert solve("J2", rate=0.3, seed=seed).metrics["vector_error"] < 3e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "noise", "limit"), [("blobs", 10, 0.05), ("shapes", None, 0.01), ("dipoles", 10, 0.1)]
)
def test_the_short_cuts_of_a_large_order_on_any_number_of_threads(monkeypatch, source, noise, limit):
    data, results = mcviewer.simulate(source, seed=101, order=18), []
    for threads in "1", "3":
        monkeypatch.setenv("MCVIEWER_THREADS", threads)
        results.append(solve(data, rate=0.3, add_noise=noise))
    assert results[0].metrics["vector_error"] < limit
    assert np.array_equal(results[0].coefficients, results[1].coefficients)


@pytest.mark.slow
def test_weighing_on_the_inner_modes_first_finds_the_prior_of_points(monkeypatch):
    monkeypatch.setattr(on_lattice, "SCOUTED_ORDER", 15)
    stages, data = set(), mcviewer.simulate("dipoles", seed=101, order=16)
    result = solve(data, rate=0.3, progress=lambda step: stages.add(step.stage))
    assert "finding the source's rough shape" in stages and result.metrics["vector_error"] < 0.003


@pytest.mark.slow
def test_poor_priors_whose_held_out_errors_cancel_by_chance_get_no_say():
    assert solve(mcviewer.simulate("blobs", seed=0, order=22), rate=0.3, seed=0).metrics["vector_error"] < 0.01


@pytest.mark.slow
def test_clean_samples_beyond_the_fitted_modes_come_back():
    data = mcviewer.simulate("J2", order=20, rate=0.3)
    result = solve(data)
    outer = result.observed & (np.abs(lattice.modes(20)).max(axis=0) > on_lattice.LEAST_ORDER)
    assert relative(result.coefficients[:, outer], data.reference.coefficients[:, outer]) < 1e-6
    assert result.metrics["vector_error"] < 1e-3
