"""Colour scales and axis ticks, shared by the window and the printed figures."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import AsinhNorm, LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.view import View

ERROR_COLORMAP = "inferno"
DIVERGING_COLORMAP = "RdBu_r"
# A cycle with no dark and no white part, so that every phase shows on every background: green is 0°, blue −90°.
PHASE_COLORMAP = "mcviewer-phase"
_CYCLE = "#E85CC8", "#9A63F0", "#3F7FF0", "#22B5CC", "#3DBE62", "#B8CC2C", "#F8C428", "#F87E50", "#E85CC8"
colormaps.register(LinearSegmentedColormap.from_list(PHASE_COLORMAP, _CYCLE))
# Index 255 is kept for values that are missing.
SHADES = 255
# How far down a log scale reaches, unless the user says.
LOG_SPAN = 1e-4
DECIBEL_SPAN = 40
# As a share of the side.
OPACITY_DISTANCE = 0.04


@dataclass(frozen=True)
class Scale:
    """A log scale around zero is linear within `knee` of it. One with a `zero_db` is labelled in decibels from that."""

    low: float
    high: float
    colormap: str
    log: bool = False
    knee: float = 0.0
    zero_db: float = 0.0
    unit: str = ""

    def norm(self) -> Normalize:
        if self.knee:
            return AsinhNorm(self.knee, self.low, self.high)
        return (LogNorm if self.log else Normalize)(self.low, self.high)

    @cached_property
    def _norm(self) -> Normalize:
        return self.norm()

    def fractions(self, values: np.ndarray) -> np.ndarray:
        """Where values lie on the scale, from 0 to 1. NaN stays NaN."""
        clipped = np.asarray(values, float).clip(self.low, self.high)
        if not (self.log or self.knee) and self.high > self.low:
            # Matplotlib's masked arrays take five times as long, at every move of the crosshair.
            return (clipped - self.low) / (self.high - self.low)
        return np.ma.filled(self._norm(clipped), np.nan)

    def opacities(self, fractions: np.ndarray) -> np.ndarray:
        """Of a volume rendering, over OPACITY_DISTANCE. Values near zero are clear, and the ends of the scale dense."""
        strengths = np.abs(2 * fractions - 1) if self.low < 0 else fractions
        return 0.9 * np.maximum(strengths - 0.04, 0) ** 1.5

    def titled(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    def value_text(self, value: float, digits: int) -> str:
        if self.zero_db:
            return f"{20 * math.log10(max(value / self.zero_db, 1e-7)):.1f} dB".replace("-", "−")
        return f"{number_text(value, digits)} {self.unit}".replace(" °", "°").strip()

    def shades(self, values: np.ndarray) -> np.ndarray:
        levels = self.fractions(values)
        levels *= SHADES - 1
        levels += 0.5
        return np.fmin(levels, SHADES, out=levels).astype(np.uint8)

    def ticks(self) -> list[tuple[float, str]]:
        if self.zero_db:
            low, high = (20 * math.log10(end / self.zero_db) for end in (self.low, self.high))
            return [(self.zero_db * 10 ** (level / 20), text) for level, text in ticks(low, high, 6)]
        if self.colormap == PHASE_COLORMAP:
            return [(angle, number_text(angle)) for angle in range(-180, 181, 90)]
        least = 3 * self.knee or self.low
        if not self.log or self.high < 30 * least:
            return ticks(self.low, self.high, 7)
        powers = range(math.ceil(math.log10(least) - 1e-9), math.floor(math.log10(self.high) + 1e-9) + 1)
        marks = [(10.0**power, f"1e{power}".replace("-", "−")) for power in powers[:: len(powers) // 9 + 1]]
        return [(-at, f"−{text}") for at, text in marks] + [(0.0, "0")] + marks if self.knee else marks


def scale_for(peak: float, scene: Scene, view: View, of_errors: bool = False) -> Scale:
    colormap, unit = ERROR_COLORMAP if of_errors else view.colormap, scene.value_unit
    if scene.is_phase:
        return Scale(0, 180, colormap, unit="°") if of_errors else Scale(-180, 180, PHASE_COLORMAP, unit="°")
    low, high = (fraction * peak for fraction in view.range)
    floor = low or LOG_SPAN * high
    if scene.signed and not of_errors:
        return Scale(-high, high, DIVERGING_COLORMAP, view.log, floor if view.log else 0.0, unit=unit)
    if view.decibels:
        return Scale(low or high * 10 ** (-DECIBEL_SPAN / 20), high, colormap, log=True, zero_db=scene.peak, unit="dB")
    return Scale(floor if view.log else low, high, colormap, view.log, unit=unit)


def common_scale(scene: Scene, view: View) -> Scale:
    return scale_for(scene.peak, scene, view)


def linear_scale(scene: Scene) -> Scale:
    """For its unit, where values are plotted as they are."""
    return common_scale(scene, View())


def solid_scale(scene: Scene, view: View) -> Scale:
    """That of a volume rendering."""
    return common_scale(replace(scene, is_phase=False), view)


def error_scale(scene: Scene, view: View) -> Scale:
    """One scale for all projections, whichever axis they run along."""
    errors = [error for _, error in scene.projected(view)] + [layer.difference for layer in scene.absent]
    largest = max((error.peak for error in errors if error is not None), default=0.0)
    scene = replace(scene, is_phase=False) if scene.shows_estimates else scene
    return scale_for(largest or scene.peak, scene, view, of_errors=True)


def own_scale(scene: Scene, view: View, layer: Layer, of_errors: bool = False) -> Scale | None:
    """The scale of a layer that the user has taken off the common one."""
    if layer.label not in view.own_scale or scene.is_phase:
        return None
    if of_errors and (error := layer.difference or layer.estimate):
        return scale_for(error.peak or 1.0, scene, view, of_errors=True)
    return scale_for(layer.samples.peak or 1.0, scene, view)


def own_scale_text(scale: Scale) -> str:
    return f"own scale, to {number_text(scale.high, 2)}"


def number_text(value: float, digits: int = 3) -> str:
    text = f"{value + 0:.{digits}g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return text.replace("-", "−")


def ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """At most about `most` round values from low to high, with their labels."""
    locator = MaxNLocator(max(1, int(most)), steps=[1, 2, 2.5, 4, 5, 10], min_n_ticks=2)
    # The locator takes a very small range for an empty one, so it works in units of the range's decade.
    decade = 10.0 ** math.floor(math.log10(high - low))
    marks = np.round(locator.tick_values(low / decade, high / decade), 9) * decade
    slack = 1e-9 * (high - low)
    return [(float(mark), number_text(mark, 6)) for mark in marks if low - slack <= mark <= high + slack]
