"""A current that flows only along known wires. docs/reference/antenna-methods.md has the method.

The prior's powers and the noise follow the fixed-point rules of M. E. Tipping, "Sparse Bayesian Learning and the
Relevance Vector Machine" (2001), with the sums taken over each group of sources.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.methods.per_frequency.wire_fit import Fit, Prior, Radiation
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.measurements import Measurements, SampleRows
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.operators.forward import forward_of, radiate
from mcviewer.solver.scoring import misfit
from mcviewer.solver.sources import directions

# Segments are cut into parts of at most so many shortest wavelengths: the first step that gives few parts, or the last.
STEPS, FEW_PARTS, MOST_PARTS = (1 / 30, 1 / 20, 1 / 10), 1500, 8000
# The cube reaches this many shortest wavelengths beyond the wires.
MARGIN = 0.125
# The loop ends when no frequency's current changes by more than this share.
TOLERANCE, MOST_ROUNDS = 2e-3, 40
# The noise's variance at the start, as a share of the samples' power, and the least that counts.
FIRST_NOISE, LEAST_NOISE = 1e-3, 1e-7
# Frequencies within about this share of one another pool what they show of the powers.
NEIGHBOURLY = 0.05
# A group's power is drawn to that of its kind as if by so many measurements, and a kind's to that of all sources.
# So a wire that the data do not see keeps an error band.
GROUP_SHRINKAGE, KIND_SHRINKAGE = 0.3, 1e-3
# The draws from the posterior that give each segment's deviation, and those of them that serve as rivals.
DRAWS, RIVALS = 64, 6
CHECKED_DIRECTIONS = 1000


@dataclass(frozen=True, eq=False)
class WireProblem(Problem):
    """There is one dipole on each of the `parts`, and `counts` (S,) says how many parts each segment has."""

    measurements: Measurements | Scan
    domain: Domain
    parts: Wires
    counts: np.ndarray
    snr_db: float | None
    misfit_remedy = (
        "The wires cannot explain the data: check that they have the data's origin, axes and size, and the ground, "
        "or solve without them to see what else radiates."
    )

    @property
    def memory(self) -> int:
        wavenumbers, count = self.measurements.distinct_wavenumbers, len(self.parts)
        readings = 2 * np.bincount(self.measurements.frequency_numbers)
        modes = np.minimum(np.minimum(readings, count), 4 * (wavenumbers * self.domain.cube.side + 6) ** 2)
        return int(16 * count * (2 * count + 4 * modes.sum() + 8 * modes.max()))

    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        return _Solver(self, learns).run()

    def warnings(self) -> list[str]:
        return coverage.shape_warnings(self.measurements)

    def place_warnings(self, dipoles: Dipoles) -> list[str]:
        """Wires leave little freedom, so a misfit that would pass for a chamber's echoes already counts."""
        measured = directions.at_most(self.measurements, CHECKED_DIRECTIONS)
        predicted = radiate(dipoles, measured)
        found, scatter = misfit.misfit(measured, predicted), misfit.scatter(measured, predicted)
        is_suspect = found > max(misfit.HARMLESS_MISFIT, misfit.FAR_ABOVE * scatter)
        if not is_suspect or misfit.misfit_warning(measured, predicted, self.snr_db):
            return []
        return [f"The misfit of {found:.0%} is no noise, though it may be echoes. {self.misfit_remedy}"]

    def at_middles(self, currents: np.ndarray) -> np.ndarray:
        """From the parts' currents, on the last axis, to those at the middle of each segment."""
        starts = np.cumsum(self.counts) - self.counts
        return np.asarray(currents[..., starts + (self.counts - 1) // 2] + currents[..., starts + self.counts // 2]) / 2


def prepare(measurements: Measurements | Scan, domain: Domain, snr_db: float | None) -> WireProblem:
    """The wires settle the cube. A stated spacing is the longest that a part may be."""
    wires, wavelength = domain.support, 2 * np.pi / float(measurements.distinct_wavenumbers[-1])
    assert isinstance(wires, Wires)
    for step in [domain.spacing] if domain.spacing else wavelength * np.array(STEPS):
        counts = np.ceil(wires.lengths / step)
        if counts.sum() <= FEW_PARTS:
            break
    if counts.sum() > MOST_PARTS:
        raise InputError(
            f"the wires are {wires.lengths.sum() / wavelength:,.0f} wavelengths long and need {counts.sum():,.0f} "
            f"points, and the limit is {MOST_PARTS:,}: check the deck's unit (a GS card scales it to metres), or "
            "give fewer segments, a wider --spacing or lower --frequencies"
        )
    cube, counts = Cube.around(wires.segments.reshape(-1, 3), MARGIN * wavelength), counts.astype(int)
    domain = replace(domain, center=cube.center, side=cube.side)
    return WireProblem(measurements, domain, wires.divided(counts), counts, snr_db)


class _Solver:
    """`_fits` has each frequency that is not silent, by its place."""

    def __init__(self, problem: WireProblem, learns: bool) -> None:
        self._problem, self._learns = problem, learns
        self._wavenumbers = problem.measurements.distinct_wavenumbers
        self._currents = np.zeros((len(self._wavenumbers), len(problem.parts)), complex)
        self._fits: dict[int, Fit] = {}
        self._stated = None if problem.snr_db is None else noise.variance_at(1.0, problem.snr_db)

    def run(self) -> Iterator[Iterate[Dipoles]]:
        problem, count = self._problem, len(self._wavenumbers)
        step = partial(Iterate, total=(MOST_ROUNDS + 1) * count, snapshot=self._snapshot, stage="fitting the wires")
        for place, samples in enumerate(problem.measurements.by_frequency()):
            if forward_of(samples, None).readings(samples.values).any():
                self._fits[place] = self._first_fit(samples)
                self._take(place)
            yield step(place + 1)
        if not self._fits:
            raise InputError("the far field has no part across its directions, so it shows no source; check the file")

        strays = dict.fromkeys(self._fits, 0.0)
        for number in range(1, MOST_ROUNDS + 1):
            change = 0.0
            for (place, fit), powers in zip(self._fits.items(), self._better_powers(), strict=True):
                # The residual soon settles, and it is dear to look at: in rounds 2, 4, 8 and so on.
                if number > 1 and number.bit_count() == 1:
                    strays[place] = self._model_variance(fit)
                fit.powers, fit.variance = powers, max(self._stated or fit.white_variance(), strays[place], LEAST_NOISE)
                fit.update()
                change = max(change, self._take(place))
                yield step(number * count + place + 1)
            if converged := number >= 4 and change < TOLERANCE:
                break
        yield self._last(number, converged)

    def _first_fit(self, samples: SampleRows) -> Fit:
        parts, ground = self._problem.parts, self._problem.domain.ground
        radiation = Radiation(samples, parts, ground)
        prior = Prior.of_waves(parts, ground is not None, radiation.wavenumber) if self._learns else Prior.plain(parts)
        return Fit(radiation, prior, FIRST_NOISE)

    def _model_variance(self, fit: Fit) -> float:
        """The noise that stands for the wires' own errors. The parts of one segment are out of place together."""
        wires, counts, currents = self._problem.domain.support, self._problem.counts, fit.currents()
        assert isinstance(wires, Wires)
        scatter = wires.scatter * np.sqrt(np.repeat(counts, counts))
        return max(fit.radiation.stray_variance(currents), fit.radiation.misplacement_variance(currents, scatter))

    def _take(self, place: int) -> float:
        """Keep a frequency's current, and return the share by which it changed."""
        fit = self._fits[place]
        before, self._currents[place] = self._currents[place].copy(), fit.radiation.scale * fit.currents()
        return float(np.linalg.norm(self._currents[place] - before) / (np.linalg.norm(self._currents[place]) or 1))

    def _better_powers(self) -> Iterator[np.ndarray]:
        """For each fit: the energy of a group's sources, over the number of them that the data decide."""
        fits, logs = self._fits.values(), np.log(self._wavenumbers[list(self._fits)])
        weights = np.exp(-0.5 * ((logs[:, None] - logs) / NEIGHBOURLY) ** 2)
        energies, freedoms = weights @ [np.abs(fit.sources) ** 2 for fit in fits], weights @ [f.freedom for f in fits]
        for fit, energy, freedom in zip(fits, energies, freedoms, strict=True):
            powers = energy.sum() / max(freedom.sum(), np.finfo(float).tiny)
            for sets, shrinkage in (fit.prior.kinds, KIND_SHRINKAGE), (fit.prior.groups, GROUP_SHRINKAGE):
                total, decided = np.bincount(sets, energy)[sets], np.bincount(sets, freedom)[sets]
                powers = (total + shrinkage * powers) / (decided + shrinkage)
            yield powers

    def _dipoles(self, currents: np.ndarray) -> Dipoles:
        parts, ground = self._problem.parts, self._problem.domain.ground
        return Dipoles(self._wavenumbers.copy(), parts.centers, currents[..., None] * parts.spans, ground)

    def _snapshot(self) -> Dipoles:
        return self._dipoles(self._currents)

    def _last(self, rounds: int, converged: bool) -> Iterate[Dipoles]:
        problem, random = self._problem, np.random.default_rng(0)
        levels = np.full(len(self._wavenumbers), noise.BEST_SNR_DB)
        rivals = np.repeat(self._currents[None], RIVALS, axis=0)
        deviations = np.zeros((len(levels), len(problem.counts)))
        for place, fit in self._fits.items():
            levels[place] = noise.snr_db_at(1.0, self._stated or fit.white_variance())
            departures = fit.radiation.scale * fit.departures(DRAWS, random)
            deviations[place] = np.linalg.norm(problem.at_middles(departures), axis=0) / np.sqrt(DRAWS)
            rivals[:, place] += departures[:RIVALS]
        return Iterate(
            1,
            1,
            self._snapshot,
            details={"snr_db_by_frequency": levels.tolist(), "rounds": rounds, "converged": converged},
            rivals=lambda: map(self._dipoles, rivals),
            on_wires=lambda: (problem.at_middles(self._currents), deviations.copy()),
        )
