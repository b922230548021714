"""The near field of one result on a plane."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.units import frequency_text, length_text
from mcviewer.pipeline.derived.near_field import TRUSTED_DISTANCE, WEAKEST_SOURCE, NearField, fields_at
from mcviewer.scene.builder import STALE_MARK
from mcviewer.scene.comparison import AXES, PLANES, Scene
from mcviewer.scene.scales import Scale, scale_for
from mcviewer.scene.view import NEAR_FIELDS, PHASES, View, subject_of
from mcviewer.scene.volume.geometry import Geometry, Model
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube

PARTS = "magnitude", *AXES, *PHASES
# In wavelengths: how far the plane reaches beyond the result's cube, and the step between its points.
MARGIN, STEP = 0.5, 0.125
FEWEST_POINTS, MOST_POINTS = 121, 201
# A component below this share of the field's peak has no phase worth showing.
WEAKEST_PHASE = 0.01
APPROXIMATE = "Over a lossy ground the near field is approximate."
NO_RESULT = "the near field needs a per-frequency result; reconstruct first"


def part_name(field: str, part: str) -> str:
    if part in PHASES:
        return f"phase of {field}{part[-1]}"
    return f"|{field}|" if part == "magnitude" else f"|{field}{part}|"


def radiator(dataset: Dataset, view: View, label: str | None = None) -> Dipoles:
    """The dipoles of a result or of the reference, or else of the view's subject."""
    fields, subject = dataset.fields(), subject_of(dataset, view)
    if label is not None and label not in fields:
        raise InputError(f"there is no result {label!r}; there are: {', '.join(fields) or 'none'}")
    field = fields[label] if label is not None else subject and subject.field
    if not isinstance(field, DipoleCurrent):
        raise InputError(NO_RESULT)
    dataset.require_frequency([name for name, one in fields.items() if one is field], view.frequency_place)
    return field.dipoles


@dataclass(frozen=True, eq=False)
class FieldPlane:
    """A square through the centre of the `cube`, across `axis`. Its arrays are indexed [vertical, horizontal].

    `travel` is the lowest and highest place that the window's slider offers.
    """

    label: str
    axis: int
    cube: Cube
    travel: tuple[float, float]
    points: np.ndarray
    fields: NearField
    outline: np.ndarray
    unit: str
    field_units: dict[str, str]
    over_ground: bool = False
    is_one_sided: bool = False

    @property
    def place(self) -> float:
        return self.cube.center[self.axis]

    @property
    def scene(self) -> Scene:
        """For its coordinates."""
        return Scene(self.cube.side, len(self.points), unit=self.unit, center=self.cube.center)

    @property
    def setting(self) -> str:
        where = f"{AXES[self.axis]} = {length_text(self.place, self.unit, 4)}"
        return f"{where}, {frequency_text(self.fields.wavenumber, self.unit)}"

    def caveat(self, field: str) -> str:
        notes = [APPROXIMATE] if self.fields.approximate else []
        distance = length_text(self.fields.reach, self.unit, 2)
        waves = self.fields.reach * self.fields.wavenumber / (2 * np.pi)
        if self.over_ground and (self.points[..., 2] < 0).all():
            notes.append("The plane lies under the ground.")
        elif not self.fields.trusted_for(field).any() and self.fields.trusted_for(other := "EH"[field == "E"]).any():
            notes.append(f"So close to the source, a scan of {other} says nothing of {field}.")
        elif not self.fields.trusted_for(field).all():
            behind = ", or behind it, where the scan saw nothing" if self.is_one_sided else ""
            notes.append(f"Grey: within {waves:.2g} λ ({distance}) of the current, too close to trust{behind}.")
        return " ".join(notes)

    def title(self, view: View) -> str:
        return self.label + (STALE_MARK if self.label in view.stale else "")

    def image(self, view: View) -> tuple[np.ndarray, Scale]:
        """The values, NaN where they are not to be trusted, and their scale."""
        field = np.where(
            self.fields.trusted_for(view.near_field)[..., None], getattr(self.fields, view.near_field), np.nan
        )
        values = np.linalg.norm(field, axis=-1)
        whole = float(np.nan_to_num(values).max()) or 1.0
        if view.near_part != "magnitude":
            component = field[..., AXES.index(view.near_part[-1])]
            values = np.abs(component)
            if view.near_part in PHASES:
                values = np.where(values > WEAKEST_PHASE * whole, np.angle(component, deg=True), np.nan)
        # The components share the whole field's scale, so a weak one looks weak.
        scaled = Scene(peak=whole, value_unit=self.field_units[view.near_field], is_phase=view.near_part in PHASES)
        return values, scale_for(whole, scaled, view)

    def note(self, view: View) -> str:
        weak = f"A component under {WEAKEST_PHASE:.0%} of the peak shows no phase." if view.near_part in PHASES else ""
        return f"{self.caveat(view.near_field)} {weak}".strip()


def _clear_place(dataset: Dataset, dipoles: Dipoles, axis: int, wavelength: float) -> float:
    """Just beyond the grey round the bulk of the current, on the side to which more power was seen to go."""
    sizes, samples = np.linalg.norm(dipoles.stacked(), axis=2).max(axis=0), dataset.required_samples()
    towards = samples.places
    if dataset.scan is not None:
        towards = dataset.scan.positions - dipoles.points[sizes.argmax()]
        towards /= np.linalg.norm(towards, axis=1, keepdims=True)
    power = np.linalg.norm(samples.values, axis=1) ** 2
    side = -1 if power @ towards[:, axis] < -0.1 * power.sum() else 1
    strong = sizes >= WEAKEST_SOURCE * sizes.max()
    heights, weights = side * dipoles.points[strong, axis], sizes[strong].astype(float) ** 2 + np.finfo(float).tiny
    # A stray dipole far out must not take the plane with it.
    edge = min(heights.max(), np.quantile(heights, 0.99, weights=weights, method="inverted_cdf") + wavelength / 2)
    step = 10.0 ** np.floor(np.log10(wavelength / 20))
    return float(side * np.ceil((edge + 1.1 * TRUSTED_DISTANCE * wavelength) / step) * step)


def _thinnest_axis(dipoles: Dipoles) -> int:
    weights = np.sum(np.abs(dipoles.stacked()).astype(float) ** 2, axis=(0, 2)) + np.finfo(float).tiny
    offsets = dipoles.points - np.average(dipoles.points, axis=0, weights=weights)
    return 2 - int(np.argmin((weights @ offsets**2)[::-1]))


@one_blas_thread()
def field_plane(dataset: Dataset, view: View, model: Model | None = None, dtype: type = np.float32) -> FieldPlane:
    """The square's size and place are the same at every frequency."""
    subject = subject_of(dataset, view)
    if subject is None or not isinstance(subject.field, DipoleCurrent):
        raise InputError(NO_RESULT)
    dataset.require_frequency([subject.label], view.frequency_place)
    dipoles, own = subject.field.dipoles, subject.field.cube
    # Close to a board the lengths that matter are those of the scan.
    longest = min(2 * np.pi / float(dataset.wavenumbers[0]), 10 * (subject.field.detail or np.inf))
    axis = view.near_axis if view.near_axis >= 0 else _thinnest_axis(dipoles)
    place = _clear_place(dataset, dipoles, axis, longest) if view.near_auto else view.near_place
    side, over_ground = own.side + 2 * MARGIN * longest, dipoles.ground is not None
    is_planar = dataset.scan is not None and dataset.scan.normal is not None
    if dataset.scan is not None and is_planar:
        # The square, and the plane's travel, reach as far as the probes.
        side = max(side, 2 * float(np.abs(dataset.scan.positions - own.center).max()))
    # An upright square stands on the ground.
    center = (*own.center[:2], max(own.center[2], side / 2)) if over_ground and axis != 2 else own.center
    x, y, z = (place if one == axis else center[one] for one in range(3))
    cube, low = Cube((x, y, z), side), own.center[axis] - side
    steps = cube.side * dataset.wavenumber_at(view.frequency_place) / (2 * np.pi * STEP)
    line = np.linspace(-0.5, 0.5, int(np.clip(steps, FEWEST_POINTS, MOST_POINTS)) | 1) * cube.side
    points = np.tile(cube.center, (len(line), len(line), 1))
    points[..., list(PLANES[2 - axis][:2])] += np.stack(np.meshgrid(line, line), axis=-1)
    outline = np.empty((0, 2, 2))
    if model is not None:
        # The plane seldom cuts the model, so it shows the model as seen from there.
        outline = Geometry(model, Cube(center, side)).outline(axis, None)
    units = ("arb.",) * 2 if not dataset.scale_known else ("V/m", "A/m") if dataset.unit == "m" else ("",) * 2
    return FieldPlane(
        subject.label,
        axis,
        cube,
        (max(low, 0.0) if over_ground and axis == 2 else low, own.center[axis] + side),
        points,
        fields_at(dataset, dipoles, view.frequency_place, points, dtype),
        outline,
        dataset.unit,
        dict(zip(NEAR_FIELDS, units, strict=True)),
        over_ground,
        is_planar,
    )
