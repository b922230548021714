"""Colour scales and axis ticks, shared by the window and the printed figures."""

import math
from dataclasses import dataclass

import numpy as np

from mcviewer.comparison import Scene
from mcviewer.view import View

ERROR_COLORMAP = "inferno"
# Index 255 is kept for values that are missing.
SHADES = 255


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    colormap: str
    log: bool = False

    def fractions(self, values: np.ndarray) -> np.ndarray:
        """Where values lie on the scale, from 0 to 1. NaN stays NaN."""
        clipped = np.clip(np.asarray(values, float), self.low, self.high)
        if self.log:
            return np.log(clipped / self.low) / math.log(self.high / self.low)
        return (clipped - self.low) / (self.high - self.low)

    def shades(self, values: np.ndarray) -> np.ndarray:
        return np.fmin(self.fractions(values) * (SHADES - 1) + 0.5, SHADES).astype(np.uint8)

    def ticks(self) -> list[tuple[float, str]]:
        if self.log and self.high > 30 * self.low:
            powers = range(math.ceil(math.log10(self.low) - 1e-9), math.floor(math.log10(self.high)) + 1)
            return [(10.0**power, number_text(10.0**power)) for power in powers[:: len(powers) // 9 + 1]]
        return ticks(self.low, self.high, 7)


def common_scale(scene: Scene, view: View) -> Scale:
    return Scale(0.0, scene.peak, view.colormap)


def error_scale(scene: Scene, view: View) -> Scale:
    """One scale for all projections, whichever axis they run along."""
    largest = max((difference.peak for _, difference in scene.projected(view)), default=0.0)
    return Scale(0.0, largest or scene.peak, ERROR_COLORMAP)


def number_text(value: float, digits: int = 3) -> str:
    text = f"{value + 0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return text.replace("-", "−")


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """At most about `most` round values from low to high, with their labels."""
    rough = (high - low) / most
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 2.5, 4, 5, 10) if decade * factor >= rough)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(count * step, number_text(count * step, 4)) for count in counts]
