"""A per-frequency current at one instant of its cycle, on the scale of its envelope."""

from dataclasses import dataclass

import numpy as np

from mcviewer.scene.comparison import GridValues, Projections

# The quantities that oscillate.
QUANTITIES = "magnitude", "x", "y", "z"


def turn(phase: float, convention: str) -> complex:
    """The factor that takes a phasor of this convention to the instant ωt = `phase` degrees."""
    return complex(np.exp((1j if convention == "engineering" else -1j) * np.radians(phase)))


@dataclass(frozen=True, eq=False)
class Oscillation:
    """A component is Re(`swing` · turn). The square of a vector's size is `mean` + Re(`swing` · turn²)."""

    swing: np.ndarray
    mean: np.ndarray | None = None
    scale: float = 1.0

    @classmethod
    def of(cls, current: np.ndarray, quantity: str) -> "Oscillation":
        if quantity != "magnitude":
            return cls(current["xyz".index(quantity)].copy())
        scale = float(np.abs(current).max()) or 1.0
        current = current / scale
        # Single precision is very slow on the squares of these.
        current[np.abs(current) < 1e-12] = 0
        return cls((current**2).sum(axis=0) / 2, (np.abs(current) ** 2).sum(axis=0) / 2, scale)

    def at(self, factor: complex) -> np.ndarray:
        if self.mean is None:
            return np.ascontiguousarray((self.swing * factor).real)
        values = self.mean + (self.swing * factor**2).real
        np.sqrt(np.maximum(values, 0, out=values), out=values)
        values *= self.scale
        return values


def maxima_of(samples: GridValues, envelope: Projections, signed: bool) -> Projections:
    """An instant's projections. They keep the envelope's depths, which would take most of a frame's time to find."""
    images = []
    for axis in 2, 1, 0:
        high = samples.values.max(axis)
        low = samples.values.min(axis) if signed else high
        images.append(np.where(high >= -low, high, low))
    return Projections(tuple(images), envelope.depths)
