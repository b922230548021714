"""Computing the volumes that a view calls for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from mcviewer.data.currents import Current, Grid
from mcviewer.data.dataset import REFERENCE, Dataset
from mcviewer.scene.comparison import (
    GridValues,
    Layer,
    Paint,
    Scene,
    baseline_label,
    color_of,
    common_grid,
    is_rough,
    variants,
)
from mcviewer.scene.kinds import named
from mcviewer.scene.summary import density_unit, setting_text, title_of
from mcviewer.scene.view import ERROR, PHASES, UNCERTAINTY, View, absent_labels, kind_of, quantities_of
from mcviewer.scene.volume import instants
from mcviewer.scene.volume.geometry import Geometry, Model, has_geometry
from mcviewer.scene.volume.paints import paints_of
from mcviewer.scene.volume.quantities import (
    compare,
    largest,
    less,
    part_of,
    project,
    strongest_instant,
    values_of,
    with_peak,
)
from mcviewer.solver.blas import one_blas_thread

VECTOR_GRID = 49
STALE_MARK = "*"
SWAMPED_MARK = " (σ > |J|)"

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
        fields = dataset.fields(view.hidden)
        kind, others = kind_of(dataset, view), absent_labels(dataset, view)
        shown = [label for label in fields if label not in (*view.hidden, *others)]
        baseline = baseline_label(dataset, view)
        points = common_grid(dataset.results[label] for label in shown if label != REFERENCE)
        currents = (field for label, field in fields.items() if label in (*shown, baseline))
        grid = replace(dataset.grid(currents, points, view.frequency_place, view.blur), kind=kind)
        if baseline is None:
            return Scene(grid.cube.side, points, setting=setting_text(dataset, grid) if others else "")
        names = quantities_of(dataset)
        quantity = view.quantity if view.quantity in names else "magnitude"
        subtract = view.difference and shown != [baseline] and bool(shown)
        if quantity == UNCERTAINTY:
            # The map is no volume to compare, and only the results that have one are shown.
            mapped = [label for label, result in dataset.results.items() if result.uncertainty]
            mapped = [label for label in mapped if not dataset.lacks(fields[label], view.frequency_place)]
            shown, subtract = [label for label in mapped if label in shown], False
            fine = [label for label in shown if not is_rough(dataset.results[label])]
            baseline = (fine or shown or mapped or [baseline])[-1]
        maker = _LayerMaker(self._memo, dataset, view, grid, quantity, subtract)
        base = maker.layer(baseline, None)
        layers = tuple(maker.layer(label, base) for label in shown if not (subtract and label == baseline))

        differs = subtract and not maker.is_phase
        # The differences of the rough methods would flatten all the others, so those may saturate.
        scaling = ([one for one in layers if not one.rough] or list(layers)) if differs else [base]
        negative = not base.field.is_vector and np.fmin.reduce(base.values, axis=None) < -1e-3 * base.samples.peak
        vector_peak = max((one.vectors.peak for one in scaling if one.vectors), default=0)
        scene = Scene(
            grid.cube.side,
            points,
            layers,
            base,
            peak=max(one.solid.peak for one in scaling) or 1.0,
            peak_title="the largest difference" if differs else f"the peak of {baseline}",
            vector_peak=vector_peak or base.solid.peak or 1.0,
            quantity=named(f"Δ{names[quantity]}" if subtract else names[quantity], kind),
            kind=kind,
            wavenumber=grid.wavenumber,
            blur=grid.blur,
            signed=differs or (quantity in "xyz" and not dataset.per_frequency) or bool(negative),
            unit=dataset.unit,
            center=grid.cube.center,
            setting=setting_text(dataset, grid),
            value_unit=density_unit(dataset, kind),
            is_phase=maker.is_phase,
            peak_cursor=self._memo(("peak", base.solid), lambda: _peak_cursor(base.solid))
            if view.follow_peak
            else None,
            geometry=self._geometry(dataset, grid, any(_has_ground(layer.field) for layer in layers)),
        )
        if view.paint and view.paint in paints_of(dataset, scene):
            scene = maker.painted(scene)
        if view.phase >= 0 and dataset.per_frequency and quantity in instants.QUANTITIES:
            return maker.instant(scene)
        return scene

    def _geometry(self, dataset: Dataset, grid: Grid, has_ground: bool) -> Geometry | None:
        if not (has_geometry(dataset) or has_ground):
            return None
        # The model holds on to both arrays, so no other can take their ids.
        model = self._memo(("model", id(dataset.drawn_wires), id(dataset.triangles)), lambda: Model.of(dataset))
        return self._memo(
            (model, grid.cube, grid.blur, has_ground), lambda: Geometry(model, grid.cube, grid.blur, has_ground)
        )


def is_swamped(layer: Layer) -> bool:
    """Whether its σ is on show, and exceeds the current where that is strongest."""
    return any(layer.title.endswith(named(SWAMPED_MARK, kind)) for kind in layer.field.kinds)


def _has_ground(current: Current) -> bool:
    return current.dipoles is not None and current.dipoles.ground is not None


def _peak_cursor(volume: GridValues) -> tuple[float, ...]:
    at = np.unravel_index(np.nan_to_num(np.abs(volume.values)).argmax(), volume.values.shape)
    return tuple(int(index) / (len(volume.values) - 1) - 0.5 for index in at[::-1])


@dataclass
class _LayerMaker:
    """What the layers of one scene share."""

    memo: Memo
    dataset: Dataset
    view: View
    grid: Grid
    quantity: str
    subtract: bool

    @property
    def is_phase(self) -> bool:
        return self.quantity in PHASES

    def _values(self, field: Current, quantity: str) -> GridValues:
        p = self.dataset.source.polarization
        return self.memo((field, self.grid, quantity), lambda: values_of(field, self.grid, quantity, p))

    def _vectors(self, field: Current, leading: Current) -> GridValues:
        """A complex current is drawn at the instant at which the `leading` one is strongest."""
        grid, p = replace(self.grid, points=VECTOR_GRID), self.dataset.source.polarization

        def make() -> GridValues:
            current = part_of(field.current(grid, np.float32), self.quantity, p)
            if np.iscomplexobj(current):
                current = np.ascontiguousarray((current * strongest_instant(leading.current(grid, np.float32))).real)
            return with_peak(current)

        return self.memo(("vectors", field, leading, grid, self.quantity), make)

    def _less(self, ours: GridValues, theirs: GridValues, is_phase: bool = False) -> GridValues:
        return self.memo(("less", ours, theirs), lambda: with_peak(less(ours.values, theirs.values, is_phase)))

    def _oscillation(self, field: Current) -> instants.Oscillation:
        return self.memo(
            ("oscillation", field, self.grid, self.quantity),
            lambda: instants.Oscillation.of(field.current(self.grid, np.float32), self.quantity),
        )

    def _phasors(self, field: Current) -> GridValues:
        grid = replace(self.grid, points=VECTOR_GRID)
        return self.memo(("phasors", field, grid), lambda: with_peak(field.current(grid, np.float32)))

    def _swing_peak(self, field: Current, baseline: Current) -> float:
        """No instant of a difference exceeds the difference of the phasors."""

        def make() -> float:
            gap = field.current(self.grid, np.float32) - baseline.current(self.grid, np.float32)
            return with_peak(gap if self.quantity == "magnitude" else np.abs(gap["xyz".index(self.quantity)])).peak

        return self.memo(("swing", field, baseline, self.grid, self.quantity), make)

    def _paint(self, layer: Layer, base: Layer) -> GridValues | None:
        if self.view.paint == UNCERTAINTY:
            if layer.result is None or (found := layer.result.uncertainty) is None:
                return None
            return self.memo((found, self.grid), lambda: with_peak(found.deviation(self.grid, np.float32)))
        if self.view.paint != ERROR:
            return self._values(layer.field, self.view.paint)
        if layer.difference is None:
            return None
        gap = self._less(self._values(layer.field, self.quantity), base.samples, self.is_phase)
        return self.memo(("size", gap), lambda: GridValues(np.abs(gap.values), gap.peak))

    def painted(self, scene: Scene) -> Scene:
        """The scene with the view's paint, on one scale. A rough method's may saturate."""
        assert scene.base is not None
        name = self.view.paint
        layers = tuple(replace(layer, paint=self._paint(layer, scene.base)) for layer in scene.layers)
        peaks = {one: one.paint.peak for one in layers if one.paint}
        peak = max([peak for one, peak in peaks.items() if not one.rough] or peaks.values(), default=0) or 1.0
        signed = name in ("x", "y", "z") and not self.dataset.per_frequency
        is_phase = name in PHASES or (name == ERROR and self.is_phase)
        paint = Paint(paints_of(self.dataset, scene)[name], peak, signed, is_phase, name in (ERROR, UNCERTAINTY))
        return replace(scene, layers=layers, paint=paint)

    def instant(self, scene: Scene) -> Scene:
        """The envelope's scene at the view's phase. No peak depends on the phase, and no frame blurs again."""
        assert scene.base is not None
        factor, baseline = instants.turn(self.view.phase, self.grid.convention), scene.base.field
        signed, layers = self.subtract or self.quantity != "magnitude", []
        envelope, view = scene, self.view
        only_in_3d = view.shows("3D") and view.body != "volume" and not (view.beside or view.shows("Slices"))
        for layer in scene.layers:
            fields, vectors = [layer.field, baseline] if self.subtract else [layer.field], None
            peak = self._swing_peak(*fields) if self.subtract else layer.samples.peak
            samples = instants.Instant(list(map(self._oscillation, fields)), factor, peak)
            if layer.vectors is not None:
                phasors = self._phasors(layer.field).values
                if self.subtract:
                    phasors = phasors - self._phasors(baseline).values
                vectors = GridValues(np.ascontiguousarray((phasors * factor).real), layer.vectors.peak)
            maxima = layer.maxima and instants.Maxima(samples, layer.maxima, signed)
            if not only_in_3d:
                # The slices would otherwise have them made on the window's thread.
                _ = samples.values, maxima and maxima.projections
            layers.append(replace(layer, samples=samples, vectors=vectors, maxima=maxima))
        if self.subtract:
            scaling = [one for one in layers if not one.rough] or layers
            scene = replace(scene, peak=max(one.samples.peak for one in scaling) or 1.0)
        name = named("|J(t)|" if self.quantity == "magnitude" else f"J{self.quantity}(t)", scene.kind)
        return replace(
            scene,
            layers=tuple(layers),
            quantity=f"Δ{name}" if self.subtract else name,
            signed=signed,
            setting=f"{scene.setting}, ωt = {self.view.phase:.0f}°",
            is_instant=True,
            envelope=envelope,
        )

    def layer(self, label: str, base: Layer | None) -> Layer:
        memo, view, is_phase = self.memo, self.view, self.is_phase
        field, result = self.dataset.fields(view.hidden)[label], self.dataset.results.get(label)
        title, until = label if result is None else title_of(result), None
        if base is not None and result is not None and result.replay is not None and label == view.replay:
            step = min(view.replay_step, len(result.replay.iterations) - 1)
            field, until = result.replay.frames[step], int(result.replay.iterations[step])
            title = f"{label} at {until}"
        if label in view.stale:
            title += STALE_MARK

        uncertainty, deviation = None if result is None else result.uncertainty, None
        if uncertainty is not None and (view.wants_bands or self.quantity == UNCERTAINTY):
            deviation = memo((uncertainty, self.grid), lambda: with_peak(uncertainty.deviation(self.grid, np.float32)))
        samples = own = deviation if deviation and self.quantity == UNCERTAINTY else self._values(field, self.quantity)
        if deviation is not None and (view.wants_bands or self.quantity == UNCERTAINTY):
            size, spread = self._values(field, "magnitude"), deviation.values
            if memo(("swamped", size, deviation), lambda: spread.flat[size.values.argmax()] > size.peak):
                title += named(SWAMPED_MARK, self.grid.kind or field.kinds[0])
        strength = self._values(field, "magnitude") if is_phase else None
        vectors = difference = maxima = None
        if view.wants_vectors and field.is_vector:
            vectors = self._vectors(field, field if base is None else base.field)
        if base is not None and field is not base.field and self.quantity != UNCERTAINTY:
            theirs = base.samples
            # A scalar volume has no components, so there is nothing to compare.
            if self.quantity == "magnitude" or (field.is_vector and base.field.is_vector):
                difference = memo((own, theirs), lambda: compare(own.values, theirs.values, is_phase))
        if base is not None and self.subtract:
            samples, vectors = (
                self._less(own, base.samples, is_phase),
                vectors and base.vectors and self._less(vectors, base.vectors),
            )
        if view.cut != "slices":
            weights = (strength or samples).values
            maxima = memo(("maxima", samples), lambda: project(samples.values, np.nan_to_num(np.abs(weights))))
        estimate = None
        if deviation is not None and result is not None:
            error = result.metrics.get("estimated_error", np.nan)
            estimate = memo(("estimate", deviation), lambda: largest(deviation.values, error))
        variant = variants(self.dataset.results).get(label, 0)
        return Layer(
            label,
            title,
            color_of(result),
            variant,
            field,
            result,
            samples,
            difference,
            vectors,
            until,
            strength,
            maxima,
            deviation,
            estimate,
        )
