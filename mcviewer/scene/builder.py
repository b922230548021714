"""Computing the volumes that a view calls for."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import Current, SpectralCurrent
from mcviewer.data.dataset import REFERENCE, Dataset
from mcviewer.scene.comparison import (
    Difference,
    GridValues,
    Layer,
    Scene,
    baseline_label,
    color_of,
    common_grid,
    variants,
)
from mcviewer.scene.summary import title_of
from mcviewer.scene.view import QUANTITIES, View
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.physics import lattice, synthesis

VECTOR_GRID = 49
STALE_MARK = "*"

T = TypeVar("T")


class Memo:
    """Keeps what one pass used for the next pass, and nothing older."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._used: dict[Hashable, Any] = {}

    def begin(self) -> None:
        self._kept, self._used = self._used, {}

    def end(self) -> None:
        self._kept = {}

    def __call__(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._used:
            self._used[key] = self._kept[key] if key in self._kept else make()
        return self._used[key]


def _sampled(values: np.ndarray) -> GridValues:
    sizes = synthesis.magnitude(values) if values.ndim == 4 else values
    return GridValues(
        values, float(np.nanmax([0, np.fmax.reduce(sizes, axis=None), -np.fmin.reduce(sizes, axis=None)]))
    )


def part_of(current: np.ndarray, quantity: str, p: Any) -> np.ndarray:
    """A current or a spectrum (3, ...), or its TE part (along p) or its TM part (the rest)."""
    if quantity not in ("te", "tm"):
        return current
    direction = np.array(p, current.dtype)
    along = np.multiply.outer(direction, np.tensordot(direction, current, 1))
    return along if quantity == "te" else current - along


def _values(field: Current, grid: int, quantity: str, p: tuple[float, ...]) -> np.ndarray:
    memory.require(memory.volume_bytes(grid) // 2, f"showing a grid of {grid}", "hide some results")
    if quantity == "magnitude":
        return field.magnitude(grid, np.float32)
    current = part_of(field.current(grid, np.float32), quantity, p)
    return current["xyz".index(quantity)].copy() if quantity in "xyz" else synthesis.magnitude(current)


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
    """Builds scenes, reusing the volumes of the last one."""

    def __init__(self) -> None:
        self._memo = Memo()

    @one_blas_thread()
    def build(self, dataset: Dataset, view: View) -> Scene:
        self._memo.begin()
        try:
            return self._build(dataset, view)
        finally:
            self._memo.end()

    def _build(self, dataset: Dataset, view: View) -> Scene:
        memo, fields, numbers = self._memo, dataset.fields(), variants(dataset.results)
        shown = [label for label in fields if label not in view.hidden]
        grid = common_grid(dataset.results[label] for label in shown if label != REFERENCE)
        if (baseline := baseline_label(dataset, view)) is None:
            return Scene(dataset.side, grid)
        p = () if dataset.far_field is None else dataset.far_field.model.polarization
        quantity = view.quantity if p or view.quantity not in ("te", "tm") else "magnitude"
        subtract = view.difference and shown != [baseline] and bool(shown)

        def less(ours: GridValues, theirs: GridValues) -> GridValues:
            return memo(("less", ours, theirs), lambda: _sampled(ours.values - theirs.values))

        def layer(label: str, base: Layer | None) -> Layer:
            field, result = fields[label], dataset.results.get(label)
            title, until = label if result is None else title_of(result), None
            if base is not None and result is not None and result.replay is not None and label == view.replay:
                replay, step = result.replay, min(view.replay_step, len(result.replay.iterations) - 1)
                field = memo((replay, step), lambda: SpectralCurrent(replay.spectra[step].astype(complex)))
                until = int(replay.iterations[step])
                title = f"{label} at {until}"
            samples = own = memo((field, grid, quantity), lambda: _sampled(_values(field, grid, quantity, p)))
            vectors = difference = None
            if view.wants_vectors and field.is_vector:
                vectors = memo(
                    (field, quantity), lambda: _sampled(part_of(field.current(VECTOR_GRID, np.float32), quantity, p))
                )
            if base is not None and field is not base.field:
                theirs = base.values
                # A scalar volume has no components, so there is nothing to compare.
                if quantity == "magnitude" or (field.is_vector and base.field.is_vector):
                    difference = memo((own, base.samples), lambda: compare(own.values, theirs))
            if base is not None and subtract:
                samples, vectors = less(own, base.samples), vectors and base.vectors and less(vectors, base.vectors)
            title += STALE_MARK * (label in view.stale)
            color, variant = color_of(result), numbers.get(label, 0)
            return Layer(label, title, color, variant, field, result, samples, difference, vectors, until)

        base = layer(baseline, None)
        layers = tuple(layer(label, base) for label in shown if not (subtract and label == baseline))
        # The differences of the rough methods would flatten all the others, so those may saturate.
        scaling = ([one for one in layers if not one.rough] or list(layers)) if subtract else [base]
        negative = not base.field.is_vector and np.fmin.reduce(base.values, axis=None) < -1e-3 * base.samples.peak
        name = QUANTITIES[quantity]
        return Scene(
            dataset.side,
            grid,
            layers,
            base,
            peak=max(one.samples.peak for one in scaling) or 1.0,
            peak_title="the largest difference" if subtract else f"the peak of {baseline}",
            vector_peak=max((one.vectors.peak for one in scaling if one.vectors), default=0)
            or base.samples.peak
            or 1.0,
            quantity=f"Δ{name}" if subtract else name,
            signed=subtract or quantity in "xyz" or bool(negative),
            unit=dataset.unit,
        )
