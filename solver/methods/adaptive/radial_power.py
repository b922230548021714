"""A smooth power spectrum that depends on |ℓ| alone: a Gaussian times a power law."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.estimation.likeliest import likeliest

# No fit looks at powers below this share of the largest: single precision could not follow them.
POWER_FLOOR = 1e-10


def _features(radii: np.ndarray, order: int) -> np.ndarray:
    squares = radii**2
    return np.stack([np.ones_like(squares), -squares / order**2, -np.log1p(squares / 4)], axis=-1)


@dataclass(frozen=True, eq=False)
class RadialPower:
    coefficients: np.ndarray
    order: int

    def at(self, radii: np.ndarray) -> np.ndarray:
        return np.exp(np.maximum(_features(radii, self.order) @ self.coefficients, -200))

    @classmethod
    def fit(
        cls, radii: np.ndarray, power: np.ndarray, noise: np.ndarray, variance: float | None, order: int
    ) -> tuple["RadialPower", float]:
        """The likeliest one for samples of this `power`, with noise of `variance` × `noise`; and that variance.

        A `variance` of None is fitted along with it.
        """
        rows = _features(radii, order)
        ceiling = float(np.mean(power / noise))

        def cost(point: np.ndarray) -> tuple[float, np.ndarray]:
            signal = np.exp(rows @ point[:3])
            unknown = noise * (ceiling * np.exp(point[3]) if variance is None else 0)
            total = signal + unknown + noise * (variance or 0) + POWER_FLOOR
            slope = (1 - power / total) / total / len(total)
            return float(np.mean(np.log(total) + power / total)), np.append((signal * slope) @ rows, unknown @ slope)

        bounds = (-30, 10), (0, 2 * order**2), (0, 6), (-30, 0)
        best = likeliest(cost, [0, 1, 1, -2], bounds)
        return cls(best[:3], order), ceiling * float(np.exp(best[3])) if variance is None else variance
