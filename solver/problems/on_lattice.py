"""A far field on the lattice, and the way back to its spectrum. The time convention is exp(-iωt)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import PARALLEL, LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.lattice_operator import EPSILON0, LatticeOperator


@dataclass(frozen=True, eq=False)
class FarField:
    """The fast special case: measurements that lie on the lattice of a static model.

    `index` (M, 3) holds distinct integer rows ℓ, as `LatticeOperator` takes them, and `values` (M, 3) the Cartesian H∞.
    """

    index: np.ndarray
    values: np.ndarray
    model: LatticeModel
    epsilon0: float = EPSILON0

    def __post_init__(self) -> None:
        checks = Checks()
        checks.positive("epsilon0", self.epsilon0, 0.5)
        checks.finish()

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def operator(self) -> LatticeOperator:
        return LatticeOperator(self.index, self.model.side, self.model.order, self.epsilon0)

    @property
    def measurements(self) -> Measurements:
        return lattice_measurements(self.operator, self.values)

    @property
    def positions(self) -> np.ndarray:
        return self.operator.positions

    @property
    def pair_numbers(self) -> np.ndarray:
        """For each row, a number that ℓ and −ℓ share: the lower of their positions. The origin has the greatest."""
        return np.minimum(self.positions, (2 * self.model.order + 1) ** 3 - 1 - self.positions)

    @property
    def counts(self) -> np.ndarray:
        """How many of the rows ℓ and −ℓ there are, at each mode: (n, n, n)."""
        counts = np.bincount(self.positions, minlength=(2 * self.model.order + 1) ** 3)
        return (counts + counts[::-1]).reshape(lattice.cube_shape(self.model.order))

    @property
    def is_origin(self) -> np.ndarray:
        return self.operator.is_origin

    @property
    def wavevectors(self) -> np.ndarray:
        return self.operator.wavevectors

    @property
    def rate(self) -> float:
        """The share of the lattice that has a sample."""
        return len(self) / (2 * self.model.order + 1) ** 3

    def select(self, rows: np.ndarray) -> "FarField":
        return replace(self, index=self.index[rows], values=self.values[rows])

    def predict(self, spectrum: np.ndarray) -> np.ndarray:
        """The H∞ that a spectrum radiates at these rows: (M, 3)."""
        return self.operator.apply(spectrum)

    def misfit(self, spectrum: np.ndarray) -> float:
        """‖predicted − measured‖ / ‖measured‖."""
        return lattice.relative(self.predict(spectrum) - self.values, self.values)


@dataclass(frozen=True, eq=False)
class Observation:
    """All that a method may see.

    `f` and `g` (n, n, n) are the coefficients that the far field gives, and zero off `observed` (n, n, n).
    `snr_db` is None for clean data. Unless it is stated, a method may estimate the noise for itself.
    """

    far_field: FarField
    f: np.ndarray
    g: np.ndarray
    observed: np.ndarray
    snr_db: float | None
    snr_is_stated: bool = False

    @property
    def model(self) -> LatticeModel:
        return self.far_field.model

    @cached_property
    def spectrum(self) -> np.ndarray:
        return self.model.compose(self.f, self.g)


def lattice_measurements(operator: LatticeOperator, values: np.ndarray) -> Measurements:
    # Whole squares give all the rows of one frequency the very same wavenumber.
    radii = np.where(operator.is_origin, operator.epsilon0, np.sqrt((operator.index.astype(int) ** 2).sum(axis=1)))
    wavenumbers = radii * (2 * np.pi / operator.side)
    return Measurements(operator.wavevectors / wavenumbers[:, None], wavenumbers, values)


def radiate(spectrum: np.ndarray, model: LatticeModel, epsilon0: float = EPSILON0) -> FarField:
    """The far field on the whole lattice, origin sample included."""
    index = np.ascontiguousarray(lattice.modes(model.order).reshape(3, -1).T)
    layout = FarField(index, np.empty((len(index), 3), complex), model, epsilon0)
    return replace(layout, values=layout.predict(spectrum))


def invert(far_field: FarField, snr_db: float | None = None) -> Observation:
    """Turn each sample into f_ℓ and g_ℓ. A mode that radiates nothing is left unobserved."""
    model = far_field.model
    order, k = model.order, far_field.wavevectors
    # H∞ = (i a³/4π) (f k × p + g k × b), and the two vectors are orthogonal.
    moment = far_field.values * (4 * np.pi / (1j * model.side**3))
    te = np.cross(k, model.p)
    tm = np.cross(te, k)
    te_power, k_power = (te**2).sum(axis=1), (k**2).sum(axis=1)
    radiates = te_power > PARALLEL**2 * k_power
    te_power[~radiates] = np.inf

    shape = lattice.cube_shape(order)
    f, g, observed = np.zeros(shape, complex), np.zeros(shape, complex), np.zeros(shape, bool)
    f.flat[far_field.positions] = (te * moment).sum(axis=1) / te_power
    g.flat[far_field.positions] = -1j * (tm * moment).sum(axis=1) / (te_power * k_power)
    observed.flat[far_field.positions] = radiates

    lonely = lattice.mirror(observed) & ~observed
    for cube in f, g:
        cube[lonely] = lattice.mirror(cube)[lonely].conj()
    observed |= lonely
    if not observed.any():
        raise InputError("no sample can be used, since every direction is parallel to p; raise the rate or check p")

    origin = order, order, order
    g[origin] = 0
    if observed[origin]:
        leakage = far_field.operator.leakage
        others = np.arange(-order, order + 1) != 0
        f[origin] = (f[origin] - f[others, order, order] @ leakage[others]) / leakage[order]
    return Observation(far_field, f, g, observed, snr_db)
