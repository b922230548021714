"""What both methods start from: the cube, the noise, and each frequency's samples reduced to what the cube radiates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise, points, real_basis
from mcviewer.solver.methods.per_frequency.basis import Basis, ReadingBasis, pivoted_cholesky
from mcviewer.solver.methods.per_frequency.equations import Equations
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.support import check_plane
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.scoring.misfit import CUBE_REMEDY
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator

# The longest side, in shortest wavelengths, of a cube and of a square on a plane.
LARGEST_CUBE, LARGEST_SQUARE = 16.0, 18.0
# The most steps of the spacing along a side, likewise.
FINEST_CUBE, FINEST_SQUARE = 128, 1024
LARGEST_MEMORY = 8 * 2**30
# The finer points number between these two, as far as their patterns' bytes and one frequency's products allow.
FEW_POINTS, MOST_POINTS = 1500, 12_000
PATTERN_BYTES, PRODUCTS = 2**29, 4 * 10**10
# Patches of the sphere are held out. It has at least this many, of at most this width in radians.
FEWEST_PATCHES, WIDEST_PATCH = 40, 0.3
# Of fewer samples than this none can be spared, and so few would not tell the priors apart.
FEWEST_SAMPLES = 300
# Each frequency is scaled to this mean power of a value, so that a direction's two have 1.
POWER = 0.5
# A pattern of the basis is dropped when a current that fills the cube would give it this share of the noise.
NEGLIGIBLE = 1e-3
# Values that number less than this share of the basis' patterns are fitted as they are.
FEW_VALUES = 0.4


@dataclass(frozen=True, eq=False)
class Frequency:
    """The samples at `distinct_wavenumbers[place]`, divided by `scale` to have unit power, in two disjoint parts."""

    place: int
    scale: float
    basis: Basis
    fitted: Equations
    held: Equations
    variance: float

    @property
    def whole(self) -> Equations:
        return self.fitted + self.held

    @property
    def size(self) -> int:
        return len(self.basis)


@dataclass(frozen=True, eq=False)
class BoxProblem(Problem):
    """`frequencies` leaves out those at which the field is zero. `snr_db` has them all."""

    measurements: Measurements
    domain: Domain
    snr_db: np.ndarray
    noise_is_stated: bool
    spacing_is_stated: bool
    frequencies: tuple[Frequency, ...]
    misfit_remedy = CUBE_REMEDY

    @property
    def memory(self) -> int:
        return _memory([frequency.size for frequency in self.frequencies]) + 100 * len(self.measurements)

    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        from mcviewer.solver.methods.per_frequency import least_norm, sparse

        return sparse.solve(self) if learns else least_norm.solve(self)

    def warnings(self) -> list[str]:
        return coverage.sampling_warnings(self.measurements, self.domain)

    def place_warnings(self, dipoles: Dipoles) -> list[str]:
        return coverage.face_warnings(dipoles, self.domain)

    @property
    def wavelength(self) -> float:
        """The shortest."""
        return 2 * np.pi / float(self.measurements.distinct_wavenumbers[-1])

    @property
    def spacings(self) -> list[float]:
        return points.spacings(self.domain, self.wavelength)

    @property
    def most_points(self) -> int:
        return _most_points([frequency.size for frequency in self.frequencies])

    def dipoles(self, places: np.ndarray, moments: np.ndarray) -> Dipoles:
        """In the user's frame and units, from the scaled moments of `frequencies`."""
        wavenumbers = self.measurements.distinct_wavenumbers.copy()
        scaled = np.zeros((len(wavenumbers), len(places), 3), complex)
        for frequency, values in zip(self.frequencies, moments, strict=True):
            scaled[frequency.place] = frequency.scale * values.astype(complex)
        return Dipoles(wavenumbers, places, scaled, self.domain.ground)


def prepare(measurements: Measurements, stated: Domain, snr_db: float | None, seed: int) -> BoxProblem:
    """With `snr_db` None, the noise is found from the data."""
    if not measurements.values.any():
        raise InputError("the far field is zero in every direction, so there is no current to find; check the file")
    domain = find_cube(measurements, stated)
    if isinstance(domain.support, Plane):
        check_plane(domain.support, domain.cube)
    if domain.spacing is None:
        wavelength = 2 * np.pi / measurements.distinct_wavenumbers[-1]
        domain = replace(domain, spacing=float(points.default_spacing(domain.cube.side, wavelength)))
    _check_size(measurements.distinct_wavenumbers, domain)

    is_held = _held_out(measurements, domain.cube.side, seed)
    levels = np.full(len(measurements.distinct_wavenumbers), noise.BEST_SNR_DB if snr_db is None else snr_db, float)
    frequencies = []
    for place, rows in enumerate(measurements.rows_by_frequency()):
        if frequency := _reduce(place, measurements.select(rows), is_held[rows], domain, snr_db):
            frequencies.append(frequency)
            if snr_db is None:
                levels[place] = noise.snr_db_at(POWER, frequency.variance)
    if not frequencies:
        raise InputError("the field points along its own directions, as no far field does; check the file's columns")
    return BoxProblem(measurements, domain, levels, snr_db is not None, stated.spacing is not None, tuple(frequencies))


def _most_points(sizes: list[int]) -> int:
    affordable = min(PATTERN_BYTES // (12 * sum(sizes)), PRODUCTS // max(sizes) ** 2)
    return min(max(affordable, FEW_POINTS), MOST_POINTS)


def _memory(sizes: list[int]) -> int:
    """The matrices and the points' patterns of each frequency, and the work on the largest."""
    patterns = 12 * _most_points(sizes) * (sum(sizes) + 2 * max(sizes))
    return 80 * sum(size**2 for size in sizes) + patterns + 100 * max(sizes) ** 2


def _normal(domain: Domain) -> int | None:
    return domain.support.axis if isinstance(domain.support, Plane) else None


def _check_size(wavenumbers: np.ndarray, domain: Domain) -> None:
    assert domain.spacing is not None
    side, normal = domain.cube.side, _normal(domain)
    wavelengths = side * wavenumbers[-1] / (2 * np.pi)
    largest, finest = (LARGEST_CUBE, FINEST_CUBE) if normal is None else (LARGEST_SQUARE, FINEST_SQUARE)
    if wavelengths > largest:
        remedy = "give a smaller --side, or leave out the highest frequencies with --frequencies"
        if normal is None:
            remedy += f"; on a plane, such as --support z=0, the limit is {LARGEST_SQUARE:g}"
        raise InputError(
            f"a side of {side:.4g} is {wavelengths:.1f} wavelengths, and the limit is {largest:g}: {remedy}"
        )
    if side / domain.spacing > finest:
        raise InputError(
            f"a spacing of {domain.spacing:.4g} divides the side into more than {finest} steps: "
            f"give a --spacing of at least {1.001 * side / finest:.4g}, or a smaller --side"
        )
    needed = _memory([real_basis.expected_size(wavenumber, domain.box) for wavenumber in wavenumbers])
    if needed > LARGEST_MEMORY:
        raise InputError(
            f"{len(wavenumbers)} frequencies on a side of {wavelengths:.1f} wavelengths need {needed / 2**30:.0f} GB, "
            f"and the limit is {LARGEST_MEMORY / 2**30:.0f} GB: choose fewer with --frequencies, give a smaller "
            "--side, or confine the current to a plane with --support"
        )


def _held_out(measurements: Measurements, side: float, seed: int) -> np.ndarray:
    """Whether each row is held out, in patches about a beam wide: any prior predicts a direction from its neighbours.

    A direction goes with its opposite, which keeps the equations of a whole sphere real.
    """
    if len(measurements) < FEWEST_SAMPLES:
        return np.zeros(len(measurements), bool)
    # A slanted frame puts no direction of a regular grid on a patch's edge.
    directions = measurements.directions @ Rotation.from_rotvec([0.5, 0.7, 1.1]).as_matrix()
    directions *= np.copysign(1, directions[:, :1])
    width = min(WIDEST_PATCH, 2 * np.pi / (measurements.distinct_wavenumbers[-1] * side))
    for _ in range(8):
        cells = np.floor(directions / width).astype(np.int64)
        patches, numbers = np.unique(cells @ [2**40, 2**20, 1], return_inverse=True)
        if len(patches) >= FEWEST_PATCHES:
            break
        width /= 2
    return held_groups(numbers, generator(seed, Stream.HOLD_OUT))


def _reduce(
    place: int, samples: Measurements, is_held: np.ndarray, domain: Domain, snr_db: float | None
) -> Frequency | None:
    forward = forward_of(samples, domain.ground)
    readings = forward.readings(samples.values)
    if (peak := np.abs(readings).max()) == 0:
        return None
    scale = float(peak * np.linalg.norm(readings / peak) / np.sqrt(POWER * len(readings)))
    readings /= scale
    if is_held.mean() > 0.5:
        is_held = np.zeros_like(is_held)
    masks = [np.resize(rows, forward.count) for rows in (~is_held, is_held)]
    variance = None if snr_db is None else noise.variance_at(POWER, snr_db)

    if forward.count < FEW_VALUES * real_basis.expected_size(forward.wavenumber, domain.box):
        own = ReadingBasis(forward)
        fitted, held = (own.reduce(readings, mask) for mask in masks)
        if variance is None:
            places = points.everywhere(domain, points.spacings(domain, 2 * np.pi / forward.wavenumber)[0])
            covariance = own.white_covariance(places)
            span = pivoted_cholesky(covariance, 1e-10 * covariance.diagonal().real.max())[0]
            variance = noise.find_variance((fitted + held).within(span))
        return Frequency(place, scale, own, fitted, held, variance)

    full = real_basis.build(forward.wavenumber, domain.box)
    fitted, held = (full.reduce(forward.select(mask[: forward.size]), readings[mask]) for mask in masks)
    whole, roots = fitted + held, np.sqrt(full.powers)
    if variance is None:
        white = replace(whole, gram=roots[:, None] * whole.gram * roots, projection=roots * whole.projection)
        variance = noise.find_variance(white)
    size = int(np.flatnonzero(full.powers * whole.energy > NEGLIGIBLE * variance).max(initial=2)) + 1
    return Frequency(place, scale, full.first(size), fitted.first(size), held.first(size), variance)
