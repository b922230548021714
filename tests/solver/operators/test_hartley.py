import numpy as np
import pytest

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.hartley import HartleyFilter


@pytest.mark.parametrize("bands", [1, 2, 4])
def test_it_filters_as_numpys_fft_does_however_it_is_cut(bands):
    random, order, size = np.random.default_rng(0), 5, 14
    field, weights = random.normal(size=(size,) * 3), lattice.symmetrize(random.uniform(size=(11, 11, 11)))
    padded = np.zeros(field.shape)
    padded[tuple(lattice.modes(order))] = weights
    out, slabs = np.empty(field.shape, np.float32), [slice(9, 14), slice(0, 9)]
    hartley = HartleyFilter(order, size, bands)
    hartley.set_weights(weights)
    for slab in slabs:
        hartley.take(field.astype(np.float32), slab)
    for band in hartley.bands:
        hartley.weigh(band)
    for slab in slabs:
        hartley.give(out, slab)
    assert np.abs(out - np.fft.ifftn(padded * np.fft.fftn(field))).max() < 1e-5
