"""AᵀWA for the sinc interpolation A and any weights W, at a cost that does not depend on the number of samples.

Along one axis, the products sinc(k − i) sinc(k − j) of n modes span only 2n functions of k, by partial fractions.
Their values at the n whole and n half steps settle them. So the samples' weights can be moved, exactly, to a grid of
(2n)³ nodes, where A is three small matrix products.
"""

import numpy as np

from mcviewer.solver.operators.transform import along_axes
from mcviewer.solver.problems.off_lattice import BLOCK_VALUES


def _products(steps: np.ndarray, order: int) -> np.ndarray:
    """A basis of the sincs' products at some k: sin²(πk) / (π(k − i))² and sin²(πk) / π²(k − i)."""
    offsets = steps[..., None] - np.arange(-order, order + 1)
    squares = np.sinc(offsets) ** 2
    return np.concatenate([squares, squares * offsets], axis=-1)


class SincNormal:
    """For `points` (M, 3) in steps of the lattice and their mirror images, with `weights` (C, M) for C channels."""

    def __init__(self, points: np.ndarray, weights: np.ndarray, order: int, dtype: np.dtype) -> None:
        modes = np.arange(-order, order + 1)
        nodes = np.concatenate([modes, modes + 0.5])
        size = len(nodes)
        sums = np.zeros((len(weights) * size, size**2))
        step = max(1, BLOCK_VALUES // size**2)
        for start in range(0, len(points), step):
            rows = slice(start, start + step)
            x, y, z = _products(points[rows].T, order)
            sums += (weights[:, None, rows] * x.T).reshape(len(sums), -1) @ (y[:, :, None] * z[:, None]).reshape(
                len(x), -1
            )
        cubes = sums.reshape(-1, size, size, size)
        # At −k, mode i takes the place of mode −i, and the second kind of product changes its sign.
        reverse = np.eye(len(modes))[::-1]
        cubes += along_axes(np.kron(np.diag([1, -1]), reverse), cubes)
        on_nodes = along_axes(np.linalg.inv(_products(nodes, order)).T, cubes)
        sincs = np.sinc(nodes[:, None] - modes)
        self.diagonal = along_axes(sincs.T**2, on_nodes).astype(dtype)
        self._weights = on_nodes.astype(dtype)
        self._sincs, self._transposed = sincs.astype(dtype), np.ascontiguousarray(sincs.T, dtype)

    def apply(self, cubes: np.ndarray) -> np.ndarray:
        """For real cubes (C, n, n, n)."""
        values = along_axes(self._sincs, cubes)
        values *= self._weights
        return along_axes(self._transposed, values)
