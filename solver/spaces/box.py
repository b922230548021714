"""A current anywhere in a box, on a plane or on a surface."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.support import check_plane
from mcviewer.solver.spaces import sites
from mcviewer.solver.spaces.points import PointPrior
from mcviewer.solver.spaces.pooling import WIRES
from mcviewer.solver.spaces.space import Space

# In shortest wavelengths: the longest side of any box, and the side of the cube that has the largest volume.
LONGEST_SIDE, LARGEST_CUBE = 160.0, 30.0
# The most points of a stated spacing that a box may hold.
FINEST_GRID = 2**22
# min-norm's current is smooth and fills the box, so it takes the finest of the spacings that gives no more points than
# this, or than the second figure if the user states the spacing.
MOST_POINTS, MOST_STATED_POINTS = 6000, 100_000


@dataclass(frozen=True, eq=False)
class Box(Space):
    """`wavelength` is the shortest."""

    domain: Domain
    wavelength: float

    def __post_init__(self) -> None:
        if isinstance(self.domain.support, Plane):
            check_plane(self.domain.support, self.domain.cube)
        _check_size(self.domain, self.wavelength)

    @cached_property
    def _spacings(self) -> list[float]:
        finest = self.domain.spacing or sites.default_spacing(self.domain, self.wavelength)
        return sites.spacings(replace(self.domain, spacing=finest), self.wavelength)

    @property
    def places(self) -> np.ndarray:
        return sites.everywhere(self.domain, self._spacings[0] / 2)

    def prior(self, learns: bool) -> PointPrior:
        level, most = 0, MOST_POINTS if self.domain.spacing is None else MOST_STATED_POINTS
        for finer in [] if learns else self._spacings[1 : 3 if self.domain.spacing is None else None]:
            if len(sites.everywhere(self.domain, finer)) > most:
                break
            level += 1
        return PointPrior.white(self.domain, self._spacings, level, self.components, WIRES if learns else None)


def _check_size(domain: Domain, wavelength: float) -> None:
    sizes = np.ptp(domain.box, axis=0)
    named = " × ".join(f"{size / wavelength:.1f}" for size in sizes if size)
    remedy = "give a smaller --side, or leave out the highest frequencies with --frequencies"
    if is_surface := isinstance(domain.support, Surface):
        remedy = f"if the mesh is not in the data's unit of length, give --mesh-unit; otherwise {remedy}"
    if sizes.max() > LONGEST_SIDE * wavelength:
        raise InputError(f"the source spans {named} wavelengths, and the limit is {LONGEST_SIDE:g}: {remedy}")
    if is_surface:
        return
    if sizes.prod() > (LARGEST_CUBE * wavelength) ** 3:
        raise InputError(
            f"the source spans {named} wavelengths, and the limit is the volume of a cube of {LARGEST_CUBE:g}: "
            f"{remedy}; on a plane, such as --support z=0, the limit is {LONGEST_SIDE:g}"
        )
    extents = sizes[sizes > 0]
    if domain.spacing and domain.spacing < (least := (extents.prod() / FINEST_GRID) ** (1 / len(extents))):
        raise InputError(
            f"a spacing of {domain.spacing:.4g} gives over {FINEST_GRID:,} points: "
            f"give a --spacing of at least {1.001 * least:.4g}, or a smaller --side"
        )
