"""What the 3D view and its figure show, as coloured meshes. Lengths are in sides, from the scene's centre."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from matplotlib import colormaps

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.scene.builder import Memo
from mcviewer.scene.comparison import NEUTRAL, GridValues, Layer, Scene
from mcviewer.scene.scales import Scale, common_scale, number_text, scale_for, solid_scale
from mcviewer.scene.view import View
from mcviewer.scene.volume import carriers, line_currents, lobe, shapes, vectors
from mcviewer.scene.volume.carriers import Carrier
from mcviewer.scene.volume.cutaway import Corner
from mcviewer.scene.volume.frame import WEAKEST, Frame, outermost, strong_points
from mcviewer.scene.volume.geometry import (
    GROUND_COLOR,
    GROUND_OPACITY,
    SURFACE_COLOR,
    SURFACE_OPACITY,
    WIRE_COLOR,
    Geometry,
)
from mcviewer.scene.volume.instants import Instant
from mcviewer.scene.volume.line_currents import LineCurrent
from mcviewer.scene.volume.shapes import Mesh

PROBE_COLOR, LOBE_COLOR, VEIL_COLOR, NO_VALUE = "#D9772B", "#E8913A", "#7FA6D6", (150, 154, 162)
LOBE_OPACITY, VEIL_OPACITY = 0.25, 0.12
# The lobe's peak lies this many of the current's radii from its middle.
LOBE_SIZE = 1.3
# The camera takes in the probes too, unless the current would shrink by more than this.
MOST_SHRINKING = 4.0
MOST_PROBES = 5000
# The ground reaches this share of the frame beyond it.
GROUND_MARGIN = 0.05
# A sheet is trimmed to where it exceeds this share of the peak, unless the scale is logarithmic.
FAINTEST_SHEET = 0.04

Contour = Callable[[GridValues, float], Mesh]


@dataclass(frozen=True, eq=False)
class Shape:
    """`colors` (P, 3) are bytes, and stand in place of the one `color`. Only a current's shape has `values` (P,)."""

    mesh: Mesh
    color: str = NEUTRAL
    opacity: float = 1.0
    colors: np.ndarray | None = None
    values: np.ndarray | None = None
    is_ground: bool = False


@dataclass(frozen=True, eq=False)
class Stage:
    """The shapes of each layer. `quantity` names their values, whose `scale` needs a colour bar if it `has_bar`.

    `offers` names the choices of a view that would change something here.
    """

    frame: Frame
    scale: Scale
    quantity: str
    has_bar: bool = False
    caption: str = ""
    shapes: list[list[Shape]] = field(default_factory=list)
    offers: frozenset[str] = frozenset()


def corner_of(scene: Scene, view: View) -> Corner | None:
    """The corner that is cut away is the one that faces the camera."""
    if not view.cut_open:
        return None
    signs = tuple(1 if eye >= focus else -1 for eye, focus in zip(view.camera[:3], view.camera[3:6], strict=True))
    return Corner(scene.cursor_at(scene.indices(view.cursor)), signs)


class StageBuilder:
    """Reuses the meshes of the last stage, so that a frame of an animation has only new colours."""

    def __init__(self, contour: Contour) -> None:
        self.memo, self._contour = Memo(), contour

    def build(self, dataset: Dataset, scene: Scene, view: View) -> Stage:
        self.memo.begin()
        try:
            return _Maker(self.memo, self._contour, dataset, scene, view).stage()
        finally:
            self.memo.end()


class _Maker:
    """Shapes are those of the envelope, even where their colours are an instant's."""

    def __init__(self, memo: Memo, contour: Contour, dataset: Dataset, scene: Scene, view: View) -> None:
        self.memo, self.contour, self.dataset, self.scene, self.view = memo, contour, dataset, scene, view
        self.still, self.corner = scene.envelope or scene, corner_of(scene, view)
        self.solids = {layer.label: layer.solid for layer in self.still.layers + self.still.absent}
        self.cube = scene.center, scene.side, scene.grid
        self.paint = None if view.body == "volume" else scene.paint
        self.is_phase = scene.is_phase if self.paint is None else self.paint.is_phase
        self.scale, self.quantity = common_scale(scene, view), scene.quantity
        if view.body == "volume":
            self.scale, self.quantity = solid_scale(scene, view), scene.solid_quantity
        elif (paint := self.paint) is not None:
            like = replace(scene, signed=paint.signed, is_phase=paint.is_phase)
            self.scale, self.quantity = scale_for(paint.peak, like, view, paint.is_error), paint.title
        self.lines = self._lines()
        if self.lines:
            scaling = [self.still.base] if self.still.base and self.still.base.label in self.lines else scene.layers
            peak = max(self.lines[one.label].peak(self._place(one), view.quantity) for one in scaling) or 1.0
            like = replace(scene, peak=peak, value_unit=scene.value_unit.removesuffix("/m²"))
            self.scale, self.quantity = common_scale(like, view), scene.quantity.replace("J", "I")
        # A surface of one level has one value, which a colour bar need not tell, unless it is read beside a model.
        self.varies = self.paint is not None or scene.is_phase or scene.is_instant or self.corner is not None

    def stage(self) -> Stage:
        scene, view = self.scene, self.view
        # A flicker's other half is built too, so that swapping is instant.
        layers = scene.layers + scene.absent
        possible = [self._carrier(layer) for layer in layers]
        used = [carrier if view.body == "model" else None for carrier in possible]
        own = [self._body(*pair) + self._model(pair[1]) for pair in zip(layers, used, strict=True)]
        outline = self._outline(layers, used)
        lobes = [self._lobe(layer, outline) for layer in layers]
        probes = self._probes()
        frame = self._frame(outline, [shape.mesh for one in lobes for shape in one], probes, all(used))
        shared = probes + self._ground(frame)
        has_surfaces = view.body in ("model", "isosurfaces") and not all(used)
        has_veil = any(carrier and not carrier.holds_all for carrier in used)
        offers = {
            "model": any(possible),
            "levels": has_surfaces or has_veil,
            "cut_open": has_surfaces,
            "geometry": scene.geometry is not None and bool(len(scene.geometry.rods) + len(scene.geometry.triangles)),
            "ground": scene.geometry is not None and bool(len(scene.geometry.ground)),
            "probes": self.dataset.scan is not None,
            "lobe": self.dataset.has_samples and any(isinstance(layer.field, DipoleCurrent) for layer in layers),
        }
        outer = f"{self.still.solid_quantity} = {number_text(view.levels[0] * self.still.peak)} {scene.value_unit}"
        notes = {
            f"{self.still.levels_text(view)}.": has_surfaces and not self.varies,
            f"Surface: {outer.strip()}.": has_surfaces and self.varies,
            f"Translucent surface: {view.levels[0]:.0%} of {self.still.peak_title}.": has_veil,
            "The current in each segment, with no blur.": bool(self.lines),
            f"Lobe: {lobe.SPAN_DB} dB deep, where the data settle it.": any(lobes),
        }
        return Stage(
            frame,
            self.scale,
            self.quantity,
            view.body == "volume" or any(shape.colors is not None for one in own for shape in one),
            " ".join(note for note, due in notes.items() if due),
            [body + around + shared for body, around in zip(own, lobes, strict=True)][: len(scene.layers)],
            frozenset(name for name, due in offers.items() if due),
        )

    def _lines(self) -> dict[str, LineCurrent]:
        """By label, if every layer has one. Otherwise all show the blurred density, so that one scale holds."""
        scene, view = self.scene, self.view
        if view.body != "model" or self.paint or view.difference or view.quantity not in line_currents.QUANTITIES:
            return {}
        found = {
            one.label: self.memo(("line", one.field, self.cube), partial(LineCurrent.of, self.dataset, scene, one))
            for one in scene.layers + scene.absent
        }
        return {label: line for label, line in found.items() if line} if all(found.values()) else {}

    def _place(self, layer: Layer) -> int:
        assert layer.field.dipoles is not None and self.scene.wavenumber is not None
        return layer.field.dipoles.place_of(self.scene.wavenumber)

    def _carrier(self, layer: Layer) -> Carrier | None:
        if self.lines:
            return Carrier(self.lines[layer.label].mesh, is_model=True)
        scene, geometry = self.scene, self.scene.shown_geometry(self.view)
        key = "carrier", layer.field, self.cube, scene.geometry
        own = self.memo(key, partial(carriers.own_carrier, scene, layer))
        if own is not None and own.is_sheet and not self.scale.log:
            solid, least = self.solids[layer.label], FAINTEST_SHEET * self.view.range[1] * self.still.peak
            return self.memo((own, solid, least), lambda: own.trimmed(strong_points(solid, least), scene.grid))
        if own is not None or geometry is None:
            return own
        mesh = self._model_mesh(geometry)
        if mesh is None:
            return None
        return self.memo((layer.field, mesh), partial(carriers.model_carrier, scene, layer, mesh))

    def _values(self, layer: Layer, mesh: Mesh) -> np.ndarray | None:
        if self.lines:
            view = self.view
            return self.lines[layer.label].values(
                self._place(layer), view.quantity, self.dataset.convention, view.phase
            )
        source = layer.samples if self.paint is None else layer.paint
        if source is None:
            return None
        if not isinstance(source, Instant):
            return self.memo((source, mesh), partial(shapes.sampled, source.values, mesh.places, self.is_phase))
        return source.of([self.memo((one, mesh), partial(one.sampled, mesh.places)) for one in source.oscillations])

    def _painted(self, layer: Layer, mesh: Mesh, opacity: float = 1.0) -> Shape:
        if (values := self._values(layer, mesh)) is None:
            return Shape(mesh, NEUTRAL, opacity, values=np.full(len(mesh.points), np.nan))
        colors = colormaps[self.scale.colormap](self.scale.fractions(values), bytes=True)[:, :3].copy()
        colors[np.isnan(values)] = NO_VALUE
        return Shape(mesh, NEUTRAL, opacity, colors, values)

    def _surface(self, layer: Layer, level: float) -> Mesh:
        solid = self.solids[layer.label]
        return self.memo((solid, level), partial(self.contour, solid, level))

    def _body(self, layer: Layer, carrier: Carrier | None) -> list[Shape]:
        view, solid = self.view, self.solids[layer.label]
        if view.body in ("volume", "none"):
            return []
        levels = self.still.surface_levels(layer, view, vectors.opacities(self.scene, view))
        outer = levels[: len(levels) // 2]
        if carrier is not None:
            veils = [] if carrier.holds_all else [self._surface(layer, level) for level, _, _ in outer]
            return [self._painted(layer, carrier.mesh), *(Shape(mesh, VEIL_COLOR, VEIL_OPACITY) for mesh in veils)]
        if self.varies:
            found = [self._surface(layer, level) for level, _, _ in outer]
            if (corner := self.corner) is not None:
                found = [self.memo((corner, mesh), partial(corner.opened, mesh)) for mesh in found]
                found.append(self.memo((corner, solid, outer[0][0]), partial(corner.faces, solid.values, outer[0][0])))
            return [self._painted(layer, mesh, 1.0 if view.vectors == "none" else levels[-1][2]) for mesh in found]
        surfaces = [(self._surface(layer, level), level, color, opacity) for level, color, opacity in levels]
        if layer.field.dipoles is not None:
            return [self._painted(layer, mesh, opacity) for mesh, _, _, opacity in surfaces]
        return [
            Shape(mesh, color, opacity, values=np.broadcast_to(level, len(mesh.points)))
            for mesh, level, color, opacity in surfaces
        ]

    def _model(self, carrier: Carrier | None) -> list[Shape]:
        if (geometry := self.scene.shown_geometry(self.view)) is None:
            return []
        wires, surface = self.memo(("bare", geometry), partial(_bare, geometry))
        if carrier is None or not carrier.is_model:
            return wires + surface
        return surface if carrier.mesh is not self._model_mesh(geometry) else []

    def _model_mesh(self, geometry: Geometry) -> Mesh | None:
        return self.memo(("model", geometry, self.scene.grid), partial(carriers.model_mesh, geometry, self.scene.grid))

    def _outline(self, layers: tuple[Layer, ...], used: list[Carrier | None]) -> np.ndarray:
        """A static reference alone is framed, so that the camera stands still while a solve clears its noise."""
        still, parts = self.still, [np.empty((0, 3))]
        volumes = [
            self.solids[layer.label]
            for layer, carrier in zip(layers, used, strict=True)
            if not (carrier and carrier.holds_all) and (not layer.rough or all(one.rough for one in layers))
        ]
        if still.base and still.baseline_is_reference and not self.dataset.per_frequency and not self.view.difference:
            volumes = [still.base.solid]
        parts += [
            self.memo(("strong", one, still.peak), partial(strong_points, one, WEAKEST * still.peak)) for one in volumes
        ]
        found = [carrier.mesh for carrier in used if carrier] + [shape.mesh for shape in self._model(None)]
        return np.concatenate(parts + [self._outermost(mesh) for mesh in found])

    def _outermost(self, mesh: Mesh) -> np.ndarray:
        return self.memo(("outermost", mesh), partial(outermost, mesh.points))

    def _frame(self, outline: np.ndarray, lobes: list[Mesh], probes: list[Shape], is_painted: bool) -> Frame:
        points = np.concatenate([outline, *map(self._outermost, lobes)])
        for shape in probes if len(points) else []:
            wider = np.concatenate([points, self._outermost(shape.mesh)])
            if np.ptp(wider, axis=0).max() <= MOST_SHRINKING * np.ptp(points, axis=0).max():
                points = wider
        if (level := self._ground_level()) is not None and len(points):
            points = np.concatenate([points, points * (1, 1, 0) + (0, 0, level)])
            points[:, 2] = points[:, 2].clip(level)
        key = "frame", points.tobytes(), self.cube, self.scene.unit
        frame = self.memo(key, partial(Frame.around, self.scene, points))
        return self.memo(frame, frame.broadside) if is_painted else frame

    def _ground_level(self) -> float | None:
        geometry = self.scene.geometry
        return float(geometry.ground[0, 0, 2]) if self.view.ground and geometry and len(geometry.ground) else None

    def _ground(self, frame: Frame) -> list[Shape]:
        if (level := self._ground_level()) is None:
            return []
        margin = GROUND_MARGIN * np.ptp(frame.box[:, :2], axis=0).max()
        low, high = (frame.box + np.array([[-margin], [margin]])) * (1, 1, 0) + (0, 0, level - 1e-3)
        mesh = self.memo(("ground", frame), partial(shapes.sheet, low, high, np.inf))
        return [Shape(mesh, GROUND_COLOR, GROUND_OPACITY, is_ground=True)]

    def _probes(self) -> list[Shape]:
        if (scan := self.dataset.scan) is None or not self.view.probes:
            return []

        def make() -> Mesh:
            points = np.random.default_rng(0).permutation(scan.probes)[:MOST_PROBES]
            return shapes.dots(carriers.in_sides(self.scene, points))

        return [Shape(self.memo(("probes", scan, self.cube), make), PROBE_COLOR)]

    def _lobe(self, layer: Layer, outline: np.ndarray) -> list[Shape]:
        current, wavenumber = layer.field, self.scene.wavenumber
        if not (self.view.lobe and isinstance(current, DipoleCurrent) and wavenumber and self.dataset.has_samples):
            return []
        mesh = self.memo(
            ("lobe", current, wavenumber), partial(lobe.lobe_of, self.dataset, current, layer.result, wavenumber)
        )
        low, high = (outline.min(axis=0), outline.max(axis=0)) if len(outline) else np.outer((-0.5, 0.5), np.ones(3))
        middle, radius = (low + high) / 2, LOBE_SIZE * float(np.linalg.norm(high - low)) / 2
        if (level := self._ground_level()) is not None:
            middle[2] = level
        placed = self.memo((mesh, *middle, radius), lambda: replace(mesh, points=middle + radius * mesh.points))
        return [Shape(placed, LOBE_COLOR, LOBE_OPACITY)]


def _bare(geometry: Geometry) -> tuple[list[Shape], list[Shape]]:
    """The wires and the surface in their own colours."""
    wires = [Shape(carriers.wire_tubes(rods, 0.1), WIRE_COLOR)] if len(rods := geometry.rods) else []
    has_surface = len(geometry.triangles)
    return wires, [Shape(shapes.facets(geometry.triangles), SURFACE_COLOR, SURFACE_OPACITY)] if has_surface else []
