"""The phases of a scan that has only amplitudes, on two or more surfaces.

Many starts each minimise Σ (|field| − amplitude)² plus a ridge, in the leading modes of a source's prior. The prior
learns from the best, and each frequency starts from its neighbours.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from mcviewer.solver.inference.phase_sources import Drawn, Source, loose_sources
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import PLANE, ScanSurfaces
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.operators.linear import ITERATED
from mcviewer.solver.pulse import pulse
from mcviewer.solver.spaces.space import Space

STAGE = "finding the phases"
# These bound time and memory: the readings of one frequency, the pairs of a point and a reading in a matrix, the modes.
MOST_READINGS, STORED_PAIRS, FEWEST_MODES, MOST_MODES = 4000, 2**23, 240, 500
# A ridge is a noise's variance over the readings' mean power. Starts roam at no less than the first, which smooths the
# cost. None is under the second, since single precision and the modes left out are noise too.
ROAMING_RIDGE, LEAST_RIDGE = 0.005, 1e-5
# Roaming with this feedback leaves the local minima in which plain projections stay. It takes so many steps for one
# frequency alone, and so many from a neighbour's result.
FEEDBACK, LONG_ROAM, SHORT_ROAM = 0.97, 120, 50
# Settling takes runs of steps, and fits the gains after each. Each step repeats a share of the last, for speed.
RUNS, STEPS, MOMENTUM = 3, 20, 0.9
# The fresh starts of a search, and the best ones, which go on to the next. Up to eight cost little more than one.
FRESH_STARTS, KEPT_STARTS = 4, 2
# Whether each round's prior is tight: before sources are compared, and after. Tight ones drive out wrong phases.
ROUNDS, FINAL_ROUNDS = (True, False), (True, False, True, False)
# A start whose cost is this share over the best's is still a rival. Within the second distance it is the same solution.
DOUBT, ALIKE = 0.2, 0.2
# The posterior takes the misfit for white noise. A probe's echoes and the prior's bias are smooth, and cost more.
UNDERSTATED = 2.0
# A first-order spread of this size is doubled. There the prior sets the phase, as on surfaces far from the source.
NONLINEAR = 0.15
# The user's space is taken if it leaves no more than this many times the noise's variance that a loose source does.
ABOUT_EQUAL = 1.5
# Frequencies on each side whose currents shape one's prior, so that it cannot merely confirm its own mistake.
POOLED = 3
# The planes' distance is tried this share longer and shorter, since an error of 5% in it doubles that of the phases.
# It is changed only for this gain in the log of the evidence, which is more than chance gives.
STRETCH, CLEAR_GAIN = 0.05, 25.0


@dataclass(frozen=True, eq=False)
class Phases:
    """The `scan` has the measured amplitudes, over each surface's gain, and the phases that were found.

    `errors` (F,) estimate that field's relative error at each frequency, up to one phase factor.
    """

    scan: Scan
    errors: np.ndarray


@dataclass(frozen=True, eq=False)
class _Fit:
    """The best starts' `fields` (S, M) and the very best's `current`. A lower `score` is more evidence."""

    source: Source
    fields: np.ndarray
    current: np.ndarray
    gains: np.ndarray
    ridge: float
    noise: float
    freedom: float
    score: float
    error: float


def _with_sizes(fields: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return np.asarray(fields * (sizes / (np.abs(fields) + 1e-20)))


def _posterior(slopes: np.ndarray, amplitudes: np.ndarray) -> tuple[float, float, float]:
    """To first order, if the weights add these `slopes` (K, M) to a field that is real, and the noise's variance is 1.

    The degrees of freedom, the log of the factor by which the data shrink the prior, and the field's mean variance.
    """
    along, across = np.vstack([slopes.real, -slopes.imag]).astype(float), np.vstack([slopes.imag, slopes.real])
    lower = linalg.cholesky(along @ along.T + np.eye(len(along)), lower=True)
    inverse = linalg.lapack.dtrtri(lower, lower=True)[0].astype(np.float32)
    # A turn of all the phases is no error.
    across -= np.outer(across @ amplitudes, amplitudes) / len(amplitudes)
    variance = float(np.sum((inverse @ across) ** 2)) / len(amplitudes)
    return len(along) - float(np.sum(inverse**2)), float(np.log(np.diag(lower)).sum()), variance


class _Search:
    """For one frequency and one set of points. Amplitudes have unit mean power, and each start has a row."""

    def __init__(self, scan: Scan, levels: np.ndarray, stated: Domain, source: Source) -> None:
        amplitudes = np.abs(scan.values[:, 0]) / np.abs(scan.values).max()
        # The strong readings are the likelier to be kept.
        lots = np.random.default_rng(0).exponential(size=len(scan)) / (amplitudes + amplitudes.mean())
        rows = np.sort(np.argsort(lots)[:MOST_READINGS])
        self._amplitudes = (amplitudes[rows] / np.sqrt(np.mean(amplitudes[rows] ** 2))).astype(np.float32)
        self._on_level = (levels[rows] == np.arange(levels.max() + 1)[:, None]).astype(np.float32)
        self._polarizations = np.abs(scan.axes[rows]).argmax(axis=1)
        self._wavenumber, self._random = float(scan.wavenumbers[0]), np.random.default_rng(1)
        forward, points = forward_of(scan.select(rows), stated.ground, source.kind), source.points
        self.no_fields = np.empty((0, len(rows)), np.complex64)
        self._matrix, self._shape = None, source.envelope.shape
        if len(points) * len(rows) > STORED_PAIRS:
            self._maps = forward.fixed_at(points, ITERATED)
        else:
            parts = [forward.columns(points[run]).astype(np.complex64) for run in forward.batches(len(points))]
            matrix = np.nan_to_num(np.concatenate(parts).reshape(-1, len(rows)), copy=False)
            self._seen = matrix.any(axis=1) & (source.envelope.ravel() > 0)
            self._matrix = matrix[self._seen]

    def fields(self, currents: np.ndarray) -> np.ndarray:
        pulse(STAGE)
        if self._matrix is not None:
            return currents[:, self._seen] @ self._matrix
        fields = np.empty((len(currents), len(self._amplitudes)), np.complex64)
        for field, current in zip(fields, currents, strict=True):
            pulse(STAGE)
            field[:] = self._maps[0](current.reshape(self._shape))
        return fields

    def _adjoint(self, fields: np.ndarray) -> np.ndarray:
        currents = np.zeros((len(fields), np.prod(self._shape)), np.complex64)
        if self._matrix is not None:
            currents[:, self._seen] = (fields.conj() @ self._matrix.T).conj()
            return currents
        for field, current in zip(fields, currents, strict=True):
            pulse(STAGE)
            current[:] = self._maps[1](field).ravel()
        return currents

    def _normal(self, *shape: int) -> np.ndarray:
        return self._random.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]

    def _modes(self, source: Source, faintest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Orthonormal fields (K, M), their variances under the prior, and the weights that radiate them."""
        size = len(self._amplitudes)
        probing = self._normal(min(np.clip(size // 6, FEWEST_MODES, MOST_MODES), size), size)
        weights = source.adjoint(self._adjoint(probing), self._wavenumber)
        used = np.asarray(weights.any(axis=0))
        basis = linalg.qr(weights[:, used].T, mode="economic", check_finite=False)[0].T
        weights = np.zeros((len(basis), len(used)), np.complex64)
        weights[:, used] = basis
        fields = self.fields(source.moments(weights, self._wavenumber))
        scale = np.float32(np.sqrt(size) / np.linalg.norm(fields.astype(complex)))
        fields = (scale * fields).astype(complex)
        variances, axes = np.linalg.eigh(fields @ fields.conj().T)
        kept = variances > faintest
        mixing = (axes[:, kept] / np.sqrt(variances[kept])).conj().T.astype(np.complex64)
        return mixing @ fields.astype(np.complex64), variances[kept].astype(np.float32), scale * mixing @ weights

    def _roam(
        self, modes: np.ndarray, shares: np.ndarray, fields: np.ndarray, wanted: np.ndarray, steps: int
    ) -> np.ndarray:
        """D. R. Luke's relaxed averaged alternating reflections. The model keeps the `shares` of its modes."""
        back, fields = np.ascontiguousarray(modes.conj().T * shares), _with_sizes(fields, wanted)
        for _ in range(steps):
            pulse(STAGE)
            measured = _with_sizes(fields, wanted)
            fields = FEEDBACK * ((2 * measured - fields) @ back @ modes + fields) + (1 - 2 * FEEDBACK) * measured
        return fields

    def _settle(
        self, modes: np.ndarray, shares: np.ndarray, fields: np.ndarray, gains: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Alternating projections. It gives the modes' coefficients and the surfaces' gains."""
        back, amplitudes = np.ascontiguousarray(modes.conj().T * shares), self._amplitudes
        found = last = _with_sizes(fields, self._wanted(gains)) @ back
        powers = self._on_level @ amplitudes**2 + 1e-12
        for _ in range(RUNS):
            pulse(STAGE)
            wanted = self._wanted(gains)
            for _ in range(STEPS):
                last, found = found, _with_sizes((found + MOMENTUM * (found - last)) @ modes, wanted) @ back
            gains = ((np.abs(found @ modes) * amplitudes) @ self._on_level.T + 1e-12) / powers
            gains /= np.sqrt(gains**2 @ powers / len(amplitudes))[:, None]
        return found, gains

    def _wanted(self, gains: np.ndarray) -> np.ndarray:
        return np.asarray(gains @ self._on_level * self._amplitudes)

    def fit(self, source: Source, starts: np.ndarray, before: _Fit | None, steps: int) -> _Fit:
        """From the fields in `starts` and from fresh ones. The ridge and the gains begin as they were `before`."""
        ridge, gains = (
            (before.ridge, before.gains) if before else (ROAMING_RIDGE, np.ones(len(self._on_level), np.float32))
        )
        modes, variances, weights = self._modes(source, ridge / 10)
        count = FRESH_STARTS if before else 2 * FRESH_STARTS
        fronts = self.fields(self._random.permutation(source.wavefronts())[: count // 2])
        drawn = (self._normal(count - len(fronts), len(modes)) * np.sqrt(variances)) @ modes
        shares = variances / (variances + max(ridge, ROAMING_RIDGE))
        strong = shares > 0.1
        fields = self._roam(
            modes[strong], shares[strong], np.vstack([starts, fronts, drawn]), self._wanted(gains), steps
        )
        # Amplitudes may say nothing of the phase between two polarizations, so that is tried turned.
        turns = [1j**self._polarizations, (-1) ** self._polarizations] if np.ptp(self._polarizations) else []
        fields = np.vstack([fields, starts, *(starts[:1] * turn for turn in turns)], dtype=np.complex64)
        found, gains = self._settle(modes, variances / (variances + ridge), fields, gains)
        costs = np.sum((np.abs(found @ modes) - self._wanted(gains)) ** 2, axis=1)
        costs += ridge * np.sum(np.abs(found) ** 2 / variances, axis=1)
        order = np.argsort(costs)
        found, gains, costs = found[order], gains[order[0]], costs[order]
        fields, wanted, size = found @ modes, self._wanted(gains), len(self._amplitudes)
        phases = _with_sizes(fields, np.ones_like(wanted))
        freedom, volume, looseness = _posterior(np.sqrt(variances / ridge)[:, None] * modes * phases[0].conj(), wanted)
        noise = float(np.sum((np.abs(fields[0]) - wanted) ** 2)) / max(size - freedom, 1)
        ridge = float(np.clip(noise * freedom / np.sum(np.abs(found[0]) ** 2 / variances), LEAST_RIDGE, 1))

        apart = np.sqrt((2 - 2 * np.abs(phases * wanted**2 @ phases.conj().T) / size).clip(0))
        belief = np.exp(-(((costs / costs[0] - 1) / DOUBT) ** 2))
        spread = UNDERSTATED * np.sqrt(looseness * costs[0] / size + noise)
        error = np.hypot(np.max(belief * apart[0]), spread * (1 + (spread / NONLINEAR) ** 2))
        # The mean of starts that nearly agree is nearer to the truth than any one of them.
        votes = belief * (apart[0] < ALIKE) * np.exp(1j * np.angle(found.conj() @ found[0]))
        mean = (votes / np.abs(votes).sum()).astype(np.complex64) @ found
        current = source.moments(mean[None] @ weights, self._wavenumber)[0]
        kept = fields[~np.tril(apart < ALIKE / 4, -1).any(axis=1)][:KEPT_STARTS]
        score = float(size / 2 * np.log(costs[0]) + volume)
        return _Fit(source, kept, current, gains, ridge, noise, freedom, score, min(float(error), 1.0))

    def improved(self, fit: _Fit, rounds: Sequence[bool]) -> _Fit:
        for is_tight in rounds:
            fit = self.fit(fit.source.learnt([fit.current], is_tight), fit.fields, fit, LONG_ROAM)
        return fit


def _first_fit(scan: Scan, levels: np.ndarray, stated: Domain, sources: Sequence[Source]) -> _Fit:
    """With the source that has the most evidence. Each also starts from the best field of those before it."""
    fits: list[_Fit] = []
    for source in sources:
        search, best = _Search(scan, levels, stated, source), min(fits, key=lambda one: one.score, default=None)
        fit = search.fit(source, best.fields if best else search.no_fields, None, LONG_ROAM)
        fits.append(search.improved(fit, ROUNDS))
        if best and isinstance(source, Drawn):
            is_tighter = fits[-1].noise < ABOUT_EQUAL * best.noise and fits[-1].freedom < best.freedom
            fits = fits[-1:] if is_tighter else fits
    best = min(fits, key=lambda one: one.score)
    search = _Search(scan, levels, stated, best.source)
    return search.improved(best, FINAL_ROUNDS)


def _stretched(scan: Scan, surfaces: ScanSurfaces, side: int, share: float) -> Scan:
    """With the planes this share further from the one that is nearest to the source."""
    beyond = surfaces.heights(scan.positions) - surfaces.levels[0 if side < 0 else -1]
    return replace(scan, positions=scan.positions + share * np.outer(beyond, np.eye(3)[surfaces.axis]))


def _best_stretch(score_at: Callable[[float], float]) -> float:
    """From a parabola through three scores, or 0 if that gains little."""
    shorter, listed, longer = map(score_at, (-STRETCH, 0, STRETCH))
    slope, bend = (longer - shorter) / 2, (longer + shorter) / 2 - listed
    steps = float(np.clip(-slope / max(2 * bend, 1e-9), -1.5, 1.5))
    return STRETCH * steps if slope * steps + bend * steps**2 < -CLEAR_GAIN else 0.0


def find_phases(scan: Scan, stated: Domain, side: int, space: Space | None) -> Phases:
    """The source lies within round surfaces, or on the `side` (−1 or 1) of planes. It may be in the `space`."""
    surfaces, all_rows = scan.surfaces, scan.rows_by_frequency()
    assert surfaces is not None
    values, errors = scan.values.astype(complex), np.zeros(len(all_rows))
    live = [place for place, rows in enumerate(all_rows) if values[rows].any()]
    if not live:
        return Phases(scan.with_values(values), errors)
    parts = [scan.select(all_rows[place]) for place in live]
    levels, middle = [surfaces.numbers(part.positions) for part in parts], len(parts) // 2
    sources = loose_sources(parts[middle], surfaces, stated, side, 2 * np.pi / parts[-1].wavenumbers[0])
    if space is not None:
        prior = space.prior(True)
        some = parts[middle].select(np.arange(len(parts[middle]))[:: 1 + len(parts[middle]) // MOST_READINGS])
        if forward_of(some, stated.ground, space.domain.sources).is_quick_at(prior.points):
            ones = np.ones((len(prior.points), space.components))
            sources.append(Drawn(prior.points, space.domain.sources, ones, prior))
    fits = {middle: _first_fit(parts[middle], levels[middle], stated, sources)}
    source = fits[middle].source

    def refit(place: int, part: Scan, steps: int = SHORT_ROAM) -> _Fit:
        near = sorted((other for other in fits if abs(other - place) <= POOLED), key=lambda other: abs(other - place))
        search, currents = _Search(part, levels[place], stated, source), [fits[other].current for other in near]
        return search.fit(source.learnt(currents, False), search.fields(np.array(currents[:3])), fits[near[0]], steps)

    def score_at(share: float) -> float:
        some = sorted(fits, key=lambda place: abs(place - middle))[:3]
        return float(np.mean([refit(n, _stretched(parts[n], surfaces, side, share), 0).score for n in some]))

    # Out to both ends, in strides if the frequencies are many, and then back with neighbours known on both sides.
    stride = min(1 + len(parts) // 12, POOLED)
    for place in *range(middle + stride, len(parts), stride), *range(middle - stride, -1, -stride):
        fits[place] = refit(place, parts[place])
    if stretch := _best_stretch(score_at) if surfaces.shape == PLANE else 0:
        parts = [_stretched(part, surfaces, side, stretch) for part in parts]
    if stretch or len(parts) > 1:
        for place in sorted(range(len(parts)), key=lambda place: -abs(place - middle)):
            fits[place] = refit(place, parts[place])

    last = fits[0].current
    for number, (place, part) in enumerate(zip(live, parts, strict=True)):
        pulse(STAGE)
        fit, forward = fits[number], forward_of(part, stated.ground, source.kind)
        last = fit.current * np.exp(1j * np.angle(np.vdot(fit.current, last)))
        field = forward.values(forward.apply(source.points, last.reshape(source.envelope.shape)))
        # The rows keep their listed places, so the phase that a stretch adds on the way is taken out again.
        further = -side * (part.positions - scan.positions[all_rows[place]])[:, [surfaces.axis]]
        field *= np.exp(-1j * forward.wavenumber * further)
        values[all_rows[place]] *= fit.gains[levels[number], None] * np.exp(1j * np.angle(field))
        errors[place] = fit.error
    return Phases(scan.with_values(values), errors)
