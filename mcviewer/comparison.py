"""What is being looked at: the choices of a view, and the volumes that they call for. No Qt."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from mcviewer import memory
from mcviewer.dataset import REFERENCE, Dataset, Result
from mcviewer.fields import Current
from mcviewer.summary import title_of
from mcviewer.view import View
from solver import lattice, synthesis
from solver.methods import METHODS
from solver.threads import one_blas_thread

AXES = "xyz"
# The horizontal, vertical and fixed axis of each plane.
PLANES = ((0, 1, 2), (0, 2, 1), (1, 2, 0))
NEUTRAL = "#8A8F98"

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Difference:
    """How a volume differs from the baseline.

    For each of x, y and z, `projections` holds the largest absolute difference along that axis, and `depths`
    the index at which it lies. Both are indexed [vertical, horizontal], as slices are.
    """

    projections: tuple[np.ndarray, ...]
    depths: tuple[np.ndarray, ...]
    rel_l2: float
    peak: float

    def worst(self) -> tuple[int, int, int]:
        """The x, y and z index of the largest difference."""
        y, x = np.unravel_index(np.argmax(self.projections[2]), self.projections[2].shape)
        return int(x), int(y), int(self.depths[2][y, x])


@dataclass(frozen=True, eq=False)
class Layer:
    """One volume on show: `values` (z, y, x). `variant` counts earlier results of the same colour."""

    label: str
    title: str
    color: str
    variant: int
    field: Current
    result: Result | None
    values: np.ndarray
    peak: float
    difference: Difference | None

    def slice(self, axis: int, index: int) -> np.ndarray:
        """The plane across x, y or z (0, 1, 2), indexed [vertical, horizontal]."""
        return self.values[(slice(None),) * (2 - axis) + (index,)]


@dataclass(frozen=True, eq=False)
class Scene:
    """The layers on one grid. `baseline` titles the volume that sets the scale, whose `peak` it is."""

    side: float = 1.0
    grid: int = 101
    layers: tuple[Layer, ...] = ()
    baseline: str = ""
    baseline_is_reference: bool = False
    peak: float = 1.0
    quantity: str = "|J|"
    signed: bool = False
    unit: str = ""

    def points(self) -> np.ndarray:
        return synthesis.axis_points(self.side, self.grid)

    def indices(self, cursor: tuple[float, ...]) -> list[int]:
        """The grid point nearest to a cursor, whose coordinates run from −0.5 to 0.5."""
        return [min(self.grid - 1, max(0, round((c + 0.5) * (self.grid - 1)))) for c in cursor]

    def cursor_at(self, indices: tuple[int, ...]) -> tuple[float, ...]:
        return tuple(index / (self.grid - 1) - 0.5 for index in indices)

    @property
    def error_word(self) -> str:
        return "error" if self.baseline_is_reference else f"difference from {self.baseline}"

    def l2_text(self, difference: Difference) -> str:
        return f"rel. L2 {'error' if self.baseline_is_reference else 'difference'} {difference.rel_l2:#.3g}"

    def compared(self) -> list[tuple[Layer, Difference]]:
        return [(layer, layer.difference) for layer in self.layers if layer.difference is not None]

    def projected(self, view: View) -> list[tuple[Layer, Difference]]:
        """The results in the error projections."""
        rough = [method.name for method in METHODS.values() if method.rough]
        fine = [pair for pair in self.compared() if pair[0].result is None or pair[0].result.method not in rough]
        return self.compared() if view.all_errors or not fine else fine

    def axis_title(self, axis: int) -> str:
        return f"{AXES[axis]} ({self.unit})" if self.unit else AXES[axis]

    def projection_title(self, axis: int) -> str:
        return f"max |{self.error_word}| along {AXES[axis]}"

    def surface_levels(self, layer: Layer, view: View, opacities: tuple[float, ...]) -> list[tuple[float, str, float]]:
        """The value, colour and opacity of each of a layer's isosurfaces."""
        return [
            (level * self.peak, layer.color, opacity) for level, opacity in zip(view.levels, opacities, strict=True)
        ]

    def levels_text(self, view: View) -> str:
        percents = " and ".join(f"{level:.0%}" for level in view.levels)
        values = " and ".join(f"{level * self.peak:.3g}" for level in view.levels)
        return f"{percents} of the peak of {self.baseline}: {self.quantity} = {values}"


def color_of(result: Result | None) -> str:
    return METHODS[result.method].color if result is not None and result.method in METHODS else NEUTRAL


def variants(results: Mapping[str, Result]) -> dict[str, int]:
    """For each label, how many results before it have the same colour."""
    colors = [color_of(result) for result in results.values()]
    return {label: colors[:place].count(colors[place]) for place, label in enumerate(results)}


def baseline_label(dataset: Dataset, view: View) -> str | None:
    """The user's pick, else the reference, else the latest result on show."""
    if view.baseline in dataset.results:
        return view.baseline
    if dataset.reference is not None:
        return REFERENCE
    return next((label for label in reversed(list(dataset.results)) if label not in view.hidden), None)


def common_grid(results: Iterable[Result]) -> int:
    return max((result.grid for result in results), default=101)


def peak_of(values: np.ndarray) -> float:
    return float(max(np.fmax.reduce(values, axis=None), -np.fmin.reduce(values, axis=None), 0))


def compare(values: np.ndarray, baseline: np.ndarray) -> Difference:
    gap = np.nan_to_num(np.abs(values - baseline), copy=False)
    depths = tuple(gap.argmax(axis=2 - axis) for axis in range(3))
    projections = tuple(
        np.take_along_axis(gap, np.expand_dims(depth, 2 - axis), 2 - axis).squeeze(2 - axis)
        for axis, depth in enumerate(depths)
    )
    rel_l2 = lattice.relative(gap.astype(float), np.nan_to_num(baseline).astype(float))
    return Difference(projections, depths, rel_l2, float(projections[0].max()))


class SceneBuilder:
    """Builds scenes, reusing the volumes of the last one and keeping no others."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._used: dict[Hashable, Any] = {}

    def _cached(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._used:
            self._used[key] = self._kept[key] if key in self._kept else make()
        return self._used[key]

    def _volume(self, source: Current, grid: int) -> tuple[np.ndarray, float]:
        def make() -> tuple[np.ndarray, float]:
            memory.require(memory.volume_bytes(grid) // 2, f"showing a grid of {grid}", "hide some results")
            values = source.magnitude(grid, np.float32)
            return values, peak_of(values)

        return self._cached((source, grid), make)

    @one_blas_thread()
    def build(self, dataset: Dataset, view: View) -> Scene:
        self._used = {}
        fields = dataset.fields()
        shown = [label for label in fields if label not in view.hidden]
        grid = common_grid(dataset.results[label] for label in shown if label != REFERENCE)
        baseline = baseline_label(dataset, view)
        if baseline is None:
            self._kept = {}
            return Scene(dataset.side, grid)
        base, base_peak = self._volume(fields[baseline], grid)
        numbers = variants(dataset.results)

        def layer(label: str) -> Layer:
            source, result = fields[label], dataset.results.get(label)
            values, peak = self._volume(source, grid)
            difference = None
            if label != baseline:
                difference = self._cached((source, fields[baseline], grid), lambda: compare(values, base))
            title = label if result is None else title_of(result)
            return Layer(
                label,
                title,
                color_of(result),
                numbers.get(label, 0),
                source,
                result,
                values,
                peak,
                difference,
            )

        layers = tuple(layer(label) for label in shown)
        self._kept = self._used
        return Scene(dataset.side, grid, layers, baseline, baseline == REFERENCE, base_peak or 1.0, unit=dataset.unit)
