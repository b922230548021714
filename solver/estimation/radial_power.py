"""A smooth power spectrum that depends on |ℓ| alone: a Gaussian times a power law, fitted by Whittle's likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

# No fit looks at powers below this share of the largest: single precision could not follow them.
POWER_FLOOR = 1e-10
# The optimiser starts again until the cost, a mean of log likelihoods, falls by less than this.
SETTLED, MOST_STARTS = 1e-7, 10


def _features(radii: np.ndarray, order: int) -> np.ndarray:
    squares = radii**2
    return np.stack([np.ones_like(squares), -squares / order**2, -np.log1p(squares / 4)], axis=-1)


@dataclass(frozen=True, eq=False)
class RadialPower:
    """`variance` is that of the noise, as given or as fitted."""

    coefficients: np.ndarray
    order: int
    variance: float

    def at(self, radii: np.ndarray) -> np.ndarray:
        return np.exp(np.maximum(_features(radii, self.order) @ self.coefficients, -200))

    @classmethod
    def fit(
        cls, radii: np.ndarray, power: np.ndarray, noise: np.ndarray, variance: float | None, order: int, rise: int = 0
    ) -> "RadialPower":
        """For samples of this `power`, of about 1 at most, with noise of `variance` × `noise`.

        A `variance` of None is fitted too. The power law may grow as |ℓ|² to the power `rise`.
        """
        rows, ceiling = _features(radii, order), float(np.mean(power / noise))

        def cost(point: np.ndarray) -> tuple[float, np.ndarray]:
            signal = np.exp(rows @ point[:3])
            unknown = noise * (ceiling * np.exp(point[3]) if variance is None else 0)
            total = signal + unknown + noise * (variance or 0) + POWER_FLOOR
            slope = (1 - power / total) / total / len(total)
            return float(np.mean(np.log(total) + power / total)), np.append((signal * slope) @ rows, unknown @ slope)

        # The cost is nearly flat on one side and exponential on the other, so one start can stall far from its minimum.
        best, least, bounds = np.array([0.0, 1, 1, -2]), np.inf, ((-30, 10), (0, 2 * order**2), (-rise, 6), (-30, 0))
        for _ in range(MOST_STARTS):
            found = minimize(cost, best, jac=True, method="L-BFGS-B", bounds=bounds)
            best, least, gain = found.x, found.fun, least - found.fun
            if gain < SETTLED:
                break
        return cls(best[:3], order, ceiling * float(np.exp(best[3])) if variance is None else variance)
