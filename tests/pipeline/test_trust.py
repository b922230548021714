from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.scene import summary
from tests.support import lopsided


def quick(data, **settings):
    return mcviewer.reconstruct(data, "zero-fill", grid=11, **settings).results["zero-fill"]


@pytest.mark.sweep
@pytest.mark.parametrize("source", ["J1", "dipoles"])
@pytest.mark.parametrize("snr_db", [0, 10, 30])
def test_unstated_noise_is_estimated(source, snr_db):
    data = replace(mcviewer.simulate(source, rate=0.3, add_noise=snr_db, seed=5), snr_db=None)
    assert quick(data).details["snr_db"] == pytest.approx(snr_db, abs=1.5)
    assert quick(data, snr=17).details["snr_db"] == 17


def test_exact_data_come_out_as_clean():
    assert quick("J2", snr="auto").details["estimated_snr_db"] is None


def test_the_held_out_error_ranks_methods_and_changes_no_result(solved):
    results = mcviewer.reconstruct(lopsided(), rate=0.5, rank=20, grid=31, seed=3, held_out=True).results
    errors = {label: result.metrics["held_out_error"] for label, result in results.items()}
    assert errors["adaptive"] < errors["mc-hankel"] < errors["zero-fill"] == pytest.approx(1)
    for label, result in results.items():
        assert np.array_equal(result.coefficients, solved.results[label].coefficients)


@pytest.mark.parametrize("seed", range(3))
def test_p_is_estimated_within_a_degree(seed):
    data = mcviewer.load("J1")
    wrong = replace(
        data, far_field=replace(data.far_field, model=replace(data.far_field.model, polarization=(1, 0, 0)))
    )
    result = quick(wrong, rate=0.3, add_noise=10, seed=seed, polarization="auto")
    assert abs(data.far_field.model.p @ result.details["estimated_polarization"]) > np.cos(np.radians(1))
    assert "warnings" not in result.details


def test_too_few_samples_say_why_p_must_be_given():
    with pytest.raises(mcviewer.InputError, match="too few or too weak to tell p"):
        quick("J2", rate=0.002, polarization="auto")


def test_a_wrong_model_is_reported_and_the_warning_is_saved(tmp_path):
    assert quick("J1").metrics["unexplained"] < 1e-12
    assert "warnings" not in quick("J1", rate=0.3, add_noise=0).details
    assert "cannot explain" in quick("J1", rate=0.3, add_noise=10, polarization=(0.8, -0.3, 0.5)).details["warnings"][0]
    mcviewer.save(mcviewer.reconstruct("J2", "zero-fill", model="curl", grid=11), tmp_path / "a.h5")
    assert "cannot explain" in summary.notices(mcviewer.load(tmp_path / "a.h5"))[0]


@pytest.mark.parametrize("noise", [None, 10])
@pytest.mark.parametrize(
    ("phase", "delay", "warned"), [(0, 0, False), (np.pi / 2, 0, True), (0.5, 0, True), (0, 0.05, True)]
)
def test_data_that_fit_no_real_current_get_a_warning(noise, phase, delay, warned):
    data = lopsided()
    cable = np.exp(1j * (phase + delay * data.measurements.wavenumbers))[:, None]
    data = replace(data, far_field=replace(data.far_field, values=data.far_field.values * cable))
    details = mcviewer.reconstruct(data, "zero-fill", rate=0.4, add_noise=noise, grid=11).results["zero-fill"].details
    assert ("do not fit a real current" in str(details.get("warnings"))) == warned
