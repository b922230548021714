"""Tangential currents on a mesh. Its points are spread to suit the wavelength, however fine or coarse its triangles."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.model.domain import Domain, Surface
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.model.support import Patches, patches_of
from mcviewer.solver.spaces import pooling
from mcviewer.solver.spaces.box import Box
from mcviewer.solver.spaces.space import Posterior, Prior, Space, block_diagonal

# Points are this many shortest wavelengths apart, or the second figure where they must also make a field of zero close
# by. On a small mesh they are closer, so that it has at least so many.
SPACING, ZERO_FIELD_SPACING, FEWEST_POINTS = 0.36, 0.25, 400
# Up to this many square wavelengths, one kind of current is sought as in a box, which finds edges and wires sharply.
LARGEST_SHARP = 30.0
# Under a blur of this many spacings the points no longer show.
SMOOTHING = 0.55
# A point pools its power with its neighbours over this many spacings. None falls under this share of the peak.
POOLING, LEAST_POWER = 2.0, 1e-5
# A mesh leaves few patterns that it barely radiates, so it needs only this share of the usual steps.
EFFORT = 0.5


@dataclass(frozen=True, eq=False)
class SurfacePrior(Prior):
    """The current's density at each of the `patches` has a variance in proportion to its `powers` (V,).

    With `shares` it learns them, as the smoothed amplitude of the last current. Its power would sharpen the picture
    more than a measurement's errors allow.
    """

    patches: Patches
    spacing: float
    components: int
    powers: np.ndarray
    shares: csr_array | None

    # Matrices add little to so mild a prior, and two rounds learn most of it.
    tolerance, rounds, final_rounds, most_patterns, enough_frequencies = 0.05, 2, 3, 800, 4
    # The prior is broader than any real current, so its draws overstate the error.
    draw_weight = 0.7

    @property
    def points(self) -> np.ndarray:  # type: ignore[override]
        return self.patches.points

    @property
    def name(self) -> str:  # type: ignore[override]
        return Prior.name if self.shares is None else "surface"

    def root(self, wavenumber: float) -> LinearOperator:
        sizes = np.sqrt(self.patches.areas * self.powers / (self.patches.areas @ self.powers))
        return block_diagonal([sizes[:, None, None] * self.patches.tangential(self.components)])

    def updated(self, posterior: Posterior) -> "SurfacePrior":
        if self.shares is None:
            return self
        powers, areas = np.sum(np.abs(posterior.moments) ** 2, axis=2), self.patches.areas
        pooled = (
            self.shares @ (np.sum(powers / powers.sum(axis=1, keepdims=True), axis=0) / areas) / (self.shares @ areas)
        )
        return replace(self, powers=np.sqrt(pooled / pooled.max() + LEAST_POWER))

    def alternatives(self) -> list[tuple[Prior, float]]:
        return [(replace(self, powers=np.ones_like(self.powers), shares=None), 1.0)]

    def details(self) -> dict[str, Any]:
        return {"spacing": self.spacing}


class Mesh(Space):
    """The `stated` domain has its cube. `wavelength` is the shortest."""

    def __init__(self, stated: Domain, wavelength: float) -> None:
        surface = stated.support
        assert isinstance(surface, Surface)
        self._box = Box(stated, wavelength)
        self._is_sharp = (
            surface.area < LARGEST_SHARP * wavelength**2 and stated.sources != BOTH and not stated.zero_field
        )
        usual = (ZERO_FIELD_SPACING if stated.zero_field else SPACING) * wavelength
        self._spacing = stated.spacing or min(usual, (surface.area / FEWEST_POINTS) ** 0.5)
        self.domain = stated if self._is_sharp else replace(stated, spacing=self._spacing)
        self.detail = None if self._is_sharp else max(SMOOTHING * self._spacing, 0.1 * wavelength)
        self.effort = 1.0 if self._is_sharp else EFFORT

    def prior(self, learns: bool) -> Prior:
        if self._is_sharp:
            return self._box.prior(learns)
        patches = patches_of(self.domain, self._spacing)
        shares = pooling.inheritance(patches.points, patches.points, POOLING * self._spacing) if learns else None
        return SurfacePrior(patches, self._spacing, self.components, np.ones(len(patches.points)), shares)

    @property
    def places(self) -> np.ndarray:
        return self._box.places if self._is_sharp else patches_of(self.domain, self._spacing).points
