"""Weighing several priors by how well each predicts held-out samples."""

from dataclasses import dataclass
from math import hypot
from typing import Any

import numpy as np
from scipy.optimize import nnls

from mcviewer.solver.methods.adaptive.envelope import Prior

# A term this much smaller than the current is rounding error of the other.
NEGLIGIBLE = 1e-12
# The ridge towards equal weights is as strong as this many held-out values. It saves a fifth of the error on
# meep-a at 10 dB, where few are held out.
RIDGE = 8.0
SMALLEST_WEIGHT = 0.02
# With fewer pairs than this none can be spared, and the candidates count equally.
FEWEST_PAIRS = 40


@dataclass(eq=False)
class Candidate:
    prior: Prior
    variance: float
    rounds: int
    weight: float = 0.0


@dataclass(frozen=True)
class HeldOut:
    """The norms of a blend's `error` on the held-out samples and of their own `size`, as parts of the current."""

    error: float = 0.0
    size: float = 0.0


def trust_in(paths: list[np.ndarray], spread: np.ndarray) -> np.ndarray:
    """Errors count as they do in J, but a sample whose noise exceeds the typical error counts for less.

    That saves 15% of the error on meep-a and J2 at 10 dB.
    """
    least = min(float(np.mean(np.abs(path) ** 2, axis=1).min()) for path in paths)
    return 1 / np.sqrt(spread + max(least, 1e-300))


def choose(candidates: list[Candidate], paths: list[np.ndarray], spread: np.ndarray) -> None:
    """Set each candidate's rounds and weight from its errors (rounds, values), whose noise variance is `spread`."""
    trust, best = trust_in(paths, spread), []
    for candidate, errors in zip(candidates, paths, strict=True):
        losses = np.sum(np.abs(errors * trust) ** 2, axis=1)
        # Stop annealing early only where going on is clearly worse.
        candidate.rounds = int(np.flatnonzero(losses <= 1.02 * losses.min())[-1]) + 1
        best.append(errors[candidate.rounds - 1] * trust)
    for candidate, weight in zip(candidates, _mixture(np.array(best).view(float)), strict=True):
        candidate.weight = float(weight)


def _mixture(errors: np.ndarray) -> np.ndarray:
    """Weights ≥ 0 of sum 1 that make the rows of `errors` smallest, spread out where the rows cannot tell."""
    count, length = errors.shape
    errors = errors / max(np.linalg.norm(errors, axis=1).min(), 1e-150)
    ridge = np.sqrt(RIDGE / length) * np.eye(count)
    weights = nnls(np.vstack([errors.T, ridge, np.ones(count)]), np.r_[np.zeros(length + count), 1])[0]
    weights[weights < SMALLEST_WEIGHT * weights.sum()] = 0
    return weights / weights.sum()


def blended(candidates: list[Candidate], paths: list[np.ndarray]) -> np.ndarray:
    """The chosen blend's errors."""
    return np.sum([c.weight * path[c.rounds - 1] for c, path in zip(candidates, paths, strict=True)], axis=0)


def summarize(terms: dict[str, tuple[list[Candidate], HeldOut]]) -> dict[str, Any]:
    """A result's details: the priors that have a say in each term, and their error on the held-out samples."""
    details: dict[str, Any] = {
        "priors": {
            name: [vars(c.prior) | {"rounds": c.rounds, "weight": c.weight} for c in candidates if c.weight > 0]
            for name, (candidates, _) in terms.items()
        }
    }
    if size := hypot(*(held.size for _, held in terms.values())):
        details["held_out_current_error"] = hypot(*(held.error for _, held in terms.values())) / size
    return details
