"""p under the mixed model. Any p fits the samples, but a wrong one makes f̂ and ĝ singular along it.

f and g are then not compact, so p is taken where the evidence for compact ones is greatest.

A systematic error that leaves the current real, or one in data with no opposite directions, is not counted in p's
stated error.
"""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.estimation.instrument.compact_fit import Envelope, Term, fit_power, stacked, twice
from mcviewer.solver.estimation.instrument.inner_samples import InnerSamples, inner_samples
from mcviewer.solver.model.measurements import transverse_bases
from mcviewer.solver.sources.directions import spread_evenly
from mcviewer.solver.sources.static_samples import StaticSamples

# The samples and the rounds of a quick fit, a closer look, and the final fit.
QUICK = 150, 6
CLOSER = 260, 8
FINAL = 700, 12
SEARCHED_DIRECTIONS = 200
STARTS = 4
LONGEST_STEP = np.radians(6)
# Directions further apart than this many degrees are rival answers, and one that costs this much more is beaten.
APART = 15.0
BEATEN = 8.0
# The envelope is learnt from the same samples, so the evidence's curvature alone makes p seem too certain.
CAUTION = 1.5
# The error of a guess, in degrees.
UNKNOWN = 60.0
# Directions that keep this close to one plane, in radians, cannot show where off it the far field vanishes.
FLAT = 0.05
# A stated p is contradicted by an estimate this many degrees away, and this many times its own error.
# Meep's grid alone moves p by almost half a degree.
TOLERATED = 0.7
SIGNIFICANT = 4.0
# Data with less noise than this, in dB, can show an error of a degree.
QUIET_DB = 30.0


@dataclass(frozen=True, eq=False)
class PolarizationFit:
    """`error` is the root mean square angle to expect between `p` and the truth, in degrees."""

    p: np.ndarray
    error: float
    cost: float = 0.0

    def contradicts(self, p: np.ndarray, leniency: float = 1.0) -> bool:
        return degrees_between(self.p, p) * leniency > max(TOLERATED, SIGNIFICANT * self.error)


def degrees_between(first: np.ndarray, second: np.ndarray) -> float:
    """Between two axes, whatever their signs."""
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(first, second)), abs(first @ second))))


def _split(inner: InnerSamples, p: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The part of H∞ that f radiates and its gain, and the same for g."""
    radii, across = inner.radii, np.cross(inner.modes, p)
    gains = np.maximum(np.linalg.norm(across, axis=1), 1e-12)
    te = across / gains[:, None]
    tm = np.cross(inner.modes / radii[:, None], te)
    f, g = (np.sum(unit * inner.values, axis=1, keepdims=True) for unit in (-1j * te, tm))
    return [(f, gains), (g, gains * radii)]


def _terms(inner: InnerSamples, parts: list[tuple[np.ndarray, np.ndarray]], envelope: Envelope) -> list[Term]:
    powers = [fit_power(inner.radii, np.abs(values[:, 0]) ** 2, gains) for values, gains in parts]
    noise = min(power.variance for power in powers) + 1e-4 * float(np.mean(np.abs(inner.values) ** 2))
    return [Term(envelope, power.at(inner.radii), noise, inner.counts) for power in powers]


def _slope_and_curvature(
    inner: InnerSamples, p: np.ndarray, tilts: np.ndarray, f: Term, g: Term
) -> tuple[np.ndarray, np.ndarray]:
    """Of the cost, as p tilts towards two directions. A tilt changes the gains, and turns the two parts together."""
    directions = inner.modes / inner.radii[:, None]
    across = np.cross(directions, p)
    squares = np.sum(across**2, axis=1, keepdims=True) + 1e-10
    growth = twice(-(directions @ p)[:, None] * (directions @ tilts.T) / squares)
    turn = twice(across @ tilts.T / squares)
    slope, curvature = np.zeros(2), np.zeros((2, 2))
    for term, other in (f, g), (g, f):
        real, imaginary = np.split(np.hstack([other.values, other.denoised]), 2)
        measured, fitted = np.hsplit(stacked(-1j * (real + 1j * imaginary)), 2)
        slope += term.weights[:, 0] @ (turn * measured - growth * term.denoised) + term.signal_shares @ growth
        change = turn * fitted - growth * term.denoised
        curvature += change.T @ term.precision @ change
    return slope, curvature


def refine(inner: InnerSamples, p: np.ndarray, rounds: int) -> PolarizationFit:
    """Learn the envelope and take a Gauss–Newton step in p, by turns."""
    envelope = Envelope(inner.modes)
    terms = _terms(inner, _split(inner, p), envelope)
    for number in range(rounds):
        if number:
            envelope.learn(terms)
        for term, part in zip(terms, _split(inner, p), strict=True):
            term.fit(*part)
        tilts = transverse_bases(p[None])[0]
        slope, curvature = _slope_and_curvature(inner, p, tilts, *terms)
        covariance = np.linalg.pinv(curvature + np.eye(2))
        step = -covariance @ slope
        length = float(np.linalg.norm(step))
        p = p + step @ tilts * (LONGEST_STEP / max(length, LONGEST_STEP))
        p /= np.linalg.norm(p)
    error = np.degrees(np.hypot(CAUTION * np.sqrt(np.trace(covariance)), length))
    return PolarizationFit(p, min(float(error), UNKNOWN), sum(term.cost for term in terms))


def _starts(inner: InnerSamples) -> list[np.ndarray]:
    """The best few of many directions, under a prior that is the same for all."""
    power, radii = np.mean(np.abs(inner.values) ** 2, axis=1, keepdims=True), inner.radii
    terms = _terms(inner, [(np.sqrt(power), radii), (np.sqrt(power), radii**2)], Envelope(inner.modes))
    directions = spread_evenly(SEARCHED_DIRECTIONS, 0.0)
    costs = [sum(term.cost_of(*part) for term, part in zip(terms, _split(inner, p), strict=True)) for p in directions]
    starts: list[np.ndarray] = []
    for p in directions[np.argsort(costs)]:
        if len(starts) < STARTS and all(degrees_between(p, other) > APART for other in starts):
            starts.append(p)
    return starts


def estimate(samples: StaticSamples) -> PolarizationFit | None:
    """The best p of all. Its error reaches to any rival that the data cannot rule out."""
    few, many = inner_samples(samples, QUICK[0]), inner_samples(samples, FINAL[0])
    if few is None or many is None:
        return None
    best, *others = sorted((refine(few, p, QUICK[1]) for p in _starts(few)), key=lambda found: found.cost)
    rivals = [other for other in others if other.cost < best.cost + 2 * BEATEN]
    starts = [best, *[rival for rival in rivals if degrees_between(rival.p, best.p) > APART][:1]]
    best, *others = sorted((refine(many, start.p, FINAL[1]) for start in starts), key=lambda found: found.cost)
    doubts = [degrees_between(other.p, best.p) for other in others if other.cost < best.cost + BEATEN]
    # A last fit that overturns a sure first one has gone astray, or the first has.
    if all(start.contradicts(best.p, 0.2) for start in starts):
        doubts.append(degrees_between(starts[0].p, best.p))
    if np.linalg.svd(many.modes / many.radii[:, None], compute_uv=False)[-1] < FLAT * np.sqrt(len(many)):
        doubts.append(UNKNOWN)
    return PolarizationFit(best.p, max([best.error, *doubts]), best.cost)


def better(samples: StaticSamples, snr_db: float | None) -> PolarizationFit | None:
    """An estimate that contradicts the samples' own p. Each fit is made only if a cheaper one leaves doubt."""
    stated = p = samples.model.p
    quiet = snr_db is None or snr_db > QUIET_DB
    for (count, rounds), may_be_vague in (QUICK, quiet), (CLOSER, False):
        inner = inner_samples(samples, count)
        if inner is None:
            return None
        found = refine(inner, p, rounds)
        p, reach = found.p, degrees_between(found.p, stated) + found.error
        if not (found.contradicts(stated, 1.5) or (may_be_vague and reach > TOLERATED)):
            return None
    best = estimate(samples)
    return best if best is not None and best.contradicts(stated) else None
