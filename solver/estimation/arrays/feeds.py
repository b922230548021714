"""Which elements of an array are fed otherwise than the rest, or than their design.

An element's feed is its own moment plus a sum of its mutual impedances times the others' moments. One unknown factor,
which stands for the element's own impedance and its source's, weighs that sum. It is fitted together with the law that
the healthy feeds follow, in a way that a few faults cannot bend.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

# Fewer elements than this cannot show their coupling, and each further term of a taper needs this many more.
FEWEST_COUPLED, ELEMENTS_PER_TERM = 8, 6
# A feed is flagged when it is off by this many times the rms departure of the healthy ones, and by this share at
# least. Where the coupling is unknown, the share is the last figure.
DEVIATIONS, LEAST_DEPARTURE, UNCOUPLED_DEPARTURE = 3.5, 0.2, 0.6
# The fit all but ignores departures above these sizes, in turn.
REACHES = 0.4, 0.15
# The factors from which it starts. A passive source keeps the factor in the disc that has 0 and 1 on its rim.
FIRST_FACTORS = 0.0, 0.7, 0.5 + 0.4j, 0.5 - 0.4j
# The weight that draws the factor towards that disc's middle, and a taper towards none.
SHRINKAGE = 0.03
# A feed under this share of the usual one is judged as if it were this large.
WEAKEST = 0.25


@dataclass(frozen=True, eq=False)
class Feeds:
    """`found` and `expected` (E,) are scaled so that a usual feed is 1. A departure over `limit` is a fault."""

    found: np.ndarray
    expected: np.ndarray
    limit: float

    @property
    def departures(self) -> np.ndarray:
        return np.abs(self.found - self.expected) / np.maximum(np.abs(self.expected), WEAKEST)


def fit_feeds(
    moments: np.ndarray,
    places: np.ndarray,
    impedances: np.ndarray,
    amplitudes: np.ndarray | None,
    phases: np.ndarray | None,
) -> Feeds:
    """`moments` (E,) are complex, and `places` (E, 3) in radians. The design's `phases` are too, for exp(−iωt).

    With no `amplitudes`, they may follow any smooth taper that is symmetric. With no `phases`, they may steer a beam.
    """
    count, is_coupled = len(moments), len(moments) >= FEWEST_COUPLED
    moments = moments / np.abs(moments).mean()
    design = np.ones(count) if amplitudes is None else amplitudes / amplitudes.mean()
    design = design * np.exp(1j * (0 if phases is None else phases))
    coupled = impedances @ moments if is_coupled else np.zeros(count)
    axes = _own_axes(places)
    slopes = axes if phases is None and count > 2 * axes.shape[1] + 1 else axes[:, :0]
    tapers = _tapers(axes) if amplitudes is None else axes[:, :0]
    laws = np.hstack([1j * slopes, tapers])

    def feeds(values: np.ndarray) -> Feeds:
        gain, factor = values[:4].copy().view(complex)
        return Feeds(gain * (moments + factor * coupled), design * np.exp(laws @ values[4:]), 0.0)

    def residuals(values: np.ndarray, reach: float) -> np.ndarray:
        trial = feeds(values)
        misses = (trial.found - trial.expected) / np.sqrt(np.maximum(np.abs(trial.expected), WEAKEST))
        misses /= np.sqrt(1 + np.abs(misses / reach) ** 2)
        drawn = np.r_[values[2] - 0.5, values[3], values[4 + slopes.shape[1] :]]
        return np.r_[misses.real, misses.imag, SHRINKAGE * drawn]

    fits, slope = [], _steering(moments * design.conj(), slopes)
    for factor in FIRST_FACTORS:
        ratios = (moments + factor * coupled) * design.conj() * np.exp(-1j * slopes @ slope)
        gain = np.sum(np.abs(design) ** 2) / (ratios.sum() or 1.0)
        values = np.r_[np.array([gain, factor], complex).view(float), slope, np.zeros(tapers.shape[1])]
        for reach in REACHES:
            fit = least_squares(residuals, values, args=(reach,), ftol=1e-4, max_nfev=40)
            values = fit.x
        fits.append(fit)
    best = feeds(min(fits, key=lambda fit: fit.cost).x)
    # The median of a complex Gaussian's size is √ln 2 of its rms, and the fit has used up some of the departures.
    spread = np.median(best.departures) / np.sqrt(np.log(2) * max(1 - len(values) / (2 * count), 0.25))
    limit = max(DEVIATIONS * float(spread), LEAST_DEPARTURE) if is_coupled else UNCOUPLED_DEPARTURE
    return Feeds(best.found, best.expected, limit)


def _own_axes(places: np.ndarray) -> np.ndarray:
    """The coordinates (E, up to 3) about the middle, along the frame's axes unless the array is tilted."""
    offsets = places - places.mean(axis=0)
    _, extents, turn = np.linalg.svd(offsets, full_matrices=False)
    spanned = extents > 1e-3 * extents[0]
    used = np.linalg.norm(offsets, axis=0) > 1e-3 * extents[0]
    if used.sum() == spanned.sum():
        return offsets[:, used]
    if spanned.sum() == 2:
        # A square array has no longest axis, so take that of its nearest neighbours.
        steps = offsets[1:] - offsets[0]
        first = steps[np.linalg.norm(steps, axis=1).argmin()]
        first = first / np.linalg.norm(first)
        return offsets @ np.array([first, np.cross(np.cross(turn[0], turn[1]), first)]).T
    return offsets @ turn[spanned].T


def _tapers(axes: np.ndarray) -> np.ndarray:
    """Even polynomials (E, T) of zero mean, as many as the elements can decide."""
    scaled = axes / np.abs(axes).max(axis=0, initial=1e-300)
    terms = [
        np.cos(2 * order * np.arccos(line))
        for order in (1, 2, 3)
        for line in scaled.T
        if len(np.unique(np.abs(line).round(2))) > order
    ]
    if len(terms) > 2 and scaled.shape[1] == 2:
        terms.insert(4, terms[0] * terms[1])
    columns = np.reshape(terms[: len(axes) // ELEMENTS_PER_TERM], (-1, len(axes))).T
    return columns - columns.mean(axis=0)


def _steering(moments: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """The slope of phase under which the moments add up best, among those of a beam that radiates."""
    if not axes.size:
        return np.zeros(0)
    lines = [np.linspace(-1, 1, 2 * min(int(np.ptp(line)), 200 // axes.shape[1] ** 2) + 3) for line in axes.T]
    slopes = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, len(lines))
    sums = [np.exp(-1j * some @ axes.T) @ moments for some in np.array_split(slopes, 1 + len(slopes) // 500)]
    return slopes[np.abs(np.concatenate(sums)).argmax()]
