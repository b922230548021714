"""How likely a few samples are as the transform of a real field that is compact in the cube.

The samples are gain × h(|k|) û(k) plus noise. The kernel h is fitted to their power. The real field u is Gaussian,
with a variance at each point that is learnt from its own blurred square, over a floor that fills the cube. This is
adaptive's prior, on so few samples that their covariance can be factored, which gives the evidence itself.
The levels follow the updates of D. J. C. MacKay, "Bayesian Interpolation" (1992). Rival accounts of the data are
compared after the same number of rounds, so that number is fixed.
Complex samples stand as their real parts followed by their imaginary parts.
"""

import numpy as np
from scipy.linalg import cholesky, lapack
from scipy.ndimage import gaussian_filter

from mcviewer.solver.estimation.instrument.inner_samples import InnerSamples
from mcviewer.solver.estimation.radial_power import RadialPower

# The first envelope is a Gaussian of this width, in sides.
FIRST_WIDTH = 0.18
OVERSAMPLING = 1.15
# The envelope's blur, in steps of its grid.
BLUR = 0.7
# Points under this share of the envelope's mean are left to the floor.
NEGLIGIBLE = 3e-3
# No variance falls below this share of the samples' power, so that the covariance can always be factored.
LEAST = 1e-10
# The first fit takes the noise to be at least this share of it.
QUIETEST = 1e-6
# The most that one round may shrink the envelope's level, the floor and the noise.
ANNEALING = np.array([0.05, 0.25, 0.1])


def stacked(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values.real, values.imag])


def twice(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values, values])


def cube_correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Between two sets of modes, for a field that fills the cube evenly."""
    return np.prod([np.sinc(ours[:, None] - theirs) for ours, theirs in zip(first.T, second.T, strict=True)], axis=0)


def _of_even_envelope(differences: np.ndarray, sums: np.ndarray) -> np.ndarray:
    zero = np.zeros_like(sums)
    return np.block([[differences + sums, zero], [zero, differences - sums]]) / 2


def fit_power(radii: np.ndarray, powers: np.ndarray, gains: np.ndarray | float = 1.0) -> RadialPower:
    """The likeliest h², for `powers` that are (gain h)² plus noise."""
    noise = np.ones(len(radii)) / gains**2
    return RadialPower.fit(radii, powers * noise, noise, None, 5, rise=4)


class Envelope:
    """The `variances` of u on a grid, of sum 1, and the `correlation` that they give between the samples."""

    def __init__(self, modes: np.ndarray) -> None:
        size = max(8, int(np.ceil(2 * OVERSAMPLING * np.abs(modes).max())) + 2)
        self._axis = (np.arange(size) + 0.5) / size - 0.5
        self._factors = self._factors_at(modes)
        self.even = _of_even_envelope(cube_correlation(modes, modes), cube_correlation(modes, -modes))
        profile = np.exp(-0.5 * (self._axis / FIRST_WIDTH) ** 2)
        profile /= profile.sum()
        self.variances = profile[:, None, None] * profile[:, None] * profile
        differences = np.prod([((waves * profile) @ waves.conj().T).real for waves in self._factors], axis=0)
        sums = np.prod([((waves * profile) @ waves.T).real for waves in self._factors], axis=0)
        self.correlation = _of_even_envelope(differences, sums)

    def _factors_at(self, modes: np.ndarray) -> np.ndarray:
        return np.exp(-2j * np.pi * modes.T[:, :, None] * self._axis)

    def waves(self, modes: np.ndarray | None = None) -> np.ndarray:
        """A matrix (M, points) whose Gram matrix is the complex correlation, in single precision at other modes."""
        x, y, z = self._factors if modes is None else self._factors_at(modes).astype(np.complex64)
        i, j, k = np.nonzero(self.variances)
        waves = (x[:, :, None] * y[:, None]).reshape(len(x), -1).take(i * len(self._axis) + j, axis=1)
        waves *= z.take(k, axis=1)
        waves *= np.sqrt(self.variances[i, j, k]).astype(x.real.dtype)
        return waves

    def back_projected_power(self, weights: np.ndarray) -> np.ndarray:
        """Σ over the columns of stacked `weights` of their squared back-projection, on the grid."""
        x, y, z = self._factors
        planes = (y[:, :, None] * z[:, None]).reshape(len(x), -1)
        columns = (weights[: len(x)] - 1j * weights[len(x) :]).T
        return np.sum([((x.T * column) @ planes).real ** 2 for column in columns], axis=0).reshape(self.variances.shape)

    def learn(self, terms: "list[Term]") -> None:
        """Take the next envelope and levels from the terms' fits."""
        power = gaussian_filter(sum(term.field_power() for term in terms), BLUR, mode="constant")
        for term in terms:
            term.learn_levels()
        if power.max() > 0:
            power[power < NEGLIGIBLE * power.mean()] = 0
            self.variances = power / power.sum()
            waves = stacked(self.waves())
            self.correlation = waves @ waves.T


class Term:
    """Columns of samples with one covariance. Its `levels` are those of the envelope, the floor and the noise.

    `fit` sets the inverse covariance `precision`, the `weights` that it makes of the samples, and the `cost`,
    which is minus the logarithm of the evidence.
    """

    def __init__(self, envelope: Envelope, power: np.ndarray, noise: float, counts: np.ndarray) -> None:
        self.envelope, self.kernel, self._noise_shape = envelope, np.sqrt(power), twice(0.5 / counts)
        self.levels = np.array([1.0, 0.05, noise])

    def _factor(self, gains: np.ndarray) -> np.ndarray:
        self._scales = twice(gains * self.kernel)
        covariance = self.levels[0] * self.envelope.correlation + self.levels[1] * self.envelope.even
        covariance *= self._scales
        covariance *= self._scales[:, None]
        self.noise = (self.levels[2] + LEAST) * self._noise_shape + LEAST * covariance.diagonal()
        covariance[np.diag_indices_from(covariance)] += self.noise
        return cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)

    def cost_of(self, values: np.ndarray, gains: np.ndarray) -> float:
        """The cost alone, with the covariance at its likeliest scale."""
        factor = self._factor(gains)
        white = lapack.dtrtrs(factor, stacked(values), lower=True)[0]
        spread = np.log(np.mean(white**2) + LEAST)
        return float(white.size * spread / 2 + values.shape[1] * np.log(factor.diagonal()).sum())

    def fit(self, values: np.ndarray, gains: np.ndarray) -> None:
        factor = self._factor(gains)
        volume = values.shape[1] * np.log(factor.diagonal()).sum()
        lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
        self.precision = np.ascontiguousarray(lower + lower.T)
        self.precision[np.diag_indices_from(lower)] /= 2
        self.values = stacked(values)
        self.weights = self.precision @ self.values
        self.cost = float(np.vdot(self.values, self.weights) / 2 + volume)

    @property
    def signal_shares(self) -> np.ndarray:
        """How far each sample's fit follows the sample itself. Their sum is the fit's degrees of freedom."""
        return 1 - self.noise * self.precision.diagonal()

    @property
    def denoised(self) -> np.ndarray:
        return self.values - self.noise[:, None] * self.weights

    def field_power(self) -> np.ndarray:
        """u², scaled to a sum of the degrees of freedom, so that a term of noise alone has no say."""
        variances = self.levels[0] * self.envelope.variances + self.levels[1] / self.envelope.variances.size
        power = variances**2 * self.envelope.back_projected_power(self._scales[:, None] * self.weights)
        return power * (max(self.signal_shares.sum(), 0) / (power.sum() or 1))

    def learn_levels(self) -> None:
        """MacKay's step: each level changes by the ratio of what its part explains to what it should."""
        weights, precision = self._scales[:, None] * self.weights, self._scales[:, None] * self.precision * self._scales
        parts = self.envelope.correlation, self.envelope.even
        found = [*(np.vdot(weights, part @ weights) for part in parts), np.sum(self._noise_shape @ self.weights**2)]
        due = [*(np.vdot(precision, part) for part in parts), self._noise_shape @ self.precision.diagonal()]
        ratios = np.divide(found, np.maximum(due, 1e-300) * weights.shape[1])
        self.levels = self.levels * np.clip(ratios, ANNEALING, 10)


def free_fit(inner: InnerSamples, rounds: int = 0) -> Term:
    """A fit that needs no p: each Cartesian component of H∞ is the transform of one of curl J."""
    powers = np.mean(np.abs(inner.values) ** 2, axis=1)
    power = fit_power(inner.radii, powers)
    noise = min(power.variance + QUIETEST * powers.mean(), 0.1 * powers.mean())
    term = Term(Envelope(inner.modes), power.at(inner.radii), noise, inner.counts)
    for number in range(rounds + 1):
        if number:
            term.envelope.learn([term])
        term.fit(inner.values, np.ones(len(inner)))
    return term
