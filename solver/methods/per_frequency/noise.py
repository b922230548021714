"""The noise of one frequency's samples, from the evidence for a current that fills the cube."""

import numpy as np
from scipy.linalg import eigh

from mcviewer.solver.estimation.noise.evidence import likeliest_noise
from mcviewer.solver.methods.per_frequency.equations import Equations, times

# No data count as better than this: solvers and chambers make errors that no current in the cube explains.
BEST_SNR_DB = 60.0
# Nor do such errors average out, so the noise is at least this share of the energy of all the samples together.
LEAST_SHARE = 1e-7
# The ratios of noise to signal that are tried, in units of the strongest pattern's power.
RATIOS = np.logspace(2, -11, 131)


def least_variance(equations: Equations) -> float:
    return equations.energy * max(LEAST_SHARE, 10 ** (-BEST_SNR_DB / 10) / equations.count)


def variance_at(power: float, snr_db: float) -> float:
    """The variance of one value, where signal and noise together have this power."""
    return power / (1 + 10 ** (min(snr_db, 300) / 10))


def snr_db_at(power: float, variance: float) -> float:
    """The inverse of `variance_at`, between −20 dB and the best that counts."""
    ratio = power / max(variance, 1e-300) - 1
    return min(10 * float(np.log10(max(ratio, 0.01))), BEST_SNR_DB)


def find_variance(white: Equations) -> float:
    """The likeliest variance of the noise, from equations whose coefficients are alike and independent."""
    values, vectors = eigh(white.gram, driver="evd", check_finite=False)
    seen = np.flatnonzero(values > 1e-13 * values[-1])[-white.count :]
    powers = np.abs(times(vectors.conj().T, white.projection)[seen]) ** 2 / values[seen]
    rest = max(white.energy - powers.sum(), 0.0)
    found = likeliest_noise(values[seen], powers, values[-1] * RATIOS, rest, white.count - len(seen))
    return max(found.variance, white.energy / white.count * 10 ** (-BEST_SNR_DB / 10))
