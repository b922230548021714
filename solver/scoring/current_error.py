"""How far a per-frequency current is from the true one, at the resolution that a far field can give."""

import finufft
import numpy as np
from scipy.spatial.distance import cdist

from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.operators.linear import ITERATED

# The Gaussian's σ, in wavelengths.
BLUR = 0.2
# Two blurred dipoles overlap by under 1e-7 at this many σ apart, and so does the blur's spectrum at half as many 1/σ.
REACH = 8.0
MAX_MODES = 160**3
PAIRS_AT_ONCE = 2**21
# A Fourier mode, or a point spread on their grid, takes as long as about this many pairs of points.
PAIRS_PER_MODE, PAIRS_PER_POINT = 20, 200


def error_blur(wavenumber: float, detail: float | None) -> float:
    """The σ under which errors are taken. It is finer for a current whose pictures show a finer `detail`."""
    return min(BLUR * 2 * np.pi / wavenumber, 2 * (detail or np.inf))


def current_errors(found: Dipoles, truth: Dipoles, detail: float | None = None) -> np.ndarray:
    """The relative L2 error of the vector current after both are blurred, at each frequency of `found`: (F,).

    It is NaN where the truth has no current, or lacks the frequency.
    """
    errors = np.full(len(found.wavenumbers), np.nan)
    sources = found.sources if found.sources == truth.sources else BOTH
    points = np.concatenate([found.points, truth.points])
    for place, wavenumber in enumerate(found.wavenumbers):
        true_place = truth.place_of(wavenumber)
        true_moments = truth.at([true_place]).stacked(sources)[0].astype(complex)
        if not true_moments.any() or not np.isclose(truth.wavenumbers[true_place], wavenumber, rtol=1e-4, atol=0):
            continue
        sigma = error_blur(wavenumber, detail)
        difference = np.concatenate([found.at([place]).stacked(sources)[0], -true_moments])
        errors[place] = np.sqrt(_energy(points / sigma, difference) / _energy(truth.points / sigma, true_moments))
    return errors


def _energy(points: np.ndarray, moments: np.ndarray) -> float:
    """Σ m̄ᵢ·mⱼ exp(−|xᵢ − xⱼ|²/4), which is the squared norm of the blurred current, with lengths in σ."""
    carrying = moments.any(axis=1)
    points, moments = points[carrying], moments[carrying]
    periods = np.ptp(points, axis=0) + REACH
    counts = 2 * np.ceil(periods * REACH / (4 * np.pi)) + 1
    grid_cost = PAIRS_PER_MODE * counts.prod() + PAIRS_PER_POINT * len(points)
    if counts.prod() > MAX_MODES or len(points) ** 2 < grid_cost:
        return _energy_by_pairs(points, moments)
    return _energy_by_modes(points, moments, periods, counts.astype(int))


def _energy_by_pairs(points: np.ndarray, moments: np.ndarray) -> float:
    parts = np.hstack([moments.real, moments.imag])
    step = max(1, PAIRS_AT_ONCE // len(points))
    total = 0.0
    for start in range(0, len(points), step):
        overlaps = np.exp(-cdist(points[start : start + step], points, "sqeuclidean") / 4)
        total += float(np.vdot(parts[start : start + step], overlaps @ parts))
    return max(total, 0.0)


def _energy_by_modes(points: np.ndarray, moments: np.ndarray, periods: np.ndarray, counts: np.ndarray) -> float:
    """By Parseval's theorem, on a grid of Fourier modes over which the blur is separable."""
    steps = 2 * np.pi / periods
    x, y, z = np.ascontiguousarray(((points - points.min(axis=0)) * steps - np.pi).T)
    weights = [
        np.exp(-((step * (np.arange(count) - count // 2)) ** 2)) * step / np.sqrt(np.pi)
        for step, count in zip(steps, counts, strict=True)
    ]
    total = 0.0
    for component in np.ascontiguousarray(moments.T):
        modes = finufft.nufft3d1(x, y, z, component, tuple(counts), eps=1e-5, nthreads=1)
        total += float(np.abs(modes) ** 2 @ weights[2] @ weights[1] @ weights[0])
    return total


def pattern_errors(found: Dipoles, truth: Dipoles) -> np.ndarray:
    """As `current_errors`, but of what the two radiate, over the whole sphere or the sky."""
    errors, difference = np.full(len(found.wavenumbers), np.nan), found.mixed(1, truth, -1)
    radius, sources = sphere.radius_of(difference.with_image().points), difference.sources
    for place, wavenumber in enumerate(found.wavenumbers):
        if (true := truth.at([place]).stacked(sources)[0]).any():
            directions, weights = sphere.quadrature(wavenumber * radius, truth.ground is not None)
            forward, moments = (
                FarFieldForward(directions, wavenumber, truth.ground, sources),
                np.zeros((2, len(difference.points), true.shape[1]), complex),
            )
            moments[0], moments[1, -len(true) :] = difference.stacked(sources)[place], true
            apply = forward.fixed_at(difference.points, ITERATED)[0]
            wrong, whole = (
                np.abs(apply(one / np.abs(true).max()).astype(complex)) ** 2 @ np.tile(weights, 2) for one in moments
            )
            errors[place] = np.sqrt(wrong / whole)
    return errors
