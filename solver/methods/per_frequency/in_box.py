"""A current anywhere in a box, on a plane or on a surface."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import points, sparse
from mcviewer.solver.methods.per_frequency.among_probes import find_source
from mcviewer.solver.methods.per_frequency.iterative_fit import IterativeFrequency
from mcviewer.solver.methods.per_frequency.layout import Layout, lay_out
from mcviewer.solver.methods.per_frequency.problem import MIRRORED, Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.support import check_plane
from mcviewer.solver.scoring.misfit import CUBE_REMEDY

# In shortest wavelengths: the longest side of any box, and the side of the cube that has the largest volume.
LONGEST_SIDE, LARGEST_CUBE = 160.0, 30.0
# The most points of a stated spacing that a box may hold.
FINEST_GRID = 2**22
# min-norm's current is smooth and fills the box, so it takes the finest of the spacings that gives no more points than
# this, or than the second figure if the user states the spacing.
MOST_POINTS, MOST_STATED_POINTS = 6000, 100_000
# Currents that cancel, such as those on radials, show neither in the data nor in any rival. This is the median error
# that is left on published antennas, from their exact patterns.
UNSETTLED = 0.04


@dataclass(frozen=True, eq=False)
class BoxProblem(Problem):
    measurements: Measurements | Scan
    domain: Domain
    layout: Layout
    is_mirrored: bool
    misfit_remedy = CUBE_REMEDY

    @property
    def memory(self) -> int:
        return self.layout.memory + 100 * len(self.measurements)

    @property
    def least_error(self) -> float:
        return UNSETTLED if self.domain.support is None else 0.0

    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        return sparse.solve(self.layout) if learns else _least_norm(self.layout)

    def warnings(self) -> list[str]:
        warnings = coverage.sampling_warnings(self.measurements, self.domain) + [MIRRORED] * self.is_mirrored
        if isinstance(self.layout.frequencies[0], IterativeFrequency) and self.domain.support is None:
            warnings.append(
                "The source is too large for the full fit. The picture shows where current flows, but blurs the parts "
                "of an end-fire antenna by more than the estimated error says. For those, give --support or --elements."
            )
        return warnings

    def place_warnings(self, dipoles: Dipoles) -> list[str]:
        return coverage.face_warnings(dipoles, self.domain)


def prepare(measurements: Measurements | Scan, stated: Domain, snr_db: float | None, seed: int) -> BoxProblem:
    """With `snr_db` None, the noise is found from the data."""
    if isinstance(measurements, Scan):
        domain, is_mirrored = find_source(measurements, stated, snr_db, seed)
    else:
        domain, is_mirrored = find_cube(measurements, stated), False
    if isinstance(domain.support, Plane):
        check_plane(domain.support, domain.cube)
    _check_size(domain, 2 * np.pi / measurements.distinct_wavenumbers[-1])
    layout = lay_out(measurements, domain, snr_db, seed)
    return BoxProblem(measurements, layout.domain, layout, is_mirrored)


def _check_size(domain: Domain, wavelength: float) -> None:
    sizes = np.ptp(domain.box, axis=0)
    named = " × ".join(f"{size / wavelength:.1f}" for size in sizes if size)
    remedy = "give a smaller --side, or leave out the highest frequencies with --frequencies"
    if sizes.max() > LONGEST_SIDE * wavelength:
        raise InputError(f"the source spans {named} wavelengths, and the limit is {LONGEST_SIDE:g}: {remedy}")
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


def _least_norm(layout: Layout) -> Iterator[Iterate[Dipoles]]:
    spacing, *finer = layout.spacings
    places = points.everywhere(layout.domain, spacing)
    for candidate in finer:
        more = points.everywhere(layout.domain, candidate)
        if len(more) > (MOST_STATED_POINTS if layout.spacing_is_stated else MOST_POINTS):
            break
        spacing, places = candidate, more
    moments = np.zeros((len(layout.frequencies), len(places), layout.components), complex)
    for number, frequency in enumerate(layout.frequencies):
        moments[number] = frequency.least_norm(places)
        yield Iterate(number + 1, len(moments), lambda: layout.dipoles(places, moments), stage="solving each frequency")
    levels = layout.levels([frequency.variance for frequency in layout.frequencies])
    yield Iterate(
        1, 1, lambda: layout.dipoles(places, moments), details={"spacing": spacing, "snr_db_by_frequency": levels}
    )
