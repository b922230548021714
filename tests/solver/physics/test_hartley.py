import numpy as np

from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.hartley import HartleyFilter


def test_it_filters_as_numpys_fft_does():
    random, order, size = np.random.default_rng(0), 3, 9
    field, weights = random.normal(size=(size,) * 3), lattice.symmetrize(random.uniform(size=(7, 7, 7)))
    padded = np.zeros(field.shape)
    padded[tuple(lattice.modes(order))] = weights
    out = np.empty(field.shape, np.float32)
    HartleyFilter(order, size).apply(field.astype(np.float32), (weights / 4).astype(np.float32), out)
    assert np.abs(out - np.fft.ifftn(padded * np.fft.fftn(field))).max() < 1e-5
