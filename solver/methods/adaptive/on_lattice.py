"""adaptive on the lattice, with the short cuts that large orders allow."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.estimation.radial_power import POWER_FLOOR, RadialPower
from mcviewer.solver.methods.adaptive import rounds
from mcviewer.solver.methods.adaptive.blending import FEWEST_PAIRS, Blend, readings
from mcviewer.solver.methods.adaptive.envelope import Prior, Schedule
from mcviewer.solver.methods.adaptive.lattice_squares import LatticeSampling
from mcviewer.solver.methods.adaptive.least_squares import OVERSAMPLING, Sampling
from mcviewer.solver.methods.adaptive.terms import Term, lattice_terms
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.on_lattice import Observation
from mcviewer.solver.sources import hold_out, sampling
from mcviewer.solver.thread_pool import ThreadPool, pool_size

# Up to this order, threads would mostly wait for the interpreter's lock.
LARGEST_ON_ONE_THREAD = 12
# Modes whose power is under this share of their noise are not fitted, save for a margin, or below the least order.
NEGLIGIBLE_SNR, MARGIN, LEAST_ORDER = 1e-3, 1.2, 14
# Up to this order a fit is quick. Above it, so many first rounds are rough, losing priors are dropped early, and the
# fit to all the samples goes on from the weighed one and repeats only so many of its last rounds.
THOROUGH_ORDER, ROUGH_ROUNDS, REPEATED_ROUNDS = 15, 5, 7
# From this round on, a prior is dropped if its error has settled, or if it will stay hopelessly far behind with gains
# that shrink by this factor in each round. That halves the time at order 18, at no cost in accuracy.
FIRST_CUT, SETTLED_DB, HOPELESS_DB, SLOWING = 4, 0.1, 3.0, 0.8
# Above this order, priors are first weighed at half of it.
SCOUTED_ORDER = 30


class LatticeBlend(Blend):
    # From smooth bumps of one width, through mixed widths and edges, to points.
    priors = Prior(1.0, 1.2, 4), Prior(0.7, 0.7, 2), Prior(0.0, 0.75, 2), Prior(0.0, 0.38, 0)
    schedule = Schedule(rounds=16, last_floor=2.2e-7, tolerance=3e-3, steps=20)
    sampling = LatticeSampling

    def __init__(self, term: Term, order: int, powers: list[RadialPower], held: np.ndarray) -> None:
        self._whole, self._whole_order, self._power = term, order, powers[0]
        extents = np.abs(term.positions).max(axis=1)
        above_noise = [
            one.at(term.radii) > NEGLIGIBLE_SNR * (one.variance * term.noise + POWER_FLOOR) for one in powers
        ]
        reach = max(extents[np.any(above_noise, axis=0)].max(initial=0), extents.min())
        self.order = min(order, max(LEAST_ORDER, int(np.ceil(MARGIN * reach))))
        super().__init__(term.select(extents <= self.order), self.order, powers, held)
        for one in self.candidates:
            one.fit.rough_rounds = ROUGH_ROUNDS * (self.order > THOROUGH_ORDER)

    def note_round(self) -> None:
        super().note_round()
        if self.order <= THOROUGH_ORDER:
            return
        weights = self._error_weights()
        paths = {one: 10 * np.log10(one.losses(weights)) for one in self.candidates}
        best = min(path.min() for path in paths.values())
        for one, path in paths.items():
            # Early errors jump about, so any movement counts as a gain.
            moved = np.ptp(path[-3:])
            to_come = moved / 2 * np.sum(SLOWING ** np.arange(1, one.rounds - len(path) + 1))
            if len(path) >= FIRST_CUT and (moved < SETTLED_DB or path.min() - to_come > best + HOPELESS_DB):
                one.rounds = len(path)

    def _refit(self, sampling: Sampling) -> None:
        if self.order <= THOROUGH_ORDER:
            return super()._refit(sampling)
        for one in self.candidates:
            # One that was no worse at the end goes on, since its lowest modes are slow to settle.
            if one.rounds == one.fit.rounds:
                one.rounds = min(self.schedule.rounds, one.rounds + REPEATED_ROUNDS - 1)
            one.fit.resume(sampling, max(one.rounds - REPEATED_ROUNDS, 1))

    def cubes(self) -> np.ndarray:
        """Beyond the fitted order, the samples go through a Wiener filter."""
        term, cubes = self._whole, np.pad(super().cubes(), [(0, 0), *[(self._whole_order - self.order,) * 2] * 3])
        outer = term.select(np.abs(term.positions).max(axis=1) > self.order)
        power = self._power.at(outer.radii) + POWER_FLOOR
        cubes.flat[outer.rows] = term.scale * outer.values[:, 0] * power / (power + self._power.variance * outer.noise)
        return cubes


def _threads(order: int) -> int:
    return pool_size() if order > LARGEST_ON_ONE_THREAD else 1


def solve(observation: Observation, parameters: Parameters) -> Iterator[Iterate]:
    model, samples, variance = observation.model, observation.far_field, assumed_variance(observation)
    held = np.zeros(observation.observed.size, bool)
    if np.count_nonzero(observation.observed) >= 2 * FEWEST_PAIRS:
        random = sampling.generator(parameters.seed, sampling.Stream.HOLD_OUT)
        held[samples.positions] = hold_out.held_rows(samples, random)

    def blend_of(term: Term, order: int) -> LatticeBlend:
        return LatticeBlend(term, order, readings(term, variance, order), held | held[::-1])

    terms = lattice_terms(observation)
    blends = {name: blend_of(term, model.order) for name, term in terms.items()}
    with ThreadPool(_threads(model.order)) as pool:
        for term, blend in zip(terms.values(), blends.values(), strict=True):
            inner = np.abs(term.positions).max(axis=1) <= blend.order // 2
            if blend.order > SCOUTED_ORDER and blend.is_weighing and inner.any():
                scout, snapshot = (
                    blend_of(term.select(inner), blend.order // 2),
                    partial(rounds.spectrum, blends, model),
                )
                for number, total in rounds.weigh([scout], pool):
                    yield Iterate(number, total, snapshot, stage="finding the source's rough shape")
                kept = {one.prior for one in scout.candidates}
                blend.candidates = [one for one in blend.candidates if one.prior in kept]
        yield from rounds.solve(blends, model, pool)


def memory(order: int, parameters: Parameters) -> int:
    fits, points = 2 * len(LatticeBlend.priors) + 2, (2 * order + 1) ** 3
    return round(4 * points * OVERSAMPLING**3) * (20 * _threads(order) + fits) + points * (30 * fits + 300)
