"""What is being looked at: volumes on one grid, and how they differ from the baseline. No Qt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mcviewer.data.currents import Current
from mcviewer.data.dataset import REFERENCE, Dataset, Result
from mcviewer.data.settings import DEFAULT_GRID
from mcviewer.data.units import Ruler, ruler_for
from mcviewer.scene.kinds import named
from mcviewer.scene.view import View, absent_labels
from mcviewer.scene.volume.geometry import Geometry
from mcviewer.solver.methods import METHODS
from mcviewer.solver.model.domain import ORIGIN
from mcviewer.solver.model.source_model import ELECTRIC

AXES = "xyz"
# The horizontal, vertical and fixed axis of each plane.
PLANES = ((0, 1, 2), (0, 2, 1), (1, 2, 0))
# The slices start zoomed in on what exceeds this share of the peak.
FAINTEST_FRAMED = 0.02
NEUTRAL = "#8A8F98"
IMPORTED_COLOR = "#7E57C2"
POSITIVE, NEGATIVE = "#C8372D", "#2F6DB5"


def plane_of(values: np.ndarray, axis: int, index: int) -> np.ndarray:
    """The plane across x, y or z (0, 1, 2) of (..., z, y, x), indexed [..., vertical, horizontal]."""
    return values[(..., index) + (slice(None),) * axis]


@dataclass(frozen=True, eq=False)
class Projections:
    """For each of x, y and z, `projections` holds the value where the volume is strongest along that axis.

    `depths` holds the index at which that lies. Both are indexed [vertical, horizontal], as slices are.
    """

    projections: tuple[np.ndarray, ...]
    depths: tuple[np.ndarray, ...]

    def worst(self) -> tuple[int, int, int]:
        """The x, y and z index of the largest value."""
        y, x = np.unravel_index(np.argmax(self.projections[2]), self.projections[2].shape)
        return int(x), int(y), int(self.depths[2][y, x])


@dataclass(frozen=True, eq=False)
class Difference(Projections):
    """The projections of a volume's absolute difference from the baseline."""

    rel_l2: float
    peak: float


@dataclass(frozen=True, eq=False)
class GridValues:
    """`values` (z, y, x) or (3, z, y, x), and their largest size. As a cache's key it stands for the array."""

    values: np.ndarray
    peak: float


@dataclass(frozen=True)
class Paint:
    """Another quantity, which colours the shapes of the 3D view. Each layer that has it holds its values."""

    title: str
    peak: float
    signed: bool
    is_phase: bool
    is_error: bool


@dataclass(frozen=True, eq=False)
class Layer:
    """One volume on show. `variant` counts earlier results of the same colour.

    `vectors` are on a coarser grid, and only there on request. `until` is the iteration being replayed.
    `strength` is |J| where the samples are a phase, and `maxima` are the samples' projections, on request.
    So is the `deviation` of a result whose error was estimated, with its projections as the `estimate`.
    """

    label: str
    title: str
    color: str
    variant: int
    field: Current
    result: Result | None
    samples: GridValues
    difference: Difference | None
    vectors: GridValues | None = None
    until: int | None = None
    strength: GridValues | None = None
    maxima: Projections | None = None
    deviation: GridValues | None = None
    estimate: Difference | None = None
    paint: GridValues | None = None

    @property
    def values(self) -> np.ndarray:
        return self.samples.values

    @property
    def solid(self) -> GridValues:
        """What isosurfaces and volume rendering show. A phase has no surface of its own."""
        return self.strength or self.samples

    @property
    def rough(self) -> bool:
        return self.result is not None and is_rough(self.result)

    def slice(self, axis: int, index: int) -> np.ndarray:
        return plane_of(self.values, axis, index)


@dataclass(frozen=True, eq=False)
class Scene:
    """The layers on one grid. `peak` and `vector_peak` set the common scales, and `peak_title` says what they are.

    `base` is the baseline's own layer, on show or not. `absent` holds a flicker's other half. `pending` names
    the methods that a run has yet to start. `setting` states a per-frequency current's frequency and blur,
    `value_unit` is that of the current, and `peak_cursor` is where the baseline is strongest.

    In a scene that `is_instant`, the `base` and the layers' differences are still those of the `envelope`.
    `left_out` counts the layers for which the Overview has no room.
    """

    side: float = 1.0
    grid: int = DEFAULT_GRID
    layers: tuple[Layer, ...] = ()
    base: Layer | None = None
    peak: float = 1.0
    peak_title: str = ""
    vector_peak: float = 1.0
    quantity: str = "|J|"
    signed: bool = False
    unit: str = ""
    absent: tuple[Layer, ...] = ()
    pending: tuple[str, ...] = ()
    center: tuple[float, float, float] = ORIGIN
    setting: str = ""
    value_unit: str = ""
    is_phase: bool = False
    peak_cursor: tuple[float, ...] | None = None
    geometry: Geometry | None = None
    is_instant: bool = False
    kind: str = ELECTRIC
    wavenumber: float | None = None
    paint: Paint | None = None
    envelope: "Scene | None" = None
    left_out: int = 0
    blur: float = 0.0

    def shown_geometry(self, view: View) -> Geometry | None:
        return self.geometry if view.geometry else None

    def outline(self, view: View, axis: int, index: int | None) -> np.ndarray | None:
        """The geometry's lines on the slice at an index, or for None on the projection."""
        if (geometry := self.shown_geometry(view)) is None:
            return None
        return geometry.outline(axis, None if index is None else self.cursor_at([index])[0])

    @property
    def baseline(self) -> str:
        return "" if self.base is None else self.base.label

    @property
    def baseline_is_reference(self) -> bool:
        return self.baseline == REFERENCE

    @property
    def scale_title(self) -> str:
        return f"difference from {self.baseline}" if self.quantity.startswith("Δ") else self.quantity

    @property
    def solid_quantity(self) -> str:
        return named("|J|", self.kind) if self.is_phase else self.quantity

    def position(self, axis: int, fraction: float) -> float:
        """The coordinate at a fraction of the side from the centre."""
        return self.center[axis] + round(fraction, 9) * self.side

    def aimed(self, view: View) -> View:
        """The view with its crosshair on the peak and its slices round the current, if it follows those."""
        if view.auto_zoom and view.quantity == "magnitude" and not self.is_instant:
            view = self._framing(view)
        return replace(view, cursor=self.peak_cursor) if view.follow_peak and self.peak_cursor else view

    def _framing(self, view: View) -> View:
        maxima = [layer.maxima.projections for layer in self.layers if layer.maxima and not layer.rough]
        is_bright = np.asarray((np.abs(maxima) > FAINTEST_FRAMED * self.peak).any(axis=0))
        if not is_bright.any():
            return view
        lines = is_bright[2].any(axis=0), is_bright[2].any(axis=1), is_bright[0].any(axis=1)
        ends = np.array([self.cursor_at(np.flatnonzero(line)[[0, -1]]) for line in lines])
        zoom = max(one for one in (1.0, 1.5, 2.0, 3.0, 4.0) if one == 1 or one * np.ptp(ends, axis=1).max() < 0.8)
        reach = 0.5 - 0.5 / zoom
        return replace(view, zoom=zoom, center=tuple(ends.mean(axis=1).clip(-reach, reach).tolist()))

    def indices(self, cursor: tuple[float, ...]) -> list[int]:
        """The grid point nearest to a cursor, whose coordinates run from −0.5 to 0.5."""
        return [min(self.grid - 1, max(0, round((c + 0.5) * (self.grid - 1)))) for c in cursor]

    def cursor_at(self, indices: Iterable[int]) -> tuple[float, ...]:
        return tuple(index / (self.grid - 1) - 0.5 for index in indices)

    def flickering(self, labels: tuple[str, ...]) -> "Scene":
        """Only the first of two layers, on the scales of both."""
        pair = [layer for label in labels for layer in self.layers if layer.label == label]
        return replace(self, layers=(pair[0],), absent=(pair[1],), pending=()) if len(pair) == 2 else self

    def compared(self) -> list[tuple[Layer, Difference]]:
        return [(layer, layer.difference) for layer in self.layers if layer.difference is not None]

    def projected(self, view: View) -> list[tuple[Layer, Difference]]:
        """The results in the error projections. With nothing to compare, those that have a map of their error."""
        if self.shows_estimates:
            return [(layer, layer.estimate) for layer in self.layers if layer.estimate is not None]
        fine = [pair for pair in self.compared() if not pair[0].rough]
        return self.compared() if view.all_errors or not fine else fine

    @property
    def shows_estimates(self) -> bool:
        return not self.compared() and any(layer.estimate for layer in self.layers)

    def l2_text(self, difference: Difference) -> str:
        if self.shows_estimates:
            return f"estimated error {difference.rel_l2:.1%}"
        return f"rel. L2 {'error' if self.baseline_is_reference else 'difference'} {difference.rel_l2:#.3g}"

    def axis_title(self, axis: int) -> str:
        return f"{AXES[axis]} ({self.ruler.unit})" if self.unit else AXES[axis]

    @property
    def ruler(self) -> Ruler:
        """The unit in which views give lengths."""
        return ruler_for(self.side, self.unit)

    def reading(self, axis: int, fraction: float) -> float:
        """`position`, in the ruler's unit."""
        return self.position(axis, fraction) * self.ruler.factor

    @property
    def error_word(self) -> str:
        if self.shows_estimates:
            return "estimated error σ"
        return "error" if self.baseline_is_reference else f"difference from {self.baseline}"

    def projection_title(self, axis: int) -> str:
        return f"largest {self.error_word} along {AXES[axis]}" + (", of the envelope" if self.is_instant else "")

    def surface_levels(self, layer: Layer, view: View, opacities: tuple[float, ...]) -> list[tuple[float, str, float]]:
        """The value, colour and opacity of each of a layer's isosurfaces."""
        signs = ((1, POSITIVE), (-1, NEGATIVE)) if self.signed else ((1, layer.color),)
        levels = zip(view.levels, opacities, strict=True)
        return [(sign * level * self.peak, color, opacity) for level, opacity in levels for sign, color in signs]

    def levels_text(self, view: View) -> str:
        percents = " and ".join(f"{level:.0%}" for level in view.levels)
        sign, colors = ("±", ", red is positive") if self.signed else ("", "")
        values = " and ".join(f"{sign}{level * self.peak:.3g}" for level in view.levels)
        return f"{percents} of {self.peak_title}: {self.solid_quantity} = {values} {self.value_unit}".strip() + colors


def is_rough(result: Result) -> bool:
    return result.method in METHODS and METHODS[result.method].rough


def color_of(result: Result | None) -> str:
    return NEUTRAL if result is None else METHODS[result.method].color if result.method in METHODS else IMPORTED_COLOR


def variants(results: Mapping[str, Result]) -> dict[str, int]:
    """For each label, how many results before it have the same colour."""
    colors = [color_of(result) for result in results.values()]
    return {label: colors[:place].count(colors[place]) for place, label in enumerate(results)}


def baseline_label(dataset: Dataset, view: View) -> str | None:
    """The user's pick, else the reference, else the latest result on show; but none of another kind."""
    others = absent_labels(dataset, view)
    if view.baseline in dataset.results and view.baseline not in others:
        return view.baseline
    if dataset.reference is not None and REFERENCE not in others:
        return REFERENCE
    return next((label for label in reversed(list(dataset.results)) if label not in (*view.hidden, *others)), None)


def common_grid(results: Iterable[Result]) -> int:
    return max((result.grid for result in results), default=DEFAULT_GRID)
