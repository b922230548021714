"""The source of a planar scan: a sheet of current, under a prior that is learnt from the scan."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.sheet import filled, find_sheet
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import noise, points
from mcviewer.solver.methods.per_frequency.problem import MIRRORED, Problem
from mcviewer.solver.methods.per_frequency.sheet_prior import SheetPrior
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH, ELECTRIC, MAGNETIC
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.operators.forward import forward_of, radiate
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator

MOST_POINTS = 500_000
# The prior is learnt at this many frequencies, until the current changes by under this share, or for so many rounds.
LEARNING_FREQUENCIES, TOLERANCE, MOST_ROUNDS = 4, 0.01, 8
# A solve ends at this share of its first residual, or after so many steps while learning, and at the end.
CG_TOLERANCE, LEARNING_STEPS, FINAL_STEPS = 1e-4, 30, 100
# The noise's variance is this share of the squared held-out error, which starts as the second figure.
NOISE_SHARE, FIRST_ERROR = 0.1, 0.1
# The kind of current that the probes do not suggest must cut the held-out error to this share.
LEAD = 0.8
# A rival's prior is the result's to this power, and so is flatter.
RIVAL_POWER = 0.5
# Symmetry is tried where the held-out error is above this. It halves the error of a horn from 30% of its scan.
WELL_SAMPLED = 0.03


@dataclass(frozen=True, eq=False)
class SheetProblem(Problem):
    """`is_held` marks the rows that judge the prior. The `domain` has its plane, its spacing and its kind of source."""

    measurements: Scan
    domain: Domain
    snr_db: float | None
    is_held: np.ndarray
    is_mirrored: bool
    misfit_remedy = "The sheet may miss part of the source: check --support, --side and --sources."

    @cached_property
    def points(self) -> np.ndarray:
        assert self.domain.spacing is not None
        return points.everywhere(self.domain, self.domain.spacing)

    @cached_property
    def components(self) -> list[int]:
        """Those of a stacked moment that lie in the sheet."""
        assert isinstance(self.domain.support, Plane)
        return [axis for axis in range(6 if self.domain.sources == BOTH else 3) if axis % 3 != self.domain.support.axis]

    @cached_property
    def flat_prior(self) -> SheetPrior:
        shape = [len(np.unique(self.points[:, axis])) for axis in self.components[:2]]
        return SheetPrior(np.ones((len(self.components), *shape), np.float32), np.ones(shape, np.float32))

    @property
    def memory(self) -> int:
        frequencies = len(self.measurements.distinct_wavenumbers)
        return len(self.points) * (3000 + 300 * frequencies) + 500 * len(self.measurements)

    def warnings(self) -> list[str]:
        return [MIRRORED] * self.is_mirrored

    def fit_at(self, place: int) -> "SheetFit":
        return SheetFit(self, self.measurements.frequency_numbers == place)

    def dipoles(self, currents: dict[int, np.ndarray]) -> Dipoles:
        """From the currents (T, n, m) at the frequencies in these places. The others have none."""
        wavenumbers = self.measurements.distinct_wavenumbers.copy()
        moments = np.zeros((len(wavenumbers), len(self.points), 3 * len(self.components) // 2), complex)
        for place, current in currents.items():
            moments[place][:, self.components] = current.reshape(len(current), -1).T
        return Dipoles.of_stacked(wavenumbers, self.points, moments, self.domain.ground, self.domain.sources)

    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        places = np.unique(self.measurements.frequency_numbers[self.measurements.values[:, 0] != 0]).tolist()
        currents: dict[int, np.ndarray] = {}
        snapshot = partial(self.dipoles, currents)
        prior, error = yield from self.learn(places, currents, learns)
        if learns and error > WELL_SAMPLED and (symmetric := self._prior_like(currents, True)).mirrors:
            symmetric, less = yield from self.learn(places, currents, learns, symmetric)
            if less < error:
                prior, error = symmetric, less
        for number, place in enumerate(places, 1):
            currents[place] = self.fit_at(place).solve(prior, self.variance(error), FINAL_STEPS)
            yield Iterate(number, len(places), snapshot, stage="solving each frequency")

        def rivals() -> Iterator[Dipoles]:
            flatter, random = prior.flatter(RIVAL_POWER), np.random.default_rng(0)
            others, drawn = {}, {}
            for place in places:
                fit, variance = self.fit_at(place), self.variance(error)
                others[place] = fit.solve(flatter, variance, LEARNING_STEPS)
                drawn[place] = currents[place] + fit.departure(prior, error**2, variance, random)
            yield from map(self.dipoles, (others, drawn))

        level = noise.snr_db_at(1.0, error**2) if self.snr_db is None else self.snr_db
        details = {"snr_db_by_frequency": [level] * len(self.measurements.distinct_wavenumbers)}
        yield Iterate(
            1,
            1,
            snapshot,
            details=details | {"spacing": self.domain.spacing, "mirrors": len(prior.mirrors)},
            rivals=rivals,
        )

    def variance(self, error: float) -> float:
        """The noise's, next to readings of unit power."""
        return NOISE_SHARE * error**2 if self.snr_db is None else noise.variance_at(1.0, self.snr_db)

    def _prior_like(self, currents: dict[int, np.ndarray], mirrored: bool) -> SheetPrior:
        wavenumbers = self.measurements.distinct_wavenumbers
        return SheetPrior.like({wavenumbers[place]: current for place, current in currents.items()}, mirrored)

    def learn(
        self, places: list[int], currents: dict[int, np.ndarray], learns: bool, start: SheetPrior | None = None
    ) -> Generator[Iterate[Dipoles], None, tuple[SheetPrior, float]]:
        """The prior, and its relative error on the held-out rows. It fills in `currents`."""
        spread = np.linspace(0, len(places) - 1, LEARNING_FREQUENCIES - 1).round().astype(int)
        fits = {places[number]: self.fit_at(places[number]) for number in sorted({*spread, len(places) // 2})}
        prior, error = start or self.flat_prior, FIRST_ERROR
        for number in range(1, MOST_ROUNDS + 1):
            before, variance = dict(currents), self.variance(min(error, FIRST_ERROR))
            for place, fit in fits.items():
                currents[place] = fit.solve(prior, variance, LEARNING_STEPS, holds_out=True)
                yield Iterate(number, MOST_ROUNDS, partial(self.dipoles, currents), stage="locating the current")
            misses, energy = np.sum([fit.held_out(currents[place]) for place, fit in fits.items()], axis=0)
            error = float(np.sqrt(misses / energy)) if energy else FIRST_ERROR
            if learns:
                prior = self._prior_like(currents, bool(prior.mirrors))
            changes = [
                np.linalg.norm(now - before.get(place, 0)) / np.linalg.norm(now) for place, now in currents.items()
            ]
            if max(changes) < TOLERANCE:
                break
        return prior, error


class SheetFit:
    """One frequency's readings, scaled to unit power. Currents (T, n, m) are in the user's units."""

    def __init__(self, problem: SheetProblem, rows: np.ndarray) -> None:
        self._problem, self._is_held = problem, problem.is_held[rows]
        self.forward = forward_of(problem.measurements.select(rows), problem.domain.ground, problem.domain.sources)
        self._wavenumber = float(problem.measurements.wavenumbers[rows][0])
        self.readings = self.forward.readings(problem.measurements.values[rows])
        self._scale = float(np.sqrt(np.mean(np.abs(self.readings) ** 2)))
        self._apply, self._adjoint = self.forward.fixed_at(problem.points)

    def apply(self, current: np.ndarray) -> np.ndarray:
        moments = np.zeros((len(self._problem.points), self.forward.components), np.complex64)
        moments[:, self._problem.components] = current.reshape(len(current), -1).T
        return self._apply(moments)

    def adjoint(self, readings: np.ndarray) -> np.ndarray:
        return self._adjoint(readings).T[self._problem.components].reshape(self._problem.flat_prior.envelope.shape)

    def solve(
        self,
        prior: SheetPrior,
        variance: float,
        steps: int,
        holds_out: bool = False,
        readings: np.ndarray | None = None,
    ) -> np.ndarray:
        """The most probable current, for the scan's own `readings` or others."""
        used, gain = ~(self._is_held & holds_out), self._draw(prior, np.random.default_rng(0))[1]
        share = gain / len(used)

        def back(values: np.ndarray) -> np.ndarray:
            return share * prior.adjoint(self.adjoint(values * used), self._wavenumber)

        def normal(weights: np.ndarray) -> np.ndarray:
            current = prior.current(weights, self._wavenumber)
            return gain * back(self.apply(current)) + float(variance / len(used)) * weights

        right = back((self.readings if readings is None else readings) / self._scale)
        weights = conjugate_gradients(normal, right, tolerance=CG_TOLERANCE, most_steps=steps).x
        return self._scale * gain * prior.current(weights.astype(complex), self._wavenumber)

    def held_out(self, current: np.ndarray) -> tuple[float, float]:
        """The squared error on the held-out rows, and their energy."""
        misses, readings = self.apply(current / self._scale) - self.readings / self._scale, self.readings / self._scale
        return float(np.abs(misses) ** 2 @ self._is_held), float(np.abs(readings) ** 2 @ self._is_held)

    def departure(self, prior: SheetPrior, power: float, variance: float, random: np.random.Generator) -> np.ndarray:
        """A draw of the error: a current from the prior, less what the fit makes of it under noise of this `power`."""
        current, gain = self._draw(prior, random)
        readings = gain * self.apply(current) + np.sqrt(power) * noise.gaussians(random, len(self.readings))
        return self._scale * gain * current - self.solve(
            prior, variance, LEARNING_STEPS, readings=self._scale * readings
        )

    def _draw(self, prior: SheetPrior, random: np.random.Generator) -> tuple[np.ndarray, float]:
        """A current from the prior, and the factor that gives its readings unit power."""
        current = prior.current(noise.gaussians(random, *prior.envelope.shape).astype(np.complex64), self._wavenumber)
        return current, float(np.mean(np.abs(self.apply(current)) ** 2) ** -0.5)


def prepare(scan: Scan, stated: Domain, normal: int, snr_db: float | None, seed: int) -> SheetProblem:
    """Unless the kind of source is stated, it is magnetic under probes of E alone, or what the data clearly prefer."""
    sheet = find_sheet(scan, stated, normal)
    domain, is_held = sheet.domain, held_groups(scan.place_numbers, generator(seed, Stream.HOLD_OUT))
    assert domain.spacing is not None
    if (count := np.prod(np.ptp(domain.box, axis=0) / domain.spacing + 1)) > MOST_POINTS:
        raise InputError(
            f"the sheet needs {count:,.0f} points, and the limit is {MOST_POINTS:,}: check the scan's unit of length, "
            "or give a smaller --side, a wider --spacing or lower --frequencies"
        )
    kinds = (
        [stated.sources] if stated.sources else [ELECTRIC, MAGNETIC] if scan.is_magnetic.any() else [MAGNETIC, ELECTRIC]
    )
    problems = [SheetProblem(scan, replace(domain, sources=kind), snr_db, is_held, sheet.is_mirrored) for kind in kinds]
    places = np.unique(scan.frequency_numbers[scan.values[:, 0] != 0])
    place, refocuses = int(places[len(places) // 2]), sheet.is_on_probes and not (stated.support or stated.center)
    if len(problems) == 1 and not refocuses:
        return problems[0]
    currents: list[dict[int, np.ndarray]] = [{} for _ in problems]
    errors = [_end_of(one.learn([place], found, True))[1] for one, found in zip(problems, currents, strict=True)]
    best = int(errors[-1] < LEAD * errors[0])
    if not refocuses:
        return problems[best]
    # This rough sheet fills the gaps, so that the source's own focus shows.
    grid = filled(scan.select(scan.frequency_numbers == place), normal)
    again = find_sheet(grid.with_values(radiate(problems[best].dipoles(currents[best]), grid)), stated, normal)
    if again.is_on_probes:
        return problems[best]
    deeper = find_sheet(scan, replace(stated, support=again.domain.support), normal).domain
    return replace(problems[best], domain=replace(deeper, sources=kinds[best]), is_mirrored=again.is_mirrored)


def _end_of(steps: Generator[Iterate[Dipoles], None, tuple[SheetPrior, float]]) -> tuple[SheetPrior, float]:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
