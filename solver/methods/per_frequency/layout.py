"""What both methods start from in a box: its points, and each frequency's samples in their quickest form."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from mcviewer.solver.methods.per_frequency import noise, points, real_basis
from mcviewer.solver.methods.per_frequency.basis import Basis, ReadingBasis, SkeletonBasis, pivoted_cholesky
from mcviewer.solver.methods.per_frequency.dense_fit import DenseFrequency
from mcviewer.solver.methods.per_frequency.equations import Equations
from mcviewer.solver.methods.per_frequency.fit import POWER, Frequency
from mcviewer.solver.methods.per_frequency.iterative_fit import IterativeFrequency
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.forward import FarFieldForward, forward_of
from mcviewer.solver.operators.linear import Forward
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator

# Matrices are used up to this many patterns at one frequency, and this many bytes in all. On a plane they give out
# sooner: its depth is known, so there the fit without them is as good.
LARGEST_BASIS, LARGEST_FLAT_BASIS, DENSE_BYTES = 3500, 1000, 3 * 2**30
# The finer points number between these two, as far as their patterns' bytes and one frequency's products allow.
FEW_POINTS, MOST_POINTS = 2500, 12_000
PATTERN_BYTES, PRODUCTS = 2**29, 15 * 10**8
# Without matrices they number at most this, and a point and a reading take about so many bytes.
MOST_ITERATED_POINTS, POINT_BYTES, READING_BYTES = 60_000, 4000, 400
# A third halving of the spacing pays only where the noise is under this share of the samples' energy.
PRECISE = 1e-8
# Patches of the sphere are held out. It has at least this many, of at most this width in radians.
FEWEST_PATCHES, WIDEST_PATCH = 40, 0.3
# Of fewer samples than this none can be spared, and so few would not tell the priors apart.
FEWEST_SAMPLES, FEWEST_PROBED = 300, 100
# A pattern of the basis is dropped when a current that fills the box would give it this share of the noise.
NEGLIGIBLE = 1e-3
# Readings that number less than this share of the basis' patterns are fitted as they are.
FEW_READINGS = 0.4


@dataclass(frozen=True, eq=False)
class Layout:
    """`frequencies` leaves out those at which the field is zero. Each of the `spacings` is half the one before."""

    measurements: Measurements | Scan
    domain: Domain
    frequencies: tuple[Frequency, ...]
    spacings: list[float]
    most_points: int
    memory: int
    snr_db: float | None
    spacing_is_stated: bool

    @property
    def components(self) -> int:
        return self.frequencies[0].forward.components

    def dipoles(self, places: np.ndarray, moments: np.ndarray) -> Dipoles:
        """In the user's frame and units, from the scaled moments of `frequencies`."""
        wavenumbers = self.measurements.distinct_wavenumbers.copy()
        scaled = np.zeros((len(wavenumbers), len(places), self.components), complex)
        for frequency, values in zip(self.frequencies, moments, strict=True):
            scaled[frequency.place] = frequency.scale * values.astype(complex)
        return Dipoles.of_stacked(wavenumbers, places, scaled, self.domain.ground, self.domain.sources)

    def levels(self, variances: list[float]) -> list[float]:
        """The SNR in dB at every frequency: as stated, or from the noise's variance at each of `frequencies`."""
        levels = np.full(len(self.measurements.distinct_wavenumbers), noise.BEST_SNR_DB)
        levels[[frequency.place for frequency in self.frequencies]] = [noise.snr_db_at(POWER, v) for v in variances]
        return [float(level if self.snr_db is None else self.snr_db) for level in levels]


def lay_out(measurements: Measurements | Scan, domain: Domain, snr_db: float | None, seed: int) -> Layout:
    """The `domain` has its cube. With `snr_db` None, the noise is found from the data."""
    wavenumbers, is_stated = measurements.distinct_wavenumbers, domain.spacing is not None
    if not is_stated:
        domain = replace(domain, spacing=points.default_spacing(domain, 2 * np.pi / wavenumbers[-1]))
    spacings = points.spacings(domain, 2 * np.pi / wavenumbers[-1])
    counts = (1 if isinstance(measurements, Scan) else 2) * np.bincount(measurements.frequency_numbers)
    patterns = [real_basis.expected_size(wavenumber, domain.box) for wavenumber in wavenumbers]
    sizes = [int(count) if count < FEW_READINGS * size else size for count, size in zip(counts, patterns, strict=True)]
    first = points.everywhere(domain, spacings[0])
    most = min(max(min(PATTERN_BYTES // (12 * sum(sizes)), PRODUCTS // max(sizes) ** 2), FEW_POINTS), MOST_POINTS)
    # The matrices and the points' patterns of each frequency, and the work on the largest.
    bytes_each = 12 if isinstance(measurements, Measurements) and domain.sources != BOTH else 48
    memory = bytes_each * max(most, len(first)) * (sum(sizes) + 2 * max(sizes))
    memory += 80 * sum(size**2 for size in sizes) + 100 * max(sizes) ** 2
    largest = LARGEST_FLAT_BASIS if isinstance(domain.support, Plane) else LARGEST_BASIS
    if not (is_dense := max(sizes) <= largest and memory <= DENSE_BYTES):
        most = MOST_ITERATED_POINTS
        memory = max(most, len(first)) * (POINT_BYTES + 400 * len(sizes)) + READING_BYTES * int(counts.sum())

    is_held, frequencies = _held_out(measurements, domain.extent, seed), []
    variance = None if snr_db is None else noise.variance_at(POWER, snr_db)
    for place, rows in enumerate(measurements.rows_by_frequency()):
        forward = forward_of(measurements.select(rows), domain.ground, domain.sources)
        readings = forward.readings(measurements.values[rows])
        if (peak := np.abs(readings).max()) == 0:
            continue
        scale = float(peak * np.linalg.norm(readings / peak) / np.sqrt(POWER * len(readings)))
        readings, held = readings / scale, np.resize(is_held[rows] & (is_held[rows].mean() <= 0.5), forward.count)
        samples = place, scale, forward, readings, held
        if is_dense:
            frequency: Frequency = DenseFrequency(
                *samples, *_reduce(forward, readings, held, domain, spacings[0], variance)
            )
        else:
            iterative = IterativeFrequency(*samples, variance or 0.0)
            frequency = iterative if variance else iterative.with_noise_found(first)
        frequencies.append(frequency)
    if not frequencies:
        raise InputError("the field points along its own directions, as no far field does; check the file's columns")
    if not is_stated and min(part.variance / part.energy for part in frequencies) > PRECISE:
        spacings = spacings[:3]
        domain = replace(domain, spacing=spacings[-1])
    return Layout(measurements, domain, tuple(frequencies), spacings, most, memory, snr_db, is_stated)


def _held_out(measurements: Measurements | Scan, side: float, seed: int) -> np.ndarray:
    """Whether each row is held out, in patches about a beam wide: any prior predicts a direction from its neighbours.

    A direction goes with its opposite, which keeps the equations of a whole sphere real.
    """
    if len(measurements) < (FEWEST_PROBED if isinstance(measurements, Scan) else FEWEST_SAMPLES):
        return np.zeros(len(measurements), bool)
    if isinstance(measurements, Scan):
        return held_groups(measurements.place_numbers, generator(seed, Stream.HOLD_OUT))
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
    forward: Forward, readings: np.ndarray, held: np.ndarray, domain: Domain, spacing: float, variance: float | None
) -> tuple[float, Basis, Equations, Equations]:
    """The noise's variance, a basis, and in it the equations of all the readings and of the held-out ones."""
    if forward.count < FEW_READINGS * real_basis.expected_size(forward.wavenumber, domain.box):
        own = ReadingBasis(forward)
        whole = own.reduce(readings, np.ones_like(held))
        if variance is None:
            covariance = own.white_covariance(points.everywhere(domain, spacing))
            span = pivoted_cholesky(covariance, 1e-10 * covariance.diagonal().real.max())[0]
            variance = noise.find_variance(whole.within(span))
        return variance, own, whole, own.reduce(readings, held)

    if not isinstance(forward, FarFieldForward) or forward.sources == BOTH:
        size = real_basis.expected_size(forward.wavenumber, domain.box)
        skeleton = SkeletonBasis.of(forward, points.everywhere(domain, spacing / 2), size)
        fitted, spared = (
            skeleton.reduce(forward.select(mask[: forward.size]), readings[mask]) for mask in (~held, held)
        )
        return variance or noise.find_variance(fitted + spared), skeleton, fitted + spared, spared

    full = real_basis.build(forward.wavenumber, domain.box)
    fitted, spared = (full.reduce(forward.select(mask[: forward.size]), readings[mask]) for mask in (~held, held))
    whole, roots = fitted + spared, np.sqrt(full.powers)
    if variance is None:
        white = replace(whole, gram=roots[:, None] * whole.gram * roots, projection=roots * whole.projection)
        variance = noise.find_variance(white)
    size = int(np.flatnonzero(full.powers * whole.energy > NEGLIGIBLE * variance).max(initial=2)) + 1
    return variance, full.first(size), whole.first(size), spared.first(size)
