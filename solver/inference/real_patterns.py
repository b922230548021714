"""A real basis for all that a box can radiate to the far field, at one frequency.

The patterns of two dipoles have a real inner product over the sphere. So a pivoted Cholesky factorisation picks a few
dipoles on the boundary whose patterns span all others, and makes them orthonormal with real coefficients. A ground
only mixes the patterns' values in mirrored directions, so the same basis serves over one. By duality it serves
magnetic dipoles too.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas

from mcviewer.solver.inference.equations import Equations, pack, times, unpack
from mcviewer.solver.inference.patterns import Patterns, inverse_triangle, pivoted_cholesky, reduce_by_columns
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.operators.lattice_sums import fewer_directions, lattice_sums
from mcviewer.solver.operators.linear import Forward
from mcviewer.solver.pulse import pulse

# A pattern is left out when it adds less than this share of a dipole's power.
TOLERANCE = 1e-11
# The lattice from which dipoles are picked has this many points to a wavelength, and a few more along each edge.
POINTS_PER_WAVELENGTH, EXTRA_POINTS = 2.6, 5
# The most pairs of a point and a pattern that are worked on at once in the cache.
CHUNK = 2**14
# Added to the Gram matrix of the basis' dipoles, for each direction, so that rounding cannot make it indefinite.
RIDGE = 1e-14
ROWS, COLUMNS = np.triu_indices(3)
# The place of entry (i, j) of a symmetric tensor among its six.
ENTRY = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


@dataclass(frozen=True, eq=False)
class RealPatterns(Patterns):
    """Dipole n lies at `cells[n]` of a lattice about the `center`, along axis `axes[n]`.

    Row n of the lower triangle `mixing` combines their patterns into the basis' pattern n, and `powers[n]` is the mean
    power of that pattern in a unit dipole on the boundary.
    """

    wavenumber: float
    center: np.ndarray
    shape: np.ndarray
    steps: np.ndarray
    cells: np.ndarray
    axes: np.ndarray
    mixing: np.ndarray
    powers: np.ndarray

    def __len__(self) -> int:
        return len(self.axes)

    def first(self, count: int) -> "RealPatterns":
        kept = {name: getattr(self, name)[:count] for name in ("cells", "axes", "powers")}
        return replace(self, mixing=self.mixing[:count, :count].copy(), **kept)

    def coefficients(self, points: np.ndarray) -> np.ndarray:
        products = self._products(points)
        mixed = blas.dtrmm(1.0, self.mixing.T, products.reshape(-1, len(self)).T, trans_a=True, overwrite_b=True)
        return mixed.T.reshape(products.shape)

    def reduce(self, forward: Forward, readings: np.ndarray) -> Equations:
        assert isinstance(forward, FarFieldForward)
        if forward.ground is not None or not forward.size:
            return reduce_by_columns(forward, readings, self._offsets + self.center, self.axes, self.mixing)
        gram, projection = self._by_lattice_sums(forward, readings)
        return Equations(gram, projection, float(np.vdot(readings, readings).real), forward.count)

    def _by_lattice_sums(self, forward: FarFieldForward, readings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In free space two dipoles' product depends only on their separation, and is conjugated on reversing that."""
        (wavevectors, bases), count, shape = forward.rays[0], forward.size, self.shape
        values = np.einsum("pmi,pm->mi", bases, readings.reshape(2, -1) * np.exp(1j * wavevectors @ self.center))
        phase_steps = self.wavenumber * self.steps
        diagonal = float(np.linalg.norm(phase_steps * (shape - 1)))
        directions, weights = fewer_directions(forward.directions, np.column_stack([np.ones(count), values]), diagonal)

        projectors = np.eye(3)[ROWS, COLUMNS] - directions[:, ROWS] * directions[:, COLUMNS]
        separations = [np.arange(shape[0]), *(np.arange(1 - size, size) for size in shape[1:])]
        table = lattice_sums(phase_steps * directions, weights[:, :1].real * projectors, separations)
        table = np.concatenate([table[:0:-1, ::-1, ::-1].conj(), table])
        is_real = np.abs(table.imag).max() < 1e-13 * count
        offsets = self.cells @ (np.array(table.strides[:3]) // table.itemsize)
        places = (table.size - 6) // 2 + offsets[:, None] - offsets + ENTRY[self.axes][:, self.axes]
        gram = (table.real if is_real else pack(table)).ravel()[places]
        gram[np.diag_indices_from(gram)] += RIDGE * count
        gram = blas.dtrmm(1.0, self.mixing.T, gram.T, trans_a=True, overwrite_b=True)
        pulse()
        gram = blas.dtrmm(1.0, self.mixing.T, gram, side=1, overwrite_b=True).T

        sums = lattice_sums(phase_steps * directions, weights[:, 1:], [np.arange(n) - (n - 1) / 2 for n in shape])
        return (gram + gram.T) / 2 if is_real else unpack(gram), times(self.mixing, sums[*self.cells.T, self.axes])

    @property
    def _offsets(self) -> np.ndarray:
        return self.steps * (self.cells - (self.shape - 1) / 2)

    def _products(self, points: np.ndarray) -> np.ndarray:
        return _products(self.wavenumber * (points - self.center), self.wavenumber * self._offsets, self.axes)


def build(wavenumber: float, box: np.ndarray) -> RealPatterns:
    """For the box between two corners, which may be flat."""
    sizes = box[1] - box[0]
    shape = (POINTS_PER_WAVELENGTH * sizes * wavenumber / (2 * np.pi)).astype(int) + EXTRA_POINTS
    # A lattice far smaller than a wavelength would make its dipoles' patterns all but equal.
    steps = np.maximum(sizes / (shape - 1), 0.3 / wavenumber)
    if not sizes.all():
        # A flat box's patterns are hardest to span near its edges, so the lattice reaches beyond them.
        shape = np.where(sizes > 0, shape + 1, 1)
    cells = np.indices(shape).reshape(3, -1).T
    cells = cells[np.any((cells == 0) | (cells == shape - 1), axis=1)]
    places = wavenumber * steps * cells
    cells, axes = cells.repeat(3, axis=0), np.tile(np.arange(3), len(cells))
    products = _products(places, places.repeat(3, axis=0), axes).reshape(len(axes), -1)
    factor, picked = pivoted_cholesky(products, TOLERANCE)
    mixing, powers = inverse_triangle(factor[picked]), np.mean(factor**2, axis=0)
    return RealPatterns(wavenumber, box.mean(axis=0), shape, steps, cells[picked], axes[picked], mixing, powers)


def expected_size(wavenumber: float, box: np.ndarray) -> int:
    """About the length of the basis, without building it. It grows as the box's area."""
    shortest, middle, longest = np.sort(box[1] - box[0]) * wavenumber / (2 * np.pi)
    if shortest == 0:
        return round(13 * (middle + 2.3) * (longest + 2.3))
    edges = np.array([shortest, middle, longest]) + 1.35
    return round(56 * np.mean(edges * np.roll(edges, 1)))


def _products(points: np.ndarray, places: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The mean over the sphere of one dipole's pattern times another's conjugate, with lengths in radians: (V, 3, N).

    At a separation d it is the tensor (j₀ − j₁/d) I + j₂ d̂d̂ᵀ.
    """
    distinct, numbers = np.unique(places, axis=0, return_inverse=True)
    products = np.empty((len(points), 3, len(axes)))
    along = axes == np.arange(3)[:, None]
    step = max(CHUNK // len(axes), 1)
    for start in range(0, len(points), step):
        chunk, block = points[start : start + step], products[start : start + step]
        squares = sum((chunk[:, axis, None] - distinct[:, axis]) ** 2 for axis in range(3))
        isotropic, radial = (part[:, numbers] for part in _bessel_terms(np.asarray(squares)))
        radial *= chunk[:, axes] - places[np.arange(len(axes)), axes]
        np.subtract(chunk[:, :, None], places.T, out=block)
        block *= radial[:, None]
        block += isotropic[:, None] * along
    return products


def _bessel_terms(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """j₀ − j₁/d and j₂/d², given d². SciPy's spherical Bessel functions take many times as long."""
    near = squares < 0.25
    safe = np.where(near, 1, squares)
    distances = np.sqrt(safe)
    zeroth = np.sin(distances) / distances
    first = (zeroth - np.cos(distances)) / safe
    second = (3 * first - zeroth) / safe
    if near.any():
        small = squares[near]
        for order, values in enumerate((zeroth, first, second)):
            values[near] = _series(order, small)
    return zeroth - first, second


def _series(order: int, squares: np.ndarray) -> np.ndarray:
    """jₙ(d)/dⁿ, where the closed form cancels."""
    total = np.ones_like(squares)
    for term in range(7, 0, -1):
        total = 1 - total * squares / (2 * term * (2 * order + 2 * term + 1))
    return total / np.prod(np.arange(1, 2 * order + 2, 2))
