"""One frequency's samples, reduced to normal equations whose size does not depend on their number."""

from dataclasses import dataclass

import finufft
import numpy as np
from scipy.linalg import blas

from mcviewer.solver.methods.per_frequency.basis import Basis

# Added to the Gram matrix of the basis' dipoles, for each direction, so that rounding cannot make it indefinite.
RIDGE = 1e-12
# The most phase factors that are held at once.
CHUNK = 2**19
ROWS, COLUMNS = np.triu_indices(3)
# The place of entry (i, j) of a symmetric tensor among its six.
ENTRY = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


@dataclass(frozen=True, eq=False)
class Equations:
    """For `count` complex values y = B c + noise: `gram` is BᴴB, `projection` is Bᴴy and `energy` is yᴴy.

    `gram` is real where each direction's opposite was sampled too. The equations of disjoint samples add.
    """

    gram: np.ndarray
    projection: np.ndarray
    energy: float
    count: int

    def __add__(self, other: "Equations") -> "Equations":
        gram, projection = self.gram + other.gram, self.projection + other.projection
        return Equations(gram, projection, self.energy + other.energy, self.count + other.count)

    def first(self, size: int) -> "Equations":
        return Equations(self.gram[:size, :size].copy(), self.projection[:size], self.energy, self.count)

    def within(self, span: np.ndarray) -> "Equations":
        """The equations for c′, where c = `span` c′ and `span` is real."""
        if np.iscomplexobj(self.gram):
            gram = unpack(span.T @ (self.gram.real + self.gram.imag) @ span)
        else:
            gram = span.T @ self.gram @ span
        return Equations(gram, times(span.T, self.projection), self.energy, self.count)

    def residual(self, coefficients: np.ndarray) -> float:
        """‖y − B c‖²."""
        change = np.vdot(coefficients, times(self.gram, coefficients) - 2 * self.projection).real
        return max(self.energy + float(change), 0.0)


def times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """The product with a complex vector, without a complex copy of a real matrix."""
    if np.iscomplexobj(matrix):
        return matrix @ vector
    return matrix @ vector.real.astype(matrix.dtype) + 1j * (matrix @ vector.imag.astype(matrix.dtype))


def reduce(basis: Basis, directions: np.ndarray, values: np.ndarray) -> Equations:
    """`values` (M, 3) are the transverse part of Ĵ, with phases about the basis' centre."""
    count, energy = len(directions), float(np.vdot(values, values).real)
    if count == 0:
        return Equations(np.zeros_like(basis.mixing), np.zeros(len(basis), complex), 0.0, 0)
    shape, phase_step = np.array(basis.shape), basis.wavenumber * basis.step
    diagonal = phase_step * float(np.linalg.norm(shape - 1))
    directions, weights = _fewer_directions(directions, np.column_stack([np.ones(count), values]), diagonal)

    projectors = np.eye(3)[ROWS, COLUMNS] - directions[:, ROWS] * directions[:, COLUMNS]
    # Two dipoles' product depends only on their separation, and is conjugated when that is reversed.
    separations = [np.arange(shape[0]), *(np.arange(1 - size, size) for size in shape[1:])]
    table = _lattice_sums(phase_step * directions, weights[:, :1].real * projectors, separations)
    table = np.concatenate([table[:0:-1, ::-1, ::-1].conj(), table])
    is_real = np.abs(table.imag).max() < RIDGE * count / 10
    offsets = basis.cells @ (np.array(table.strides[:3]) // table.itemsize)
    middle = (table.size - 6) // 2
    packed = table.real if is_real else table.real + table.imag
    gram = packed.ravel()[middle + offsets[:, None] - offsets + ENTRY[basis.axes][:, basis.axes]]
    gram[np.diag_indices_from(gram)] += RIDGE * count
    gram = blas.dtrmm(1.0, basis.mixing.T, gram.T, trans_a=True, overwrite_b=True)
    gram = blas.dtrmm(1.0, basis.mixing.T, gram, side=1, overwrite_b=True).T

    sums = _lattice_sums(phase_step * directions, weights[:, 1:], [np.arange(size) - (size - 1) / 2 for size in shape])
    projection = times(basis.mixing, sums[*basis.cells.T, basis.axes])
    return Equations((gram + gram.T) / 2 if is_real else unpack(gram), projection, energy, 2 * count)


def unpack(packed: np.ndarray) -> np.ndarray:
    """A Hermitian matrix from the sum of its real and imaginary parts, a form that real congruences keep."""
    return (packed + packed.T) / 2 + 0.5j * (packed - packed.T)


def _lattice_sums(wavevectors: np.ndarray, weights: np.ndarray, axes: list[np.ndarray]) -> np.ndarray:
    """Σ weights exp(ik·x) on the lattice with these coordinates: (X, Y, Z, columns of `weights`)."""
    shape = *map(len, axes), weights.shape[1]
    sums = np.zeros((shape[0] * shape[1], shape[2] * shape[3]), complex)
    step = max(CHUNK // max(sums.shape), 1)
    for start in range(0, len(weights), step):
        rows = slice(start, start + step)
        x, y, z = (_phases(wavevectors[rows, number], axis) for number, axis in enumerate(axes))
        left, right = x[:, :, None] * y[:, None], z[:, :, None] * weights[rows, None]
        sums += left.reshape(len(x), -1).T @ right.reshape(len(x), -1)
    return sums.reshape(shape)


def _phases(rates: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """exp(i rates × axis), for coordinates one apart."""
    factors = np.repeat(np.exp(1j * rates)[:, None], len(axis), axis=1)
    factors[:, 0] = np.exp(1j * rates * axis[0])
    return factors.cumprod(axis=1)


def _fewer_directions(directions: np.ndarray, weights: np.ndarray, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
    """Directions and weights with the same weighted sums of any function of this angular bandwidth.

    Such a function is a short Fourier series in θ and φ, so only the weights' own low harmonics matter.
    """
    half = int(bandwidth + 9 * np.cbrt(bandwidth)) + 6
    size = 2 * half
    if len(directions) <= (half + 1) * size:
        return directions, weights
    x, y, z = directions.T
    theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    columns = np.ascontiguousarray(weights.T)
    harmonics = finufft.nufft2d1(theta, phi, columns, (size, size), isign=-1, eps=1e-13, modeord=1, nthreads=1)
    grid = np.fft.ifft2(harmonics)
    # (−θ, φ + π) is the direction (θ, φ).
    grid[:, 1:half] += np.roll(grid[:, :half:-1], half, axis=2)
    theta, phi = np.pi / half * np.indices((half + 1, size)).reshape(2, -1)
    nodes = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return nodes, grid[:, : half + 1].reshape(len(grid), -1).T
