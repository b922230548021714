import numpy as np
import pytest

from mcviewer.solver.methods.parameters import MASKS
from mcviewer.solver.sources import hold_out, mismatch, sampling
from tests.support import lopsided

WHOLE = lopsided(order=8).far_field


def modes(far_field):
    return set(map(tuple, far_field.index.tolist()))


def test_masks_are_symmetric_nested_and_hold_the_origin():
    low, high = (modes(sampling.thin(WHOLE, rate, 7)) for rate in (0.3, 0.5))
    assert (0, 0, 0) in low and low < high
    assert low == {(-a, -b, -c) for a, b, c in low}
    assert len(low) / len(WHOLE) == pytest.approx(0.3, abs=1e-3)
    assert low != modes(sampling.thin(WHOLE, 0.3, 8))


def test_noise_has_the_stated_power_and_is_circular_and_independent():
    noise = sampling.add_noise(WHOLE, 10, 1).values - WHOLE.values
    power = np.mean(np.abs(noise) ** 2)
    assert power / np.mean(np.abs(WHOLE.values) ** 2) == pytest.approx(0.1, rel=0.03)
    for other in noise, noise[::-1], noise[::-1].conj():
        assert abs(np.mean(noise * other)) < 0.04 * power
    assert np.abs(noise[WHOLE.is_origin]).max() < 5e-3 * power**0.5


def test_held_out_samples_share_no_pair_with_the_rest():
    fitted, held = hold_out.split(WHOLE, np.random.default_rng(0))
    assert len(held) / len(WHOLE) == pytest.approx(0.12, abs=0.01)
    assert modes(fitted) | modes(held) == modes(WHOLE)
    assert not {(-a, -b, -c) for a, b, c in modes(held)} & modes(fitted)


@pytest.mark.parametrize("mask", MASKS)
def test_every_mask_is_symmetric_nested_and_near_its_rate(mask):
    low, high = (modes(sampling.thin(WHOLE, rate, 3, mask)) for rate in (0.3, 0.5))
    assert (0, 0, 0) in low and low < high and low == {(-a, -b, -c) for a, b, c in low}
    assert 0.299 < len(low) / len(WHOLE) < 0.34


def test_what_each_mask_keeps():
    def kept(mask):
        far_field = sampling.thin(WHOLE, 0.3, 3, mask)
        return far_field.index[~far_field.is_origin]

    inner = np.count_nonzero((WHOLE.index**2).sum(1) <= 9)
    assert np.count_nonzero((kept("low-frequency") ** 2).sum(1) <= 9) > 0.8 * inner
    squares = (kept("frequencies") ** 2).sum(1)
    assert np.isin((WHOLE.index**2).sum(1), squares).sum() == len(squares)
    directions = kept("aperture") / np.linalg.norm(kept("aperture"), axis=1, keepdims=True)
    assert np.abs(directions @ np.linalg.svd(directions, full_matrices=False)[2][0]).min() > 0.6


def test_mismatch_has_the_stated_size():
    assert np.degrees(np.arccos(WHOLE.model.p @ mismatch.tilted(WHOLE.model, 5, 1))) == pytest.approx(5)
    extra = WHOLE.predict(mismatch.f_term(WHOLE, 0.2))
    assert np.linalg.norm(extra) == pytest.approx(0.2 * np.linalg.norm(WHOLE.values))
