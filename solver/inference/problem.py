"""All that a method gets: a source space, and the readings of each frequency with their forward operator."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from mcviewer.solver.inference import noise, reduction
from mcviewer.solver.inference.noise import POWER
from mcviewer.solver.inference.zero_field import ZeroField, matrix_bytes
from mcviewer.solver.machine import free_bytes
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import step_of
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.operators.linear import Forward
from mcviewer.solver.pulse import pulse
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator
from mcviewer.solver.spaces.space import Prior, Space

# Matrices are used up to this many bytes in all.
DENSE_BYTES = 3 * 2**30
# With matrices the points number between these two, as far as their patterns' bytes and one frequency's products allow.
FEW_POINTS, MOST_POINTS = 2500, 12_000
PATTERN_BYTES, PRODUCTS = 2**29, 15 * 10**8
# Without matrices they number at most this, and a point and a reading take about so many bytes.
MOST_ITERATED_POINTS, POINT_BYTES, READING_BYTES = 60_000, 4000, 500
# Probes within this many wavelengths of the source resolve their own distance or step, whatever the wavelength.
CLOSE = 0.12
# Patches of the sphere are held out. It has at least this many, of at most this width in radians.
FEWEST_PATCHES, WIDEST_PATCH = 40, 0.3
# Of fewer samples than this none can be spared, and so few would not tell two priors apart.
FEWEST_SAMPLES, FEWEST_PROBED = 300, 100


@dataclass(frozen=True, eq=False)
class Frequency:
    """The `readings` of the `samples` at `distinct_wavenumbers[place]`, divided by `scale`."""

    place: int
    samples: Measurements | Scan
    forward: Forward
    scale: float
    readings: np.ndarray
    is_held: np.ndarray
    space: Space
    stated_variance: float | None

    @property
    def count(self) -> int:
        return len(self.readings)

    @property
    def energy(self) -> float:
        return POWER * self.count

    @property
    def held_energy(self) -> float:
        return float(np.abs(self.readings) ** 2 @ self.is_held)

    @cached_property
    def column_energy(self) -> float:
        """That of the readings of a unit dipole, on average over the space and the axes."""
        some = self.forward.select(np.arange(0, self.forward.size, 1 + self.forward.size // 500))
        low, high = self.space.domain.box
        places = np.random.default_rng(0).uniform(low, high, (16, 3))
        return float(np.median(np.mean(np.abs(some.columns(places)) ** 2, axis=(1, 2))) * self.count)

    @cached_property
    def reduction(self) -> reduction.Reduction:
        return reduction.reduce(self.forward, self.readings, self.is_held, self.space, self.stated_variance)


@dataclass(frozen=True, eq=False)
class Problem:
    """`frequencies` leaves out those at which the field is zero. With no `snr_db`, the data show the noise.

    The `measurements` and the `space` have been corrected by the `setup`. Phases that were not measured have been
    found, and leave the field with the `phase_errors` (F,).
    """

    measurements: Measurements | Scan
    space: Space
    frequencies: tuple[Frequency, ...]
    snr_db: float | None
    setup: Setup
    phase_errors: np.ndarray | None = None

    @classmethod
    def of(
        cls,
        measurements: Measurements | Scan,
        space: Space,
        snr_db: float | None = None,
        seed: int = 0,
        setup: Setup | None = None,
    ) -> "Problem":
        domain, frequencies = space.domain, []
        is_held = _held_out(measurements, domain.extent, seed)
        variance = None if snr_db is None else noise.variance_at(POWER, snr_db)
        for place, rows in enumerate(measurements.rows_by_frequency()):
            pulse()
            forward = forward_of(samples := measurements.select(rows), domain.ground, domain.sources)
            readings = forward.readings(samples.values)
            if (peak := np.abs(readings).max()) > 0:
                scale = float(peak * np.linalg.norm(readings / peak) / np.sqrt(POWER * len(readings)))
                held = np.resize(is_held[rows] & (is_held[rows].mean() <= 0.5), forward.count)
                frequencies.append(Frequency(place, samples, forward, scale, readings / scale, held, space, variance))
        if not frequencies:
            raise InputError(
                "the field points along its own directions, as no far field does; check the file's columns"
            )
        problem = cls(measurements, space, tuple(frequencies), snr_db, setup or Setup())
        if (needed := problem.memory) > (free := free_bytes()):
            raise InputError(
                f"a source of this size in wavelengths needs about {needed / 1e9:.3g} GB of memory and "
                f"{free / 1e9:.3g} GB is free; give --support, a smaller --side, smaller elements or fewer "
                "--frequencies, or close other programs"
            )
        # A surface that is not closed is refused before the solve.
        _ = problem.zero_field
        return problem

    @property
    def domain(self) -> Domain:
        return self.space.domain

    @property
    def wavenumbers(self) -> np.ndarray:
        return np.array([frequency.forward.wavenumber for frequency in self.frequencies])

    @cached_property
    def detail(self) -> float | None:
        """The blur that suits the current, where that is not the usual share of the wavelength."""
        if isinstance(scan := self.measurements, Scan):
            close = CLOSE * 2 * np.pi / self.wavenumbers[-1]
            gap = KDTree(scan.probes).query(self.space.places, distance_upper_bound=close)[0].min()
            if (resolution := max(gap, step_of(scan.probes))) < close:
                return float(resolution / 2)
        return self.space.detail

    def at_most(self, count: float) -> "Problem":
        """With no more frequencies than this: the middle one, and others spread over the band."""
        if len(self.frequencies) <= count:
            return self
        spread = np.linspace(0, len(self.frequencies) - 1, int(count) - 1).round().astype(int)
        return replace(
            self, frequencies=tuple(self.frequencies[n] for n in sorted({*spread, len(self.frequencies) // 2}))
        )

    @cached_property
    def _pattern_counts(self) -> list[int]:
        return [reduction.pattern_count(frequency.forward, self.space) for frequency in self.frequencies]

    def most_points(self, uses_matrices: bool) -> int:
        if not uses_matrices:
            return MOST_ITERATED_POINTS
        sizes = self._pattern_counts
        return min(max(min(PATTERN_BYTES // (12 * sum(sizes)), PRODUCTS // max(sizes) ** 2), FEW_POINTS), MOST_POINTS)

    def _dense_bytes(self, prior: Prior) -> int:
        """The matrices and the points' patterns of each frequency, and the work on the largest."""
        sizes, points = self._pattern_counts, max(len(prior.points), 0 if prior.is_final else self.most_points(True))
        # Only the patterns of a far field in a box are real.
        is_real = isinstance(self.measurements, Measurements) and self.space.dipoles is None
        each = 12 if is_real and self.space.components == 3 else 16 * self.space.components
        own = 0 if self.space.dipoles is None else 48 * int(np.prod(self.space.dipoles[1].shape[:2])) ** 2
        return (
            each * points * (sum(sizes) + 2 * max(sizes)) + 80 * sum(n**2 for n in sizes) + 100 * max(sizes) ** 2 + own
        )

    def uses_matrices(self, prior: Prior) -> bool:
        return max(self._pattern_counts) <= prior.most_patterns and self._dense_bytes(prior) <= DENSE_BYTES

    @cached_property
    def memory(self) -> int:
        """About the most bytes that a solve holds."""
        prior, readings = self.space.prior(True), sum(frequency.count for frequency in self.frequencies)
        more = 3 * matrix_bytes(self.domain) if self.domain.zero_field else 0
        if self.uses_matrices(prior):
            return self._dense_bytes(prior) + 100 * readings + more
        points = max(len(prior.points), 0 if prior.is_final else MOST_ITERATED_POINTS)
        # The fast form's grid has some three cells to a wavelength, in each of its threads.
        cells = np.prod(3.2 * np.ptp(self.domain.box, axis=0) * self.wavenumbers[-1] / (2 * np.pi) + 8)
        return int(200 * cells) + points * (POINT_BYTES + 400 * len(self.frequencies)) + READING_BYTES * readings + more

    @cached_property
    def zero_field(self) -> ZeroField | None:
        return ZeroField(self.domain) if self.domain.zero_field else None

    def presented(self, currents: list[Dipoles]) -> list[Dipoles]:
        """Currents with the same readings, in the form that the user asked for."""
        return currents if self.zero_field is None else self.zero_field.imposed_on(currents)

    def dipoles(self, points: np.ndarray, moments: np.ndarray) -> Dipoles:
        """In the user's units, from the scaled moments of `frequencies`. Any other frequency has none."""
        wavenumbers = self.measurements.distinct_wavenumbers.copy()
        scaled = np.zeros((len(wavenumbers), len(points), self.space.components), complex)
        for frequency, values in zip(self.frequencies, moments, strict=False):
            scaled[frequency.place] = frequency.scale * values.astype(complex)
        return Dipoles.of_stacked(wavenumbers, points.copy(), scaled, self.domain.ground, self.domain.sources)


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
