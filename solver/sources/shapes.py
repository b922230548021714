"""Test sources, as sums of shapes whose Fourier coefficients are known to rounding error."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import roots_legendre, spherical_jn

from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel

Triple = tuple[float, float, float]
ROWS_AT_ONCE = 10_000


class Shape(Protocol):
    def coefficients(self, order: int, side: float) -> np.ndarray:
        """(1/a³) ∫ shape(x) exp(−i k·x) dx over the cube: (n, n, n)."""

    def transform(self, wavevectors: np.ndarray, side: float) -> np.ndarray:
        """∫ shape(x) exp(−i k·x) dx over the cube, at any k (M, 3)."""


def wavenumbers(order: int, side: float) -> np.ndarray:
    return 2 * np.pi / side * np.arange(-order, order + 1)


class _Separable(ABC):
    """`amplitude` times a function of each coordinate."""

    amplitude: float

    @abstractmethod
    def _along(self, axis: int, wavenumbers: np.ndarray, side: float) -> np.ndarray:
        """∫ of one axis's factor times exp(−ikx)."""

    def coefficients(self, order: int, side: float) -> np.ndarray:
        x, y, z = (self._along(axis, wavenumbers(order, side), side) / side for axis in range(3))
        return self.amplitude * x[:, None, None] * y[:, None] * z

    def transform(self, wavevectors: np.ndarray, side: float) -> np.ndarray:
        return self.amplitude * np.prod([self._along(axis, wavevectors[:, axis], side) for axis in range(3)], axis=0)


@dataclass(frozen=True)
class Blob(_Separable):
    """amplitude × Π (x_i − center_i)^powers_i exp(−alpha_i (x_i − center_i)²), cut off at the cube."""

    amplitude: float
    center: Triple
    alpha: Triple
    powers: tuple[int, int, int] = (0, 0, 0)

    def _along(self, axis: int, wavenumbers: np.ndarray, side: float) -> np.ndarray:
        nodes, weights = roots_legendre(96 + 4 * round(np.abs(wavenumbers).max() * side / (2 * np.pi)))
        center, alpha, power = self.center[axis], self.alpha[axis], self.powers[axis]
        reach = 7 / np.sqrt(alpha)
        low, high = np.clip([center - reach, center + reach], -side / 2, side / 2)
        x = (low + high) / 2 + nodes * (high - low) / 2
        profile = (x - center) ** power * np.exp(-alpha * (x - center) ** 2)
        return np.exp(-1j * np.outer(wavenumbers, x)) @ (profile * weights) * (high - low) / 2


@dataclass(frozen=True)
class Ball:
    amplitude: float
    center: Triple
    radius: float

    def coefficients(self, order: int, side: float) -> np.ndarray:
        wavevectors = lattice.modes(order).reshape(3, -1).T * (2 * np.pi / side)
        return self.transform(wavevectors, side).reshape(lattice.cube_shape(order)) / side**3

    def transform(self, wavevectors: np.ndarray, side: float) -> np.ndarray:
        phase = np.maximum(self.radius * np.linalg.norm(wavevectors, axis=1), 1e-9)
        profile = 4 * np.pi * self.radius**3 * spherical_jn(1, phase) / phase
        return self.amplitude * profile * np.exp(-1j * (wavevectors @ self.center))


@dataclass(frozen=True)
class Box(_Separable):
    """`size` holds the whole lengths of the edges."""

    amplitude: float
    center: Triple
    size: Triple

    def _along(self, axis: int, wavenumbers: np.ndarray, side: float) -> np.ndarray:
        edge = self.size[axis]
        return edge * np.sinc(wavenumbers * edge / (2 * np.pi)) * np.exp(-1j * wavenumbers * self.center[axis])


@dataclass(frozen=True)
class Dipole(_Separable):
    """amplitude × δ(x − center): an electric dipole in f, a magnetic one in g."""

    amplitude: float
    center: Triple

    def _along(self, axis: int, wavenumbers: np.ndarray, side: float) -> np.ndarray:
        return np.exp(-1j * wavenumbers * self.center[axis])


@dataclass(frozen=True, eq=False)
class Sampled:
    """`values` (z, y, x), with the outer points on the cube's faces, integrated by the trapezoidal rule."""

    values: np.ndarray

    @staticmethod
    def _waves(phases: np.ndarray, size: int) -> np.ndarray:
        """The trapezoidal rule's terms, for some k × side."""
        weights = np.r_[0.5, np.ones(size - 2), 0.5] / (size - 1)
        return np.exp(-1j * np.outer(phases, np.linspace(-0.5, 0.5, size))) * weights

    def coefficients(self, order: int, side: float) -> np.ndarray:
        waves = (self._waves(wavenumbers(order, 1), size) for size in self.values.shape)
        return np.einsum("kz,jy,ix,zyx->ijk", *waves, self.values, optimize=True)

    def transform(self, wavevectors: np.ndarray, side: float) -> np.ndarray:
        z, y, x = map(self._waves, side * wavevectors.T[::-1], self.values.shape)
        planes = [((y @ plane) * x).sum(axis=1) for plane in self.values]
        return side**3 * (z.T * planes).sum(axis=0)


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

    def far_field(self, wavevectors: np.ndarray) -> np.ndarray:
        """H∞ (M, 3) at any κ x̂, from the shapes' closed forms and not from a spectrum of any order."""
        p, values = self.model().p, []
        for k in np.array_split(wavevectors, len(wavevectors) // ROWS_AT_ONCE + 1):
            f, g = (
                sum((shape.transform(k, self.side) for shape in shapes), np.zeros(len(k)))
                for shapes in (self.f, self.g)
            )
            values.append(1j / (4 * np.pi) * np.cross(k, f[:, None] * p + 1j * g[:, None] * np.cross(p, k)))
        return np.concatenate(values)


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
