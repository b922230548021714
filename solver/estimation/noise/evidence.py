"""The noise under which the data are likeliest: D. J. C. MacKay, "Bayesian Interpolation" (1992)."""

from typing import NamedTuple

import numpy as np


class NoiseFit(NamedTuple):
    """The `best` of the ratios, the noise's `variance` there, and minus the log evidence of every ratio."""

    best: int
    variance: float
    costs: np.ndarray


def likeliest_noise(
    eigenvalues: np.ndarray, powers: np.ndarray, ratios: np.ndarray, rest: float = 0.0, rest_count: int = 0
) -> NoiseFit:
    """For complex data y = A x + noise, with x white, try each of the `ratios` of the noise's variance to x's.

    `eigenvalues` are those of A Aᴴ, and `powers` are |uᴴy|² for its eigenvectors u. The eigenvalue 0 may be left out:
    `rest` is then the energy of y in its `rest_count` dimensions.

    From normal equations AᴴA = V diag(λ) Vᴴ, pass the λ > 0, the powers |VᴴAᴴy|² / λ, and the rest ‖y‖² − Σ powers.
    """
    count, relative = len(powers) + rest_count, 1 + eigenvalues / ratios[:, None]
    # At each ratio the likeliest variance has a closed form.
    variances = np.maximum((np.sum(powers / relative, axis=1) + rest) / count, np.finfo(float).tiny)
    costs = np.log(relative).sum(axis=1) + count * np.log(variances)
    best = int(np.argmin(costs))
    return NoiseFit(best, float(variances[best]), costs)
