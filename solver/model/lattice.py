"""The Fourier lattice ℓ ∈ {-N..N}³. A cube over it is indexed [ℓ1+N, ℓ2+N, ℓ3+N]."""

import numpy as np


def cube_shape(order: int) -> tuple[int, int, int]:
    size = 2 * order + 1
    return size, size, size


def order_of(cube: np.ndarray) -> int:
    return int(cube.shape[-1]) // 2


def modes(order: int) -> np.ndarray:
    """ℓ at every lattice point: (3, n, n, n) integers."""
    return np.indices(cube_shape(order), dtype=np.int32) - order


def radii(order: int) -> np.ndarray:
    """|ℓ| at every lattice point: (n, n, n)."""
    square = np.arange(-order, order + 1.0) ** 2
    return np.sqrt(square[:, None, None] + square[:, None] + square)


def flat_positions(index: np.ndarray, order: int) -> np.ndarray:
    """Where the rows ℓ of `index` (M, 3) stand in a flattened cube."""
    size = 2 * order + 1
    shifted = index.astype(np.intp) + order
    return (shifted[:, 0] * size + shifted[:, 1]) * size + shifted[:, 2]


def mirror(cube: np.ndarray) -> np.ndarray:
    """The value at −ℓ, for each ℓ."""
    return cube[..., ::-1, ::-1, ::-1]


def symmetrize(cube: np.ndarray) -> np.ndarray:
    """The spectrum of the real part."""
    return (cube + mirror(cube).conj()) / 2


def norm(values: np.ndarray) -> float:
    return float(np.sqrt(np.vdot(values, values).real))


def relative(difference: np.ndarray, whole: np.ndarray) -> float:
    """‖difference‖ / ‖whole‖, and 0 where the whole is zero."""
    size = norm(whole)
    return norm(difference) / size if size > 0 else 0.0
