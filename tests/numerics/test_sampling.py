import numpy as np
import pytest

from solver import sampling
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
    fitted, held = sampling.hold_out(WHOLE, np.random.default_rng(0))
    assert len(held) / len(WHOLE) == pytest.approx(0.12, abs=0.01)
    assert modes(fitted) | modes(held) == modes(WHOLE)
    assert not {(-a, -b, -c) for a, b, c in modes(held)} & modes(fitted)
