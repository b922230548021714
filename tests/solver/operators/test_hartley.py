import numpy as np
import pytest

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.hartley import Hartley, unpack
from mcviewer.solver.thread_pool import ALONE


@pytest.mark.parametrize("order", [5, 18, 36])
def test_it_transforms_and_filters_as_numpys_fft_does_however_it_is_cut(order):
    random, size, modes = np.random.default_rng(0), 2 * order + 4, tuple(lattice.modes(order))
    field, weights = random.normal(size=(size,) * 3), lattice.symmetrize(random.uniform(size=lattice.cube_shape(order)))
    spectrum, padded = np.fft.fftn(field, norm="ortho"), np.zeros(field.shape)
    padded[modes] = weights
    hartley, expected = Hartley(order, size), np.fft.ifftn(padded * spectrum, norm="ortho")
    hartley.set_weights(weights)
    assert np.abs(hartley.filter(field.astype(np.float32), ALONE) - expected).max() < 1e-5
    packed = hartley.to_spectrum(field.astype(np.float32))
    assert np.abs(unpack(packed) - spectrum[modes]).max() < 1e-5
    assert np.abs(hartley.to_space(weights * packed) - expected).max() < 1e-5
