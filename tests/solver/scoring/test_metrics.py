import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from mcviewer.solver.scoring import metrics
from tests.support import lopsided

REFERENCE = lopsided().reference.magnitude(25)
NOISY = np.abs(REFERENCE + 0.05 * np.random.default_rng(0).standard_normal(REFERENCE.shape))


def test_psnr_and_ssim_are_scikit_images():
    found = metrics.compare(NOISY, REFERENCE)
    assert found["psnr"] == pytest.approx(peak_signal_noise_ratio(REFERENCE, NOISY, data_range=np.ptp(REFERENCE)))
    scores = [
        structural_similarity(a, b, data_range=np.ptp(b), gaussian_weights=True, use_sample_covariance=False)
        for axis in range(3)
        for a, b in zip(np.moveaxis(NOISY, axis, 0), np.moveaxis(REFERENCE, axis, 0), strict=True)
    ]
    assert found["ssim"] == pytest.approx(np.mean(scores), abs=1e-5)


def test_errors_and_overlaps_of_a_scaled_copy():
    found = metrics.compare(0.5 * REFERENCE, REFERENCE)
    assert (found["rel_l2"], found["nmse"], found["dice55"]) == pytest.approx((0.5, 0.25, 0))
    inner, outer = (np.count_nonzero(level * REFERENCE.max() <= REFERENCE) for level in (0.5, 0.25))
    assert found["dice25"] == pytest.approx(2 * inner / (inner + outer))


def test_an_exact_result_is_finite_and_a_zero_reference_gives_nothing():
    assert np.isfinite(list(metrics.compare(REFERENCE, REFERENCE).values())).all()
    assert metrics.compare(NOISY, 0 * REFERENCE) == {}
