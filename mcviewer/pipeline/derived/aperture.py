"""The tangential electric field on an antenna's face, or on any plane parallel to it.

It is the sum of the plane waves that leave the antenna, carried to that plane. That holds on either side of the current
which stands for the antenna, and lacks only evanescent detail. A close scan has seen such detail, so there it is the
current's own field.
"""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.near_field import fields_at
from mcviewer.pipeline.derived.pattern import radiated
from mcviewer.pipeline.derived.scan import measured_axes
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cone import cone_of
from mcviewer.solver.model.domain import Plane

# Points are this many shortest wavelengths apart, and number at most so many along a side.
STEP, MOST_POINTS = 0.2, 201
# The window reaches this many wavelengths beyond the current that is over this share of the strongest.
MARGIN, WEAKEST = 1.0, 0.02
# The plane waves fade out between these sines, since those that graze the plane would ring. They repeat the window at
# this many times its size.
FADING, PERIOD = (0.85, 0.99), 3.0


@dataclass(frozen=True, eq=False)
class Aperture:
    """The `fields` by their `axes` are indexed [second, first] of the two `lines`, and are for exp(−iωt).

    The waves travel along the plane's axis times `way`. `resolution` is the finest detail that the field shows.
    """

    plane: Plane
    way: int
    lines: tuple[np.ndarray, np.ndarray]
    fields: dict[int, np.ndarray]
    wavenumber: float
    resolution: float

    @property
    def points(self) -> np.ndarray:
        return np.insert(np.dstack(np.meshgrid(*self.lines)), self.plane.axis, self.plane.offset, axis=2)


def _facing(dataset: Dataset, current: DipoleCurrent, plane: Plane | None) -> tuple[Plane, int, float]:
    """The plane, the way in which the antenna radiates through it, and the sine of the widest angle that was seen."""
    dipoles, samples = current.dipoles, dataset.required_samples()
    weights = np.sum(np.abs(dipoles.stacked()).astype(float) ** 2, axis=(0, 2)) + 1e-300
    center = np.average(dipoles.points, axis=0, weights=weights)
    if dataset.scan is not None and (cone := cone_of(dataset.scan, dipoles)) is not None:
        axis, way, sine = int(np.abs(cone[0]).argmax()), int(cone[0].sum()), max(float(np.sin(cone[1])), 0.1)
        if plane is not None and plane.axis != axis:
            raise InputError(f"the aperture of this scan is parallel to it; give a plane such as {'xyz'[axis]}=0")
    else:
        towards = samples.places if dataset.scan is None else dataset.scan.positions - center
        towards = towards / np.linalg.norm(towards, axis=1, keepdims=True)
        powers = np.sum(np.abs(samples.values / np.abs(samples.values).max()) ** 2, axis=1) ** 2
        axis = int((powers @ towards**2).argmax()) if plane is None else plane.axis
        way, sine = -1 if powers @ towards[:, axis] < -0.1 * powers.sum() else 1, 1.0
    front = way * np.quantile(way * dipoles.points[:, axis], 0.9, weights=weights, method="inverted_cdf")
    return plane or Plane(axis, float(front)), way, min(sine, FADING[1])


def aperture_of(dataset: Dataset, result: Result | None, wavenumber: float, plane: Plane | None) -> Aperture:
    """By default the plane is that of the antenna's face. The points are the same at every frequency."""
    if result is None or not isinstance(current := result.field, DipoleCurrent):
        raise InputError("the aperture needs a result for an antenna; reconstruct first")
    dipoles, (plane, way, sine) = current.dipoles, _facing(dataset, current, plane)
    wavenumber = float(dipoles.wavenumbers[dipoles.own_place(wavenumber)])
    length = min(2 * np.pi / float(dipoles.wavenumbers[-1]), 5 * (current.detail or np.inf))
    sizes, within = np.linalg.norm(dipoles.stacked(), axis=(0, 2)), [one for one in range(3) if one != plane.axis]
    strong = dipoles.points[sizes >= WEAKEST * sizes.max()]
    ahead = float(np.min(way * (plane.offset - strong[:, plane.axis])))
    reach = np.ptp(strong[:, within], axis=0).max() / 2 + MARGIN * length + abs(ahead) / 2
    line = np.linspace(-reach, reach, min(int(2 * reach / (STEP * length)) | 1, MOST_POINTS))
    first, second = ((strong[:, one].min() + strong[:, one].max()) / 2 + line for one in within)
    found = Aperture(plane, way, (first, second), {}, wavenumber, np.pi / (wavenumber * sine))

    place, resolution = int(np.abs(dataset.wavenumbers - wavenumber).argmin()), found.resolution
    is_close = "resolution" in result.details
    if is_close and ahead > 0 and fields_at(dataset, dipoles, place, found.points[::8, ::8]).trusted_for("E").all():
        field = fields_at(dataset, dipoles, place, found.points, np.float32).E
        field = field.conj() if dataset.convention == "engineering" else field
        resolution = float(result.details.get("resolution", resolution))
    elif is_close:
        raise InputError("so close a scan does not give E on this plane; look at the current, or at the near field")
    else:
        field = _by_plane_waves(dataset, current, found)
    axes = [axis for axis in within if axis in measured_axes(dataset)] or within
    return Aperture(plane, way, found.lines, {axis: field[..., axis] for axis in axes}, wavenumber, resolution)


def _by_plane_waves(dataset: Dataset, current: DipoleCurrent, aperture: Aperture) -> np.ndarray:
    """A far field rE is made of the waves i rE exp(ik·r) / (2π k_z), for each area of the transverse wavevector."""
    wavenumber, plane, (first, second) = aperture.wavenumber, aperture.plane, aperture.lines
    step = 2 * np.pi / (PERIOD * max(np.ptp(first), np.ptp(current.dipoles.points, axis=0).max()))
    rates = step * np.arange(-(count := int(wavenumber / step)), count + 1)
    across = np.dstack(np.meshgrid(rates, rates)) / wavenumber
    sines = np.linalg.norm(across, axis=2)
    seen = sines < FADING[1]
    cosines = np.sqrt(1 - sines[seen] ** 2)
    directions = np.insert(across[seen], plane.axis, aperture.way * cosines, axis=1)
    weights = np.sin(np.pi / 2 * np.interp(sines[seen], FADING, (1, 0))) ** 2 * 1j * step**2 / (2 * np.pi * wavenumber)
    weights = weights * np.exp(1j * wavenumber * directions[:, plane.axis] * plane.offset) / cosines
    spectrum = np.zeros((*sines.shape, 3), complex)
    spectrum[seen] = weights[:, None] * radiated(dataset, current, directions, wavenumber)
    along, up = (np.exp(1j * np.outer(line, rates)) for line in (first, second))
    return np.moveaxis(up @ np.moveaxis(spectrum, 2, 0) @ along.T, 0, 2)


def wavefront(aperture: Aperture, axis: int, curved: bool) -> tuple[np.ndarray, np.ndarray, float]:
    """The phase that fits one component best, its two slopes in the middle, and its mean curvature.

    It is fitted to the steps from point to point, which need no unwrapping.
    """
    field = aperture.fields[axis] / (np.abs(aperture.fields[axis]).max() or 1)
    places, powers = np.dstack(np.meshgrid(*aperture.lines)), np.abs(field) ** 2 + 1e-30
    x, y = np.moveaxis(places - np.average(places, axis=(0, 1), weights=powers), 2, 0)
    terms = np.dstack([x, y, x**2 / 2, y**2 / 2][: 4 if curved else 2])
    steps = np.concatenate([(field[1:] * field[:-1].conj()).ravel(), (field[:, 1:] * field[:, :-1].conj()).ravel()])
    rows = np.concatenate([np.diff(terms, axis=one).reshape(-1, terms.shape[2]) for one in (0, 1)])
    found = np.linalg.lstsq(rows * np.abs(steps)[:, None], np.angle(steps) * np.abs(steps))[0]
    return terms @ found, found[:2], float(found[2:].sum() / 2)
