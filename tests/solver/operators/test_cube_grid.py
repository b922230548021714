import numpy as np
import pytest

from mcviewer.solver.model.sample_density import crowding
from mcviewer.solver.operators.cube_grid import GridSamples
from mcviewer.solver.operators.transform import Transform
from tests.support import relative


@pytest.mark.parametrize("size", [7, 8])
def test_the_sums_their_adjoint_and_the_convolution_match_the_matrix(size):
    random = np.random.default_rng(0)
    positions, weights = random.uniform(-3, 3, (150, 3)), random.random(150)
    fields = random.standard_normal((2, size, size, size)).astype(np.float32)
    values = random.standard_normal((150, 4)).view(complex)
    points = (np.indices((size,) * 3).reshape(3, -1) + 0.5) / size - 0.5
    matrix = np.exp(-2j * np.pi * positions @ points) / size**1.5
    sums, padded = GridSamples(size, positions), Transform(2, size - 1, size, np.float32, 2 * size - 1)

    expected = matrix @ fields.reshape(2, -1).T
    assert relative(sums.apply(fields), expected) < 1e-6
    assert relative(sums.adjoint(values).reshape(2, -1), (values.T @ matrix.conj()).real) < 1e-6
    modes = padded.to_spectrum(fields, np.empty(padded.spectrum_shape, np.complex64))
    image = padded.to_space(modes * sums.symbol(weights)[..., ::2], np.empty_like(fields))
    assert relative(image.reshape(2, -1), (expected.T * weights @ matrix.conj()).real) < 1e-6


def test_crowding_counts_repeated_and_opposite_samples():
    positions = np.array([[3.0, 1, 0], [3, 1, 0], [-3, -1, 0], [0, 4, 2]])
    assert crowding(positions) == pytest.approx([3, 3, 3, 1])
