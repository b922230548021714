"""The noise of one frequency's readings."""

from functools import partial

import numpy as np
from scipy.linalg import eigh, solve_triangular

from mcviewer.solver.estimation.noise.evidence import likeliest_noise
from mcviewer.solver.inference.equations import Equations, times
from mcviewer.solver.inference.patterns import pivoted_cholesky

# Each frequency is scaled to this mean power of a reading, so that a direction's two have 1.
POWER = 0.5
# No data count as better than this: solvers and chambers make errors that no current in the cube explains.
BEST_SNR_DB = 80.0
# The ratios of noise to signal that are tried, in units of the strongest pattern's power.
RATIOS = np.logspace(2, -14, 161)
# Few samples allow any small noise. The largest is taken whose log evidence is within this of the best.
DOUBT = 2.0
# More than this many take seconds, in which the solve could not be stopped.
MOST_EIGENVALUES = 1500


def gaussians(random: np.random.Generator, *shape: int) -> np.ndarray:
    """Complex, and of unit variance."""
    return np.asarray(random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2))


def left_over(residual: float, count: int, freedom: float) -> float:
    """The variance: the residual of `count` readings, over the number of them that the current leaves unexplained."""
    return max(float(residual / max(count - freedom, 0.05 * count)), variance_at(POWER, BEST_SNR_DB))


def variance_at(power: float, snr_db: float) -> float:
    """The variance of one value, where signal and noise together have this power."""
    return power / (1 + 10 ** (min(snr_db, 300) / 10))


def snr_db_at(power: float, variance: float) -> float:
    """The inverse of `variance_at`, between −20 dB and the best that counts."""
    ratio = power / max(variance, 1e-300) - 1
    return min(10 * float(np.log10(max(ratio, 0.01))), BEST_SNR_DB)


def find_variance(white: Equations) -> float:
    """The variance of the noise, from equations whose coefficients are alike and independent."""
    if len(white.gram) > MOST_EIGENVALUES and white.count > 1.5 * len(white.gram):
        # With readings to spare, what least squares leaves says as much, in a tenth of the time.
        factor, picked = pivoted_cholesky(white.gram.copy(), 1e-13 * white.gram.diagonal().real.max())
        explained = np.linalg.norm(solve_triangular(factor[picked], white.projection[picked], lower=True)) ** 2
        return left_over(white.energy - float(explained), white.count, len(picked))
    values, vectors = eigh(white.gram, driver="evd", check_finite=False)
    seen = np.flatnonzero(values > 1e-13 * values[-1])[-white.count :]
    powers = np.abs(times(vectors.conj().T, white.projection)[seen]) ** 2 / values[seen]
    rest = max(white.energy - powers.sum(), 0.0)
    fit = partial(likeliest_noise, values[seen], powers, rest=rest, rest_count=white.count - len(seen))
    costs = fit(values[-1] * RATIOS).costs
    found = fit(values[-1] * RATIOS[costs <= costs.min() + DOUBT][:1])
    return max(found.variance, white.energy / white.count * 10 ** (-BEST_SNR_DB / 10))
