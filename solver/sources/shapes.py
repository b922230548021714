"""Test sources, as sums of shapes whose Fourier coefficients are known to rounding error."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import roots_legendre, spherical_jn

from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.lattice_model import LatticeModel

Triple = tuple[float, float, float]


class Shape(Protocol):
    def coefficients(self, order: int, side: float) -> np.ndarray:
        """(1/a³) ∫ shape(x) exp(−i k·x) dx over the cube: (n, n, n)."""


def wavenumbers(order: int, side: float) -> np.ndarray:
    return 2 * np.pi / side * np.arange(-order, order + 1)


def outer(factors: list[np.ndarray]) -> np.ndarray:
    return np.einsum("i,j,k->ijk", *factors)


@dataclass(frozen=True)
class Blob:
    """amplitude × Π (x_i − center_i)^powers_i exp(−alpha_i (x_i − center_i)²), cut off at the cube."""

    amplitude: float
    center: Triple
    alpha: Triple
    powers: tuple[int, int, int] = (0, 0, 0)

    def coefficients(self, order: int, side: float) -> np.ndarray:
        nodes, weights = roots_legendre(96 + 4 * order)
        factors = []
        for center, alpha, power in zip(self.center, self.alpha, self.powers, strict=True):
            reach = 7 / np.sqrt(alpha)
            low, high = np.clip([center - reach, center + reach], -side / 2, side / 2)
            x = (low + high) / 2 + nodes * (high - low) / 2
            profile = (x - center) ** power * np.exp(-alpha * (x - center) ** 2)
            waves = np.exp(-1j * np.outer(wavenumbers(order, side), x))
            factors.append(waves @ (profile * weights) * (high - low) / (2 * side))
        return self.amplitude * outer(factors)


def _shift(center: Triple, order: int, side: float) -> np.ndarray:
    return outer([np.exp(-1j * wavenumbers(order, side) * at) for at in center])


@dataclass(frozen=True)
class Ball:
    amplitude: float
    center: Triple
    radius: float

    def coefficients(self, order: int, side: float) -> np.ndarray:
        phase = np.maximum(2 * np.pi / side * self.radius * lattice.radii(order), 1e-9)
        profile = 4 * np.pi * (self.radius / side) ** 3 * spherical_jn(1, phase) / phase
        return self.amplitude * profile * _shift(self.center, order, side)


@dataclass(frozen=True)
class Box:
    """`size` holds the whole lengths of the edges."""

    amplitude: float
    center: Triple
    size: Triple

    def coefficients(self, order: int, side: float) -> np.ndarray:
        profile = outer([edge / side * np.sinc(np.arange(-order, order + 1) * edge / side) for edge in self.size])
        return self.amplitude * profile * _shift(self.center, order, side)


@dataclass(frozen=True)
class Dipole:
    """amplitude × δ(x − center): an electric dipole in f, a magnetic one in g."""

    amplitude: float
    center: Triple

    def coefficients(self, order: int, side: float) -> np.ndarray:
        return self.amplitude / side**3 * _shift(self.center, order, side)


@dataclass(frozen=True, eq=False)
class Sampled:
    """`values` (z, y, x), with the outer points on the cube's faces, integrated by the trapezoidal rule."""

    values: np.ndarray

    def coefficients(self, order: int, side: float) -> np.ndarray:
        def waves(size: int) -> np.ndarray:
            weights = np.r_[0.5, np.ones(size - 2), 0.5] / (size - 1)
            return np.exp(-1j * np.outer(wavenumbers(order, 1), np.linspace(-0.5, 0.5, size))) * weights

        return np.einsum("kz,jy,ix,zyx->ijk", *map(waves, self.values.shape), self.values, optimize=True)


@dataclass(frozen=True)
class Source:
    """J = f p + p × ∇g, with f and g sums of shapes. `rank` is the Hankel rank to suggest, if any."""

    polarization: Triple
    kind: str
    f: tuple[Shape, ...]
    g: tuple[Shape, ...]
    side: float = 1.0
    order: int = 10
    rank: int | None = None

    def model(self) -> LatticeModel:
        return LatticeModel(self.polarization, self.kind, self.side, self.order)

    def spectrum(self) -> np.ndarray:
        model = self.model()
        zero = np.zeros_like(model.curl_gain, complex)
        f, g = (
            sum((shape.coefficients(self.order, self.side) for shape in shapes), zero) for shapes in (self.f, self.g)
        )
        return model.compose(f, g)


_CENTER = (0.0, 0.0, 0.0)

# The paper gives p but neither f nor g, so these are stand-ins for its sources.
STAND_INS = {
    "J1": Source(
        (5**0.5 / 4, -0.5, 7**0.5 / 4),
        "curl",
        f=(),
        g=(Blob(10, _CENTER, (50, 50, 50), (2, 0, 0)), Blob(10, _CENTER, (50, 50, 50), (0, 2, 0))),
        rank=22,
    ),
    "J2": Source(
        (5**0.5 / 3, -1 / 3, 3**0.5 / 3),
        "mixed",
        f=(Blob(3, (0.15, 0.15, 0), (80, 80, 80)),),
        g=(Blob(0.3, _CENTER, (40, 40, 40)),),
        rank=30,
    ),
}
