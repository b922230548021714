"""The data as patterns: their frequencies, the samples that a solve used, and what its result radiates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.band import rows_in_band
from mcviewer.data.currents import DipoleCurrent, SpectralCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.data.units import METRES, frequency_text
from mcviewer.pipeline.conditioning import condition
from mcviewer.pipeline.trial import resolve
from mcviewer.pipeline.trust import Findings
from mcviewer.solver.estimation.extent.cone import cone_of, vouched_for
from mcviewer.solver.model import sphere
from mcviewer.solver.model.domain import ORIGIN, Cube
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE, Ground
from mcviewer.solver.scoring.sight import Caps, Sight, sight_of
from mcviewer.solver.sources import directions

# Static data with more frequencies than this are scattered in frequency too, and are grouped in bands.
MOST_FREQUENCIES = 64

Radiator = DipoleCurrent | SpectralCurrent

# Every frequency of a result asks for these.
_USED: WeakKeyDictionary[Result, np.ndarray] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Shell:
    """The `rows` of the measurements at one `wavenumber`, or in a band about it that is one lattice step wide."""

    rows: np.ndarray
    wavenumber: float
    name: str
    is_band: bool = False


def shells_of(dataset: Dataset) -> list[Shell]:
    measurements, unit = dataset.required_samples(), dataset.unit
    if dataset.per_frequency or (
        dataset.lattice is None and len(measurements.distinct_wavenumbers) <= MOST_FREQUENCIES
    ):
        pairs = zip(measurements.rows_by_frequency(), measurements.distinct_wavenumbers.tolist(), strict=True)
        return [Shell(rows, wavenumber, frequency_text(wavenumber, unit)) for rows, wavenumber in pairs]
    steps = np.rint(measurements.wavenumbers * dataset.side / (2 * np.pi)).astype(int)
    shells = []
    for step in np.unique(steps):
        rows = np.flatnonzero(steps == step)
        shells.append(Shell(rows, float(np.median(measurements.wavenumbers[rows])), f"|ℓ| ≈ {step}", is_band=True))
    return shells


def used_rows(dataset: Dataset, result: Result) -> np.ndarray:
    """Which rows of a per-frequency dataset's samples the solve was given."""
    samples, settings = dataset.required_samples(), resolve(dataset, Settings.recalled([result.parameters]))
    if result.observed is not None and result.observed.shape == (len(samples),):
        return result.observed
    # A mask does not look at the values, so they can carry the rows' numbers through it.
    numbered, used = samples.with_values(np.arange(len(samples))), np.zeros(len(samples), bool)
    if settings.frequencies is not None:
        numbered = numbered.select(rows_in_band(numbered.wavenumbers, settings.frequencies, dataset.unit))
    used[directions.thin(numbered, settings.rate, settings.seed, settings.mask).values] = True
    used &= ~np.isin(np.arange(len(used)), [entry.get("row", -1) for entry in result.details.get("set_aside", ())])
    return used


def vouching(dataset: Dataset, result: Result) -> Callable[[np.ndarray], np.ndarray]:
    """What tells whether the points of a scan that a result used vouch for each of some directions (..., 3)."""
    dipoles = result.field.dipoles
    assert dataset.scan is not None and dipoles is not None
    seen = dataset.scan.select(used_rows(dataset, result))
    return lambda towards: vouched_for(seen, dipoles, towards.reshape(-1, 3)).reshape(towards.shape[:-1])


def sight_at(dataset: Dataset, result: Result, wavenumber: float) -> Sight:
    """What the samples that a per-frequency result used have seen, at the nearest frequency."""
    dipoles, samples = result.field.dipoles, dataset.required_samples()
    assert dipoles is not None
    here = dipoles.at([dipoles.place_of(wavenumber)])
    weights = np.sum(np.abs(here.stacked()[0]) ** 2, axis=1) + 1e-300
    center = np.average(here.points, axis=0, weights=weights)
    # A uniform line reaches √3 standard deviations from its middle.
    radius = np.sqrt(3 * np.average(np.sum((here.points - center) ** 2, axis=1), weights=weights))
    size, over_ground = wavenumber * (radius + (center[2] if here.ground else 0)), here.ground is not None
    if (used := _USED.get(result)) is None:
        used = _USED[result] = used_rows(dataset, result)
    if isinstance(samples, Measurements):
        rows = samples.frequency_numbers == np.abs(samples.distinct_wavenumbers - wavenumber).argmin()
        sight = sight_of(samples.directions[rows], size, over_ground, used[rows])
    elif (cone := cone_of(seen := samples.select(used), dipoles)) is not None:
        vouched = Caps(-cone[0][None], -np.cos([cone[1]]))
        sight = Sight(vouched.miss, Caps(-cone[0][None], np.zeros(1)))
    else:
        rays = seen.probes - center
        unseen = sight_of(rays / np.linalg.norm(rays, axis=1, keepdims=True), size, over_ground).unseen
        sight = Sight(vouching(dataset, result), unseen)
    # A current on the antenna's own wires is no equivalent source, and radiates as the antenna does on every side.
    return sight if result.wiring is None else Sight(sight.vouches)


def as_solved(dataset: Dataset, result: Result) -> tuple[Measurements, np.ndarray]:
    """The measurements, and which rows the solve used. Those are corrected if it calibrated them."""
    if dataset.per_frequency:
        return dataset.measurements, used_rows(dataset, result)
    measurements, settings = dataset.measurements, resolve(dataset, Settings.recalled([result.parameters]))
    used = np.zeros(len(measurements), bool)
    with np.errstate(all="ignore"):
        seen = condition(dataset.static_samples, replace(settings, snr="clean"), Findings())[0].measurements
    rows = KDTree(measurements.wavevectors).query(seen.wavevectors)[1]
    used[rows] = True
    if settings.calibrate:
        measurements = replace(measurements, values=measurements.values.copy())
        measurements.values[rows] = seen.about(np.negative(dataset.domain.cube.center)).values
    return measurements, used


def radiator_of(result: Result | None, wavenumber: float | None = None) -> Radiator | None:
    """The result's current, unless it has none at this wavenumber."""
    if result is None or not isinstance(current := result.field, Radiator):
        return None
    if current.dipoles is None or wavenumber is None:
        return current
    return current if np.isclose(current.dipoles.wavenumbers, wavenumber, rtol=1e-9, atol=0).any() else None


def radius_of(dataset: Dataset, current: Radiator) -> float:
    """Over a ground, that of the source and its image."""
    if current.dipoles is None:
        return dataset.side * 3**0.5 / 2
    return sphere.radius_of(current.dipoles.with_image().points)


def ground_under(current: Radiator) -> Ground | None:
    return None if current.dipoles is None else current.dipoles.ground


def impedance_of(dataset: Dataset) -> float:
    return dataset.options.impedance or (FREE_SPACE_IMPEDANCE if dataset.unit in METRES else 1.0)


def electric(dataset: Dataset, measurements: Measurements) -> np.ndarray:
    """rE (M, 3), for exp(−iωt)."""
    return impedance_of(dataset) * np.cross(measurements.values, measurements.directions)


def radiated(dataset: Dataset, current: Radiator, towards: np.ndarray, wavenumbers: np.ndarray | float) -> np.ndarray:
    """rE in the directions `towards` (..., 3), for exp(−iωt)."""
    flat = towards.reshape(-1, 3)
    at = Measurements(flat, np.broadcast_to(wavenumbers, len(flat)), np.zeros(flat.shape, complex))
    values = current.far_field(at, Cube(dataset.domain.center or ORIGIN, dataset.side))
    return electric(dataset, replace(at, values=values)).reshape(towards.shape)
