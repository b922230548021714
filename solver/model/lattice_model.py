"""The static model J = f p + p × ∇g on a cube's lattice, and the projector on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.model import lattice
from mcviewer.solver.model.domain import ORIGIN, Domain
from mcviewer.solver.model.source_model import FREE, KINDS, STATIC, SourceModel

# A mode this close to parallel with p (the sine of the angle) radiates nothing that can be inverted.
PARALLEL = 1e-6


def unit_polarization(polarization: object) -> tuple[float, float, float]:
    try:
        vector = np.asarray(polarization).astype(float, casting="same_kind").ravel()
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.size != 3 or not np.isfinite(vector).all():
        raise InputError(f"the polarization must be three finite numbers X,Y,Z, not {polarization!r}")
    if not vector.any():
        raise InputError("the polarization p is zero; give a direction, such as 0,0,1")
    # A unit vector is left alone, so that saving and loading cannot move its last digit.
    if np.abs(vector).max() > 2 or abs(np.linalg.norm(vector) - 1) > 1e-15:
        vector /= np.abs(vector).max()
        vector /= np.linalg.norm(vector)
    return float(vector[0]), float(vector[1]), float(vector[2])


@dataclass(frozen=True)
class LatticeModel:
    """A static source model, laid on the lattice of a domain.

    `polarization` is p, normalised on construction, or None. `kind` is that of the source model.
    `side` is the cube's edge, in the user's unit of length. Spectra are (3, n, n, n), n = 2 `order` + 1.
    """

    polarization: tuple[float, float, float] | None
    kind: str
    side: float
    order: int

    def __post_init__(self) -> None:
        checks = Checks()
        checks.choice("the model", self.kind, KINDS)
        if checks.positive("the side", self.side):
            checks.number("the side", self.side, 1e-15, 1e15)
        checks.whole("the order", self.order, 1, MAX_ORDER)
        with checks.collecting():
            known = self.polarization is not None and self.kind != FREE
            object.__setattr__(self, "polarization", unit_polarization(self.polarization) if known else None)
        checks.finish()

    @property
    def source(self) -> SourceModel:
        return SourceModel(STATIC, self.kind, self.polarization)

    @property
    def domain(self) -> Domain:
        return Domain(ORIGIN, self.side, self.order)

    @property
    def p(self) -> np.ndarray:
        """While p is not known, the z axis stands in for it."""
        return np.array(self.polarization or (0.0, 0.0, 1.0))

    @cached_property
    def _cross(self) -> np.ndarray:
        """p × k, exactly zero where ℓ is parallel to p."""
        cross = np.cross(self.p, lattice.modes(self.order), axisb=0, axisc=0)
        cross[:, np.linalg.norm(cross, axis=0) <= PARALLEL * lattice.radii(self.order)] = 0
        return np.ascontiguousarray(cross * (2 * np.pi / self.side))

    @cached_property
    def curl_gain(self) -> np.ndarray:
        """|b_ℓ| = |p × k|: (n, n, n)."""
        return np.linalg.norm(self._cross, axis=0)

    @cached_property
    def curl_direction(self) -> np.ndarray:
        """The real unit vector along b_ℓ, or zero where b_ℓ is: (3, n, n, n)."""
        return self._cross / np.where(self.curl_gain > 0, self.curl_gain, 1)

    def frame(self) -> np.ndarray:
        """An orthonormal basis as rows, p first."""
        first = np.cross(self.p, np.eye(3)[np.argmin(np.abs(self.p))])
        first /= np.linalg.norm(first)
        return np.array([self.p, first, np.cross(self.p, first)])

    def compose(self, f: np.ndarray, g: np.ndarray) -> np.ndarray:
        """J̃ = f p + g b, with both terms whatever the kind."""
        return self.p[:, None, None, None] * f + self._cross * (1j * g)

    def decompose(self, spectrum: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cubes f and g nearest to a spectrum. g is zero where b_ℓ is."""
        along_b = (self.curl_direction * spectrum).sum(axis=0)
        return np.tensordot(self.p, spectrum, 1), -1j * along_b / np.where(self.curl_gain > 0, self.curl_gain, 1)

    def project(self, spectrum: np.ndarray) -> np.ndarray:
        if self.kind == FREE:
            return spectrum
        projected = self.curl_direction * (self.curl_direction * spectrum).sum(axis=0)
        if self.kind == "mixed":
            projected += self.p[:, None, None, None] * np.tensordot(self.p, spectrum, 1)
        return projected

    def residual(self, spectrum: np.ndarray) -> float:
        """‖J̃ − PJ̃‖ / ‖J̃‖."""
        return lattice.relative(spectrum - self.project(spectrum), spectrum)
