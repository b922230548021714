"""The constant phase and the delay that a cable adds, found from the fact that the current is real.

Opposite directions show them directly. Without those, they are the ones under which a compact current is likeliest,
which is less exact for sharp sources, most of all on a half sphere.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.estimation.instrument.compact_fit import Term, free_fit
from mcviewer.solver.estimation.instrument.inner_samples import InnerSamples, inner_samples
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of, opposite_rows

# Delays of either sign are searched up to this many sides.
LONGEST_DELAY = 12.0
# The samples and the rounds of a quick fit, and of the final one.
QUICK = 130, 5
FINAL = 400, 12
CANDIDATES = 8
# Opposite directions settle the matter if this share of the rows has one. The strongest few pairs are enough.
PAIRED_SHARE = 0.3
MOST_PAIRS = 2000
# Directions whose cosines to some axis agree to this share lie on one cone.
CONE_WIDTH = 0.05

# For some delays, the least cost of each and the phase that gives it.
Costs = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Cable:
    """It multiplies H∞ by exp(i(`phase` + κ `delay` side)). The phase is known up to π, which is the sign of J."""

    phase: float = 0.0
    delay: float = 0.0

    def factors(self, radii: np.ndarray) -> np.ndarray:
        return np.exp(1j * (self.phase + 2 * np.pi * self.delay * radii))[:, None]

    def removed_from(self, samples: StaticSamples) -> StaticSamples:
        return replace(samples, values=samples.values / self.factors(np.linalg.norm(modes_of(samples), axis=1)))

    def corrected(self, inner: InnerSamples) -> InnerSamples:
        return replace(inner, values=inner.values / self.factors(inner.radii))


def delay_period(samples: StaticSamples) -> float | None:
    """Frequencies in equal steps cannot tell apart delays that differ by this many sides."""
    radii = np.unique(np.linalg.norm(modes_of(samples), axis=1).round(7))
    radii = radii[np.diff(radii, prepend=-1) > 1e-5]
    if len(radii) < 2:
        return None
    period = np.rint(np.ptp(radii) / np.diff(radii).min()) / np.ptp(radii)
    in_step = abs(np.mean(np.exp(2j * np.pi * radii * period))) > 1 - 1e-6
    return float(period) if in_step and period < 2 * LONGEST_DELAY else None


def is_paired(samples: StaticSamples) -> bool:
    return int(np.count_nonzero(opposite_rows(samples) >= 0)) >= max(2, PAIRED_SHARE * len(samples))


def mimics_a_shift(inner: InnerSamples) -> bool:
    """Whether the directions lie on one cone, along whose axis a moved source looks like a delayed one."""
    directions = inner.modes / inner.radii[:, None]
    shift = np.linalg.lstsq(directions, np.ones(len(inner)), rcond=1e-6)[0]
    return bool(np.mean((directions @ shift - 1) ** 2) < CONE_WIDTH**2)


def _by_frequency(radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct radii, and the matrix that sums rows of each."""
    _, first, numbers = np.unique(radii.round(9), return_index=True, return_inverse=True)
    return radii[first], (np.arange(len(first))[:, None] == numbers).astype(float)


def _pair_costs(samples: StaticSamples) -> tuple[Costs, float]:
    """H∞(x̂)·H∞(−x̂) has twice the cable's phase. Also the largest radius in use."""
    opposite = opposite_rows(samples)
    first = np.flatnonzero(opposite > np.arange(len(samples)))
    values = samples.values / np.abs(samples.values).max()
    ours, theirs = values[first], values[opposite[first]]
    # The weaker of a pair sets its weight, so that a wild sample counts for no more than a sound one.
    weaker, stronger = np.sort(np.linalg.norm([ours, theirs], axis=2), axis=0)
    products = np.sum(ours * theirs, axis=1) * weaker / np.maximum(stronger, 1e-150)
    strongest = np.argsort(-weaker)[:MOST_PAIRS]
    radii, summing = _by_frequency(np.linalg.norm(modes_of(samples)[first[strongest]], axis=1))
    sums, total = summing @ products[strongest], np.sum(weaker[strongest] ** 2) or 1.0

    def costs(delays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        aligned = np.array([np.exp(-4j * np.pi * delay * radii) @ sums for delay in delays])
        return 1 - np.abs(aligned) / total, np.angle(aligned) / 2

    return costs, float(radii.max())


def _fit_costs(inner: InnerSamples, term: Term) -> Costs:
    """The term's quadratic form is zᴴ A z + Re zᵀ B z, so the best phase has a closed form."""
    (xx, xy), (yx, yy) = (np.hsplit(half, 2) for half in np.vsplit(term.precision, 2))
    radii, summing = _by_frequency(inner.radii)
    plain = summing @ ((xx + yy + 1j * (yx - xy)) * (inner.values.conj() @ inner.values.T)) @ summing.T
    mirrored = summing @ ((xx - yy - 1j * (xy + yx)) * (inner.values @ inner.values.T)) @ summing.T

    def costs(delays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        turns = np.exp(-2j * np.pi * np.outer(delays, radii))
        steady, turning = np.sum(turns.conj() @ plain * turns, axis=1), np.sum(turns @ mirrored * turns, axis=1)
        return steady.real - np.abs(turning), np.angle(-turning) / 2

    return costs


def _step(radius: float) -> float:
    """Eight delays to a turn of twice the phase."""
    return 1 / (16 * max(radius, 1))


def _zoom(costs: Costs, delay: float, step: float, times: int = 6) -> Cable:
    for _ in range(times):
        delays = delay + step * np.linspace(-1, 1, 17)
        values, phases = costs(delays)
        best = np.argmin(values)
        delay, step = float(delays[best]), step / 8
    return Cable(float(phases[best]), delay)


def _scan(costs: Costs, step: float, period: float | None, count: int) -> list[Cable]:
    """The deepest minima, best first."""
    steps = int(np.ceil((LONGEST_DELAY if period is None else period / 2) / step))
    delays = step * np.arange(-steps, steps + 1)
    values = np.pad(costs(delays)[0], 1, constant_values=np.inf)
    minima = np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
    return [_zoom(costs, delay, step) for delay in delays[minima[np.argsort(values[minima + 1])][:count]]]


def refine(inner: InnerSamples, cable: Cable, rounds: int) -> tuple[float, Cable]:
    """Learn the envelope and move the cable, by turns. The fit's cost comes first."""
    term = free_fit(cable.corrected(inner))
    for _ in range(rounds):
        term.envelope.learn([term])
        term.fit(cable.corrected(inner).values, np.ones(len(inner)))
        cable = _zoom(_fit_costs(inner, term), cable.delay, _step(inner.radii.max()), 4)
    return term.cost, cable


def likeliest(inner: InnerSamples, period: float | None, count: int) -> tuple[float, Cable]:
    """The cost and the cable, of so many candidates, under which a real and compact current is likeliest."""
    cables = _scan(_fit_costs(inner, free_fit(inner)), _step(inner.radii.max()), period, count)
    return min((refine(inner, cable, QUICK[1]) for cable in cables), key=lambda found: found[0])


def _from_pairs(samples: StaticSamples, period: float | None) -> Cable:
    costs, radius = _pair_costs(samples)
    cables = _scan(costs, _step(radius), period, CANDIDATES)
    values = costs(np.array([cable.delay for cable in cables]))[0]
    # Pairs are blind to a change of sign from one frequency to the next. A compact fit is not.
    rivals = [cable for cable, value in zip(cables, values, strict=True) if value <= 1.2 * values.min() + 1e-6]
    inner = inner_samples(samples, QUICK[0], merge=False)
    if inner is None or len(rivals) == 1:
        return min(rivals, key=lambda cable: abs(cable.delay))
    return min(rivals, key=lambda cable: free_fit(cable.corrected(inner), QUICK[1]).cost)


def find(samples: StaticSamples) -> Cable | None:
    """The cable, or None if the samples are too few, zero, or on one cone."""
    radii, period = np.linalg.norm(modes_of(samples), axis=1), delay_period(samples)
    if not samples.values.any():
        return None
    if is_paired(samples):
        cable = _from_pairs(samples, period)
    else:
        few, many = (inner_samples(samples, count, merge=False) for count in (2 * QUICK[0], FINAL[0]))
        if few is None or many is None or mimics_a_shift(many):
            return None
        cable = refine(many, likeliest(few, period, CANDIDATES)[1], FINAL[1])[1]
    # One frequency shows no delay, and equal steps are given the shortest one.
    surplus = cable.delay if np.ptp(radii) < 1e-6 else 0.0
    if period is not None:
        surplus = period * round(cable.delay / period)
    phase = cable.phase + 2 * np.pi * surplus * float(radii.min())
    return Cable((phase + np.pi / 2) % np.pi - np.pi / 2, cable.delay - surplus)
