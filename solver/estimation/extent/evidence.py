"""The box under which the data are most probable, if a random current fills it.

A current that fills a box evenly gives the far field a covariance of Π sinc(Δk · half-width) between two rays.
Too small a box cannot explain how fast the pattern varies, and too large a one would have let it vary faster. One box
would cut off an antenna's weak parts, so there are two about one centre: a core, and a faint fringe. The patches count
as independent, each with a strength of its own, and they share one level of noise. Lengths are in 1/κ of the top
frequency.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, get_lapack_funcs
from scipy.optimize import minimize

from mcviewer.solver.estimation.extent.patches import Patch
from mcviewer.solver.pulse import pulse

# The power in the core and in the fringe.
SHARES = np.array([1.0, 0.005], np.float32)
# Whatever lies this far under a patch's power counts as noise, so that rounding cannot pass for a distant source.
FLOOR = 2e-5
# A start is judged at the better of these ratios of noise to signal.
START_NOISES = 0.03, 0.5
LEAST_HALF_WIDTH = 0.05
# Where the data say nothing, as across a single cut, these small costs keep the box thin and near the origin.
WIDTH_COST, DISTANCE_COST = 2.0, 1.0
# About how sharply one patch's cost curves in the logarithm of the noise. It scales the optimiser's steps.
PATCH_CURVATURE = 30

# The unknowns' places. The noise and the patches' strengths are logarithms.
CENTER, WIDTHS, NOISE, STRENGTHS = slice(0, 3), slice(3, 9), 9, slice(10, None)


@dataclass(frozen=True, eq=False)
class Extent:
    """`half_widths` (2, 3) are of the core and of the fringe. `noise` is a share of the data's mean power.

    `cost` is −log p of the patches that it was fitted to, for each value.
    """

    center: np.ndarray
    half_widths: np.ndarray
    noise: float = START_NOISES[0]
    cost: float = np.inf


def best_start(patches: list[Patch], centers: list[np.ndarray], largest: float) -> tuple[Extent, float]:
    """The best cube about any of `centers`, and its gain in log probability over mere noise, for each value."""
    sizes = np.geomspace(1, largest, round(np.log2(largest)) + 1)
    models = [_PatchModel(patch) for patch in patches]
    starts: list[tuple[float, float, np.ndarray, float]] = []
    for size in sizes:
        # Over a ground the height changes the covariance, and a cube that stands on it is tried too.
        heights = {size, *(abs(center[2]) for center in centers[-2:])} if models[0].has_ground else {None}
        for height in heights:
            pulse()
            tried = centers if height is None else [np.array([x, y, height]) for x, y, _ in centers]
            costs = np.sum([model.start_costs(tried, size) for model in models], axis=0)
            priors = [3 * WIDTH_COST * np.log1p(size) + DISTANCE_COST * np.log1p(c @ c) for c in tried]
            starts += zip(costs + priors, costs, tried, [size] * len(tried), strict=True)
    _, cost, center, size = min(starts, key=lambda start: start[0])
    gain = -cost / sum(patch.values.size for patch in patches)
    return Extent(center, np.outer((1.0, 1.3), np.full(3, size))), float(gain)


def fit_box(patches: list[Patch], start: Extent, largest: float, fixed_axis: int | None, rounds: int) -> Extent:
    """Improve `start`. Its half-widths stay under `largest`, and its centre does not move along `fixed_axis`."""
    models = [_PatchModel(patch) for patch in patches]
    first = np.concatenate([start.center, start.half_widths.ravel(), np.log([start.noise, *(m.power for m in models)])])
    bounds = np.empty((len(first), 2))
    bounds[CENTER] = start.center[:, None] + (-largest, largest)
    bounds[WIDTHS] = LEAST_HALF_WIDTH, largest
    bounds[NOISE] = np.log([1e-6, 2])
    bounds[STRENGTHS] = first[STRENGTHS, None] + (-12, 2)
    if fixed_axis is not None:
        bounds[fixed_axis] = first[fixed_axis]

    # In these units the cost curves about equally in all the unknowns.
    reach = float(np.mean([model.gaps[0].std(axis=(1, 2)).max() for model in models]))
    units = np.full(len(first), 0.5 / max(reach, 1 / largest))
    units[NOISE], units[STRENGTHS] = 0.7, 1.5 * np.sqrt(len(models))
    units /= np.sqrt(PATCH_CURVATURE * len(models))

    def cost_and_slopes(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        pulse()
        cost, slopes = _cost(models, scaled * units)
        return cost, slopes * units

    options = {"maxfun": rounds, "gtol": 0.3, "ftol": 1e-6, "maxcor": rounds}
    found = minimize(
        cost_and_slopes, first / units, jac=True, method="L-BFGS-B", bounds=bounds / units[:, None], options=options
    )
    best = found.x * units
    cost = float(found.fun) / sum(patch.values.size for patch in patches)
    return Extent(best[CENTER], best[WIDTHS].reshape(2, 3), float(np.exp(best[NOISE])), cost)


def _cost(models: list["_PatchModel"], unknowns: np.ndarray) -> tuple[float, np.ndarray]:
    center, half_widths, noise = unknowns[CENTER], unknowns[WIDTHS], np.exp(unknowns[NOISE])
    total = WIDTH_COST * np.log1p(half_widths).sum() + DISTANCE_COST * np.log1p(center @ center)
    slopes = np.zeros_like(unknowns)
    slopes[CENTER] = DISTANCE_COST * 2 * center / (1 + center @ center)
    slopes[WIDTHS] = WIDTH_COST / (1 + half_widths)
    for place, model in enumerate(models, STRENGTHS.start):
        cost, shared, slopes[place] = model.cost(center, half_widths.reshape(2, 3), noise, np.exp(unknowns[place]))
        total += cost
        slopes[: len(shared)] += shared
    return total, slopes


class _PatchModel:
    """The covariance of a patch's values has a term for each pair of rays. In free space that is one, and real."""

    def __init__(self, patch: Patch) -> None:
        self.patch, self.has_ground = patch, len(patch.rays) > 1
        self.power = float(np.mean(np.abs(patch.values) ** 2))
        count, pairs = len(patch.wavevectors), list(product(patch.rays, repeat=2))
        # Never zero, so that sin(x)/x needs no special case.
        gaps = [np.abs(one.T[:, :, None] - other.T[:, None]) + 1e-9 for (one, _), (other, _) in pairs]
        self.gaps = np.array(gaps, np.float32)
        alignments = np.array([np.inner(one, other.conj()) for (_, one), (_, other) in pairs])
        self._alignments = alignments.astype(np.complex64 if self.has_ground else np.float32)
        # How each term's phase turns with the height, once the direct ray's is taken out of the values.
        rises = [wavevectors[:, 2] - patch.wavevectors[:, 2] for wavevectors, _ in patch.rays]
        self._turns = np.reshape([one[:, None] - other for one, other in product(rises, repeat=2)], (-1, count, count))

    def start_costs(self, centers: list[np.ndarray], size: float) -> np.ndarray:
        """−log p of the cube about each centre at its best strength, less that of mere noise."""
        values = np.stack([self.patch.about(center).ravel() for center in centers], axis=1)
        coherence = np.sinc(self.gaps * float(size / np.pi)).prod(axis=1) * self._phases(centers[0][2])
        costs = np.zeros(len(centers))
        for noise in START_NOISES:
            factor = self._factor(coherence, noise)
            strengths = (values.conj() * _solve(factor, values)).real.mean(axis=0)
            costs = np.minimum(costs, len(values) * np.log(strengths / self.power) + _log_determinant(factor))
        return costs

    def cost(
        self, center: np.ndarray, half_widths: np.ndarray, noise: float, strength: float
    ) -> tuple[float, np.ndarray, float]:
        """−log p, its slopes in the centre, the half-widths and the log noise, and its slope in the log strength."""
        angles = self.gaps[:, None] * half_widths[:, :, None, None].astype(np.float32)
        sincs, phases = np.sin(angles) / angles, self._phases(center[2])
        x, y, z = np.moveaxis(sincs, 2, 0)
        others = np.stack([y * z, z * x, x * y], axis=2)
        coherence = SHARES[0] * x[:, 0] * others[:, 0, 0] + SHARES[1] * x[:, 1] * others[:, 1, 0]
        factor = self._factor(coherence * phases, FLOOR + noise / strength)
        values = self.patch.about(center).ravel() / np.sqrt(strength)
        solved = _solve(factor, values[:, None])[:, 0]
        misfit = np.vdot(values, solved).real
        cost = misfit + len(values) * np.log(strength) + _log_determinant(factor)

        # The slope in the covariance is Hermitian, and LAPACK fills only the upper half of an inverse.
        scatter = np.outer(solved, solved.conj())
        inverse = get_lapack_funcs("potri", (factor,))(factor)[0]
        slope = np.triu(inverse - (scatter if self.has_ground else scatter.real))
        slope[np.diag_indices_from(slope)] /= 2
        blocks = slope.conj().reshape(self._alignments.shape[1:]).astype(self._alignments.dtype)
        by_coherence = sum(blocks[p, :, q] * self._alignments[:, p, :, q] for p, q in product(range(2), repeat=2))
        by_coherence = np.asarray(by_coherence * (2 * phases))
        others *= np.cos(angles) - sincs
        by_widths = others.reshape(len(others), 6, -1) @ by_coherence.real.reshape(len(others), -1, 1)
        by_widths = by_widths.sum(axis=0).reshape(2, 3) * SHARES[:, None] / half_widths
        by_center = -2 * (solved.conj() * values).imag.reshape(2, -1).sum(axis=0) @ self.patch.wavevectors
        by_center[2] += np.sum(by_coherence.imag * coherence * self._turns)
        by_noise = 2 * slope.trace().real * noise / strength
        return cost, np.concatenate([by_center, by_widths.ravel(), [by_noise]]), len(values) - misfit - by_noise

    def _phases(self, height: float) -> np.ndarray | float:
        if not self.has_ground:
            return 1.0
        angles = (height * self._turns).astype(np.float32)
        return np.cos(angles) - 1j * np.sin(angles)

    def _factor(self, coherence: np.ndarray, noise: float) -> np.ndarray:
        """The upper Cholesky factor of the covariance of the patch's values."""
        covariance = (self._alignments * coherence[:, None, :, None]).sum(axis=0).reshape(self.patch.values.size, -1)
        covariance = covariance.astype(np.result_type(covariance, float))
        covariance.flat[:: len(covariance) + 1] += noise
        try:
            return cho_factor(covariance, overwrite_a=True, check_finite=False)[0]
        except LinAlgError:
            # The terms are in single precision, and over a ground they nearly cancel, so rounding can exceed FLOOR.
            if noise > 1:
                raise
            return self._factor(coherence, 4 * noise)


def _solve(factor: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Complex columns, without a complex copy of a real factor."""
    solved = cho_solve((factor, False), np.hstack([values.real, values.imag]), check_finite=False)
    return solved[:, : values.shape[1]] + 1j * solved[:, values.shape[1] :]


def _log_determinant(factor: np.ndarray) -> float:
    return 2 * float(np.log(factor.diagonal().real).sum())
