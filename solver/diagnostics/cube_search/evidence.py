"""The box under which the data are most probable, if a random current fills it evenly.

Such a current gives the far field a covariance of Π sinc(Δk · half-width) between two directions. Too small a box
cannot explain how fast the pattern varies, and too large a one would have let it vary faster. The patches count as
independent, each with a strength of its own, and they share one level of noise. Lengths are in 1/κ of the top frequency.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import dpotri
from scipy.optimize import minimize

from mcviewer.solver.diagnostics.cube_search.patches import Patch

# Whatever lies this far under a patch's power counts as noise, so that rounding cannot pass for a distant source.
FLOOR = 1e-4
# The ratio of noise to signal that is assumed until it is fitted.
FIRST_NOISE = 0.05
LEAST_HALF_WIDTH = 0.05
# Where the data say nothing, as across a single cut, these small costs keep the box thin and near the origin.
WIDTH_COST, DISTANCE_COST = 3.0, 1.0


@dataclass(frozen=True, eq=False)
class Box:
    """`noise` is the share of the data's power that the box leaves unexplained."""

    center: np.ndarray
    half_widths: np.ndarray
    noise: float = FIRST_NOISE


def best_start(patches: list[Patch], centers: list[np.ndarray], largest: float) -> tuple[Box, float]:
    """The best cube about any of `centers`, and its gain in log probability over mere noise, for each value."""
    sizes = np.geomspace(min(1.0, largest), largest, max(2, round(np.log2(largest) + 1)))
    costs = np.zeros((len(sizes), len(centers)))
    for patch in patches:
        model = _PatchModel(patch)
        values = np.stack([patch.about(center).ravel() for center in centers], axis=1)
        for row, size in enumerate(sizes):
            factor = cho_factor(model.covariance(np.sinc(model.gaps * size / np.pi).prod(axis=0), FIRST_NOISE))
            whitened = (values.conj() * _solve(factor, values)).real.mean(axis=0)
            costs[row] += len(values) * np.log(whitened / model.power) + 2 * np.log(factor[0].diagonal()).sum()
    gains = -costs / sum(patch.values.size for patch in patches)
    costs += WIDTH_COST * 3 * np.log1p(sizes)[:, None]
    costs += [DISTANCE_COST * np.log1p(center @ center) for center in centers]
    size_place, center_place = np.unravel_index(costs.argmin(), costs.shape)
    return Box(centers[center_place], np.full(3, sizes[size_place])), float(gains[size_place, center_place])


def fit_box(patches: list[Patch], start: Box, largest: float, fixed_axis: int | None, rounds: int) -> Box:
    """Improve `start`. Its half-widths stay under `largest`, and its centre does not move along `fixed_axis`."""
    models = [_PatchModel(patch) for patch in patches]
    # The unknowns are the centre, the half-widths, and the logarithms of the noise and of each patch's strength.
    # In these units the cost curves about equally in all of them.
    reach = np.mean([model.gaps.std(axis=(1, 2)).max() for model in models])
    length = 0.5 / max(reach, 1 / largest)
    units = np.concatenate([np.full(6, length), [0.7], np.full(len(models), 1.5 * np.sqrt(len(models)))])
    units /= np.sqrt(PATCH_CURVATURE * len(models))
    first = np.concatenate([start.center, start.half_widths, np.log([start.noise, *(m.power for m in models)])])
    lower = np.concatenate([start.center - largest, np.full(3, LEAST_HALF_WIDTH), [np.log(1e-7)], first[7:] - 12])
    upper = np.concatenate([start.center + largest, np.full(3, largest), [np.log(2.0)], first[7:] + 8])
    if fixed_axis is not None:
        lower[fixed_axis] = upper[fixed_axis] = first[fixed_axis]

    def cost_and_slopes(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        cost, slopes = _cost(models, scaled * units)
        return cost, slopes * units

    bounds = np.column_stack([lower, upper]) / units[:, None]
    options = {"maxfun": rounds, "maxiter": rounds, "gtol": 0.3, "ftol": 1e-6, "maxcor": 30}
    found = minimize(cost_and_slopes, first / units, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    best = found.x * units
    return Box(best[:3], best[3:6], float(np.exp(best[6])))


PATCH_CURVATURE = 30


def _cost(models: list["_PatchModel"], unknowns: np.ndarray) -> tuple[float, np.ndarray]:
    center, half_widths, noise = unknowns[:3], unknowns[3:6], np.exp(unknowns[6])
    total = WIDTH_COST * np.log1p(half_widths).sum() + DISTANCE_COST * np.log1p(center @ center)
    slopes = np.zeros_like(unknowns)
    slopes[:3] = DISTANCE_COST * 2 * center / (1 + center @ center)
    slopes[3:6] = WIDTH_COST / (1 + half_widths)
    for place, model in enumerate(models, 7):
        cost, shared_slopes, slopes[place] = model.cost(center, half_widths, noise, np.exp(unknowns[place]))
        total += cost
        slopes[:7] += shared_slopes
    return total, slopes


class _PatchModel:
    def __init__(self, patch: Patch) -> None:
        self.patch = patch
        self.power = float(np.mean(np.abs(patch.values) ** 2))
        components = patch.wavevectors.T
        # Never zero, so that sin(x)/x needs no special case.
        self.gaps = np.abs(components[:, :, None] - components[:, None, :]) + 1e-9
        count = len(patch.wavevectors)
        self.alignments = (patch.bases @ patch.bases.T).reshape(2, count, 2, count)

    def covariance(self, coherence: np.ndarray, noise: float) -> np.ndarray:
        matrix = (self.alignments * coherence[:, None, :]).reshape(self.patch.values.size, -1)
        matrix.flat[:: len(matrix) + 1] += noise
        return matrix

    def cost(
        self, center: np.ndarray, half_widths: np.ndarray, noise: float, strength: float
    ) -> tuple[float, np.ndarray, float]:
        """−log p, its slopes in the centre, half-widths and log noise, and its slope in log strength."""
        angles = self.gaps * half_widths[:, None, None]
        sincs = np.sin(angles) / angles
        factor = cho_factor(self.covariance(sincs.prod(axis=0), FLOOR + noise / strength), check_finite=False)
        values = self.patch.about(center).ravel() / np.sqrt(strength)
        solved = _solve(factor, values[:, None])[:, 0]
        misfit = np.vdot(values, solved).real
        cost = misfit + len(values) * np.log(strength) + 2 * np.log(factor[0].diagonal()).sum()

        # The slope in the covariance is symmetric, and LAPACK fills only the upper half of an inverse.
        parts = np.column_stack([solved.real, solved.imag])
        slope = np.triu(dpotri(factor[0])[0] - parts @ parts.T)
        by_coherence = 2 * (slope.reshape(self.alignments.shape) * self.alignments).sum(axis=(0, 2))
        others = np.roll(sincs, 1, axis=0) * np.roll(sincs, 2, axis=0)
        by_widths = ((np.cos(angles) - sincs) * others * by_coherence).sum(axis=(1, 2)) / half_widths
        by_center = -2 * (solved.conj() * values).imag.reshape(2, -1).sum(axis=0) @ self.patch.wavevectors
        by_noise = slope.trace() * noise / strength
        return cost, np.concatenate([by_center, by_widths, [by_noise]]), len(values) - misfit - by_noise


def _solve(factor: tuple[np.ndarray, bool], values: np.ndarray) -> np.ndarray:
    """Complex columns, by a real factor."""
    solved = cho_solve(factor, np.hstack([values.real, values.imag]), check_finite=False)
    real, imaginary = np.hsplit(solved, 2)
    return real + 1j * imaginary
