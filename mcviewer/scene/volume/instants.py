"""A per-frequency current at one instant of its cycle, on the scale of its envelope."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.scene.comparison import GridValues, Projections
from mcviewer.scene.volume import shapes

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

    def sampled(self, points: np.ndarray) -> "Oscillation":
        mean = None if self.mean is None else shapes.sampled(self.mean, points)
        return Oscillation(shapes.sampled(self.swing, points), mean, self.scale)

    def at(self, factor: complex) -> np.ndarray:
        if self.mean is None:
            return np.ascontiguousarray((self.swing * factor).real)
        values = self.mean + (self.swing * factor**2).real
        np.sqrt(np.maximum(values, 0, out=values), out=values)
        values *= self.scale
        return values


class Instant(GridValues):
    """The first of the `oscillations`, less the second if there is one. The volume is made only if it is read."""

    def __init__(self, oscillations: Sequence[Oscillation], factor: complex, peak: float) -> None:
        object.__setattr__(self, "peak", peak)
        self.oscillations, self._factor = oscillations, factor

    def of(self, oscillations: Sequence[Oscillation]) -> np.ndarray:
        """The same instant of samples of its oscillations."""
        ours, *theirs = (one.at(self._factor) for one in oscillations)
        return ours - theirs[0] if theirs else ours

    @cached_property
    def values(self) -> np.ndarray:  # type: ignore[override]
        return self.of(self.oscillations)


class Maxima(Projections):
    """An instant's projections. They keep the envelope's depths, which would take most of a frame's time to find."""

    def __init__(self, samples: GridValues, envelope: Projections, signed: bool) -> None:
        object.__setattr__(self, "depths", envelope.depths)
        self._samples, self._signed = samples, signed

    @cached_property
    def projections(self) -> tuple[np.ndarray, ...]:  # type: ignore[override]
        images = []
        for axis in 2, 1, 0:
            high = self._samples.values.max(axis)
            low = self._samples.values.min(axis) if self._signed else high
            images.append(np.where(high >= -low, high, low))
        return tuple(images)
