"""The user's choices of what to look at and how. A result file keeps them as its session."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.data.settings import DEFAULT_BLUR, MAX_BLUR, MIN_BLUR
from mcviewer.scene.kinds import SYMBOLS, kinds_of
from mcviewer.solver.errors import is_number

QUANTITIES = {"magnitude": "|J|", "x": "Jx", "y": "Jy", "z": "Jz", "te": "|J_TE|", "tm": "|J_TM|"}
PHASES = {f"phase_{axis}": f"phase of J{axis}" for axis in "xyz"}
UNCERTAINTY = "uncertainty"
QUANTITIES |= PHASES | {UNCERTAINTY: "σ(J)"}
CUTS = {"slices": "slices", "projections": "maximum projections", "both": "slices and projections"}
COLORMAPS = "viridis", "cividis", "magma", "inferno", "plasma", "gray"
ERROR = "error"
BODIES = {"model": "on the model", "isosurfaces": "isosurfaces", "volume": "volume", "none": "no surface"}
VECTORS = "none", "glyphs", "streamlines"
PATTERN_FORMS = {"map": "θ/φ map", "cuts": "cuts", "lobe": "3D lobe"}
CUT_PAPERS = {"auto": "to suit the beam", "polar": "polar", "cartesian": "Cartesian"}
PATTERN_PARTS = {
    "total": "total",
    "co": "co-polar",
    "cross": "cross-polar",
    "co_phase": "co-polar phase",
    "cross_phase": "cross-polar phase",
}
CO_POLAR = {
    "auto": "the strongest",
    "x": "Ludwig 3, x",
    "y": "Ludwig 3, y",
    "theta": "θ",
    "phi": "φ",
    "right": "right-hand circular",
    "left": "left-hand circular",
}
FLATTENINGS = {"none": "phase as it is", "tilt": "less its tilt", "curvature": "less its tilt and curvature"}
NEAR_FIELDS = "E", "H"
OVERVIEW = FIRST_PAGE = "Overview"
MAX_ZOOM = 20.0
MAX_RANGE = 10.0
MIN_PRINT_WIDTH, MAX_PRINT_WIDTH = 60.0, 500.0


@dataclass(frozen=True)
class View:
    """Positions are fractions of the side, from −0.5 to 0.5. `levels` and `range` are fractions of the common peak.

    `profile` is a line's two ends in the plane across `profile_axis`. `camera` is the position, the focal point and
    the direction that is up. `flicker` holds two labels, the one on show first. `replay` holds a label, and
    `replay_step` the place of a stored iterate. `stale` labels the results that the current settings would not give.
    `enlarged` is the pane that fills the Overview, if one does. The slices frame the current while `auto_zoom` holds.

    `frequency` is a place among the data's, or −1 for the middle one, and `blur` is in shortest wavelengths. The
    crosshair keeps to the baseline's peak while `follow_peak` holds. `print_width` is a figure's in millimetres, or 0.

    `subject` labels the result of the views that show only one. `cut_phi` is a pattern cut's azimuth in degrees.
    `off_box` is the region that `switching_off` leaves out: the low and high x, y and z in the data's own lengths.
    `off_part` names a part of the mesh to leave out in its place.
    `phase` is the instant of an animated current in degrees, or −1 for its envelope. The near field's plane lies
    across `near_axis`, or the current's thinnest axis for −1. It is at `near_place`, in the data's own lengths, or just
    clear of the current while `near_auto` holds.

    The 3D view paints the `body` "model" on the current's wires, sheet or elements, and has isosurfaces where there are
    none. `paint` is another quantity to colour them by. While `fit_camera` holds, only the camera's direction counts.

    `kind` is that of the current on show, electric or magnetic. It and `scan_component` are empty until one is picked.
    `flatten` names what is taken out of the aperture's phase.
    """

    quantity: str = "magnitude"
    difference: bool = False
    baseline: str = ""
    hidden: tuple[str, ...] = ()
    cursor: tuple[float, ...] = (0.0, 0.0, 0.0)
    center: tuple[float, ...] = (0.0, 0.0, 0.0)
    zoom: float = 1.0
    colormap: str = "viridis"
    range: tuple[float, ...] = (0.0, 1.0)
    log: bool = False
    own_scale: tuple[str, ...] = ()
    arrows: bool = False
    levels: tuple[float, ...] = (0.2, 0.55)
    body: str = "model"
    paint: str = ""
    cut_open: bool = False
    ground: bool = True
    probes: bool = True
    lobe: bool = False
    vectors: str = "none"
    planes: bool = False
    fit_camera: bool = True
    camera: tuple[float, ...] = (2.7, 2.1, 1.55, 0.0, 0.0, -0.05, 0.0, 0.0, 1.0)
    projection_axis: int = 2
    all_errors: bool = False
    profile_axis: int = 2
    profile: tuple[float, ...] = (-0.4, -0.4, 0.4, 0.4)
    lattice_axis: int = 2
    lattice_index: int = 0
    page: str = "Slices"
    beside: str = ""
    enlarged: str = ""
    split: float = 0.55
    flicker: tuple[str, ...] = ()
    replay: str = ""
    replay_step: int = 0
    stale: tuple[str, ...] = ()
    frequency: int = -1
    blur: float = DEFAULT_BLUR
    decibels: bool = False
    cut: str = "slices"
    follow_peak: bool = False
    auto_zoom: bool = False
    print_width: float = 0.0
    subject: str = ""
    pattern_form: str = "map"
    pattern_part: str = "total"
    co_polar: str = "auto"
    cut_phi: float = 0.0
    cut_through_beam: bool = True
    cut_paper: str = "auto"
    switching_off: bool = False
    off_box: tuple[float, ...] = (0.0,) * 6
    off_part: str = ""
    geometry: bool = True
    phase: float = -1.0
    near_field: str = "E"
    near_part: str = "magnitude"
    near_axis: int = -1
    near_place: float = 0.0
    near_auto: bool = True
    kind: str = ""
    scan_component: str = ""
    scan_phase: bool = False
    flatten: str = "none"

    def scene_key(self) -> tuple[object, ...]:
        """The choices that call for other volumes, not just for drawing again."""
        return (
            self.quantity,
            self.kind,
            self.difference,
            self.baseline,
            self.hidden,
            self.wants_vectors,
            self.replay,
            self.replay_step,
            self.stale,
            self.frequency,
            self.blur,
            self.phase,
            self.paint,
            self.cut == "slices",
            self.wants_bands,
        )

    @property
    def wants_bands(self) -> bool:
        return self.shows("Profile") or "Errors" in (self.page, self.beside, self.enlarged)

    def shows(self, title: str) -> bool:
        """Whether a view is on the screen. Every Overview of a current has the slices and the 3D view."""
        if self.page != OVERVIEW:
            return title in (self.page, self.beside)
        return title == self.enlarged if self.enlarged else title in ("Slices", "3D")

    @property
    def frequency_place(self) -> int | None:
        return None if self.frequency < 0 else self.frequency

    def plain(self) -> "View":
        """|J| of the same volumes, with every other choice at its default."""
        return View(
            baseline=self.baseline, hidden=self.hidden, frequency=self.frequency, blur=self.blur, kind=self.kind
        )

    @property
    def wants_vectors(self) -> bool:
        return self.arrows or self.vectors != "none"

    def relabelled(self, old: str, new: str | None) -> "View":
        """This view after a result is renamed, or removed."""

        def one(label: str) -> str:
            return (new or "") if label == old else label

        lists: dict[str, Any] = {
            name: tuple(filter(None, map(one, getattr(self, name)))) for name in ("hidden", "own_scale", "stale")
        }
        return replace(
            self, baseline=one(self.baseline), replay=one(self.replay), subject=one(self.subject), flicker=(), **lists
        )

    def session(self) -> dict[str, Any]:
        return {
            name: list(v) if isinstance(v, tuple) else v for name, v in asdict(self).items() if name not in _PASSING
        }

    @classmethod
    def restored(cls, session: Mapping[str, Any]) -> "View":
        """A value that cannot be used gives way to the default: a view is not worth refusing a file for."""
        values = {}
        for field in fields(cls):
            value = session.get(field.name)
            value = tuple(value) if isinstance(value, list) else value
            if (
                field.name not in _PASSING
                and _fits(value, field.default)
                and _VALID.get(field.name, lambda _: True)(value)
            ):
                values[field.name] = value
        if "fit_camera" not in values:
            values["fit_camera"] = values.get("camera", cls.camera) == cls.camera
        return cls(**values)  # type: ignore[arg-type]


def quantities_of(dataset: Dataset) -> dict[str, str]:
    """What can be shown of a dataset's currents, with the names."""
    if dataset.per_frequency:
        names = {"magnitude": "|J|"} | {axis: f"|J{axis}|" for axis in "xyz"} | PHASES
    else:
        parts = ("magnitude", *"xyz") if dataset.source.polarization is None else ("magnitude", *"xyz", "te", "tm")
        names = {name: QUANTITIES[name] for name in parts}
    if any(result.uncertainty for result in dataset.results.values()):
        names[UNCERTAINTY] = QUANTITIES[UNCERTAINTY]
    return names


def kind_of(dataset: Dataset, view: View) -> str:
    kinds = kinds_of(dataset, view.hidden)
    return view.kind if view.kind in kinds else kinds[0]


def absent_labels(dataset: Dataset, view: View) -> list[str]:
    """Those of the currents that have nothing of the kind, or at the frequency, on show."""
    kind, fields = kind_of(dataset, view), dataset.fields(view.hidden).items()
    return [label for label, field in fields if kind not in field.kinds or dataset.lacks(field, view.frequency_place)]


def absence_note(dataset: Dataset, view: View) -> str:
    kind, fields = kind_of(dataset, view), dataset.fields(view.hidden)
    shown = [label for label in fields if label not in view.hidden]
    others = [label for label in shown if kind not in fields[label].kinds]
    note = f"No {kind} current in {', '.join(others)}." if others else ""
    return f"{note} {dataset.absence(shown, view.frequency_place)}".strip()


def subject_of(dataset: Dataset, view: View) -> Result | None:
    """The result that a view of only one shows: the chosen one, or else the last on show, adaptive's if possible."""
    solved = [result for result in dataset.results.values() if result.method != IMPORTED]
    return max(
        reversed(solved),
        key=lambda result: (result.label == view.subject, result.label not in view.hidden, result.method == "adaptive"),
        default=None,
    )


def first_look(results: Collection[Result]) -> dict[str, Any]:
    """The currents on a reflector and on its feed differ too much for a linear scale. A board's need their arrows."""
    wanted = {
        "decibels": any(result.surface for result in results),
        "arrows": any("resolution" in result.details for result in results),
    }
    return {name: True for name, is_wanted in wanted.items() if is_wanted}


def dataset_view(dataset: Dataset, **preferences: Any) -> View:
    """The view that was saved with a dataset, over the defaults for its kind."""
    # A wire may lie anywhere, and a slice would miss it.
    usual = {"page": FIRST_PAGE, "follow_peak": True, "cut": "both" if dataset.per_frequency else "slices"}
    usual |= first_look(dataset.results.values())
    if dataset.scan is not None and dataset.scan.is_magnetic.all():
        usual["near_field"] = "H"
    usual["auto_zoom"] = dataset.per_frequency and "zoom" not in dataset.session
    return View.restored(usual | preferences | dict(dataset.session))


def _fits(value: Any, default: Any) -> bool:
    if isinstance(default, tuple) and isinstance(value, tuple):
        return (
            len(value) == len(default) and all(map(is_number, value))
            if default
            else all(isinstance(v, str) for v in value)
        )
    return is_number(value) if isinstance(default, float) else type(value) is type(default)


def _within(low: float, high: float) -> Callable[[Any], bool]:
    return lambda value: all(low <= part <= high for part in (value if isinstance(value, tuple) else [value]))


def _among(choices: Collection[str]) -> Callable[[Any], bool]:
    return lambda value: value in choices


_PASSING = "enlarged", "phase", "flicker", "replay", "replay_step", "stale"
_VALID: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("cursor", "center", "profile"), _within(-0.5, 0.5)),
    **dict.fromkeys(("projection_axis", "profile_axis", "lattice_axis"), _within(0, 2)),
    "quantity": _among(QUANTITIES),
    "kind": _among(SYMBOLS),
    "colormap": _among(COLORMAPS),
    "body": _among(BODIES),
    "paint": _among((ERROR, *QUANTITIES)),
    "vectors": _among(VECTORS),
    "zoom": _within(1, MAX_ZOOM),
    "range": lambda value: 0 <= value[0] < value[1] <= MAX_RANGE and value[1] > 1e-9,
    "levels": lambda value: 0 < value[0] <= value[1] < 1,
    "camera": lambda value: _within(-1e4, 1e4)(value) and value[:3] != value[3:6] and any(value[6:]),
    "lattice_index": _within(-64, 64),
    "blur": _within(MIN_BLUR, MAX_BLUR),
    "cut": _among(CUTS),
    "pattern_form": _among(PATTERN_FORMS),
    "pattern_part": _among(PATTERN_PARTS),
    "co_polar": _among(CO_POLAR),
    "cut_phi": _within(0, 360),
    "cut_paper": _among(CUT_PAPERS),
    "near_field": _among(NEAR_FIELDS),
    "near_part": _among(("magnitude", *"xyz", *PHASES)),
    "flatten": _among(FLATTENINGS),
    "near_axis": _within(-1, 2),
    "near_place": _within(-1e30, 1e30),
    "print_width": lambda value: value == 0 or MIN_PRINT_WIDTH <= value <= MAX_PRINT_WIDTH,
    "split": _within(0.1, 0.9),
}
