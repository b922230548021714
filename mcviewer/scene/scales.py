"""Colour scales and axis ticks, shared by the window and the printed figures."""

import math
from dataclasses import dataclass

import numpy as np

from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.view import View

ERROR_COLORMAP = "inferno"
DIVERGING_COLORMAP = "RdBu_r"
# Index 255 is kept for values that are missing.
SHADES = 255
# How far down a log scale reaches, unless the user says.
LOG_SPAN = 1e-4


@dataclass(frozen=True)
class Scale:
    """A log scale around zero is linear within `knee` of it."""

    low: float
    high: float
    colormap: str
    log: bool = False
    knee: float = 0.0

    def _stretch(self, values: np.ndarray | float) -> np.ndarray:
        return np.asarray(values if not self.log else np.arcsinh(values / self.knee) if self.knee else np.log(values))

    def fractions(self, values: np.ndarray) -> np.ndarray:
        """Where values lie on the scale, from 0 to 1. NaN stays NaN."""
        low, high = self._stretch(self.low), self._stretch(self.high)
        return (self._stretch(np.clip(np.asarray(values, float), self.low, self.high)) - low) / (high - low)

    def shades(self, values: np.ndarray) -> np.ndarray:
        return np.fmin(self.fractions(values) * (SHADES - 1) + 0.5, SHADES).astype(np.uint8)

    def ticks(self) -> list[tuple[float, str]]:
        least = 3 * self.knee or self.low
        if not self.log or self.high < 30 * least:
            return ticks(self.low, self.high, 7)
        powers = range(math.ceil(math.log10(least) - 1e-9), math.floor(math.log10(self.high) + 1e-9) + 1)
        marks = [(10.0**power, f"1e{power}".replace("-", "−")) for power in powers[:: len(powers) // 9 + 1]]
        return [(-at, f"−{text}") for at, text in marks] + [(0.0, "0")] + marks if self.knee else marks


def scale_for(peak: float, view: View, colormap: str, signed: bool = False) -> Scale:
    low, high = (fraction * peak for fraction in view.range)
    floor = low or LOG_SPAN * high
    if signed:
        return Scale(-high, high, DIVERGING_COLORMAP, view.log, floor if view.log else 0.0)
    return Scale(floor if view.log else low, high, colormap, view.log)


def common_scale(scene: Scene, view: View) -> Scale:
    return scale_for(scene.peak, view, view.colormap, scene.signed)


def error_scale(scene: Scene, view: View) -> Scale:
    """One scale for all projections, whichever axis they run along."""
    layers = [layer for layer, _ in scene.projected(view)] + list(scene.absent)
    largest = max((layer.difference.peak for layer in layers if layer.difference is not None), default=0.0)
    return scale_for(largest or scene.peak, view, ERROR_COLORMAP)


def own_scale(scene: Scene, view: View, layer: Layer, of_errors: bool = False) -> Scale | None:
    """The scale of a layer that the user has taken off the common one."""
    if layer.label not in view.own_scale:
        return None
    if of_errors and layer.difference is not None:
        return scale_for(layer.difference.peak or 1.0, view, ERROR_COLORMAP)
    return scale_for(layer.samples.peak or 1.0, view, view.colormap, scene.signed)


def own_scale_text(scale: Scale) -> str:
    return f"own scale, to {number_text(scale.high, 2)}"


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
