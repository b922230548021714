"""A scan's components, and what a result predicts at its probes."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.pattern import radiator_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import sphere
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import as_read

AXES = "x", "y", "z", "theta", "phi", "r", "rho"
# The rows along none of those.
OTHER = "other"
# The cosine from which a probe lies along an axis.
ALIGNED = 0.9999


@dataclass(frozen=True)
class Component:
    field: str
    axis: str

    @property
    def name(self) -> str:
        return f"{self.field}_{OTHER}" if self.axis == OTHER else self.field + self.axis

    def matches(self, scan: Scan) -> np.ndarray:
        of_field = scan.is_magnetic == (self.field == "H")
        if self.axis == OTHER or not of_field.any():
            return np.asarray(of_field)
        return np.asarray(of_field & (np.sum(scan.axes * _unit_vectors(self.axis, scan.positions), axis=1) > ALIGNED))


def _unit_vectors(axis: str, positions: np.ndarray) -> np.ndarray:
    if axis in "xyz":
        return np.eye(3)["xyz".index(axis)]
    x, y, z = positions.T
    theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    level = np.full_like(theta, np.pi / 2)
    angles = {"r": (theta, phi), "theta": (theta + level, phi), "phi": (level, phi + level), "rho": (level, phi)}
    return sphere.directions_at(*angles[axis])


_COMPONENTS: WeakKeyDictionary[Scan, dict[Component, np.ndarray]] = WeakKeyDictionary()


def components_of(scan: Scan) -> dict[Component, np.ndarray]:
    """Each component's rows. Where two axes coincide, a row goes to the one that has more rows."""
    if scan not in _COMPONENTS:
        _COMPONENTS[scan] = _sorted_out(scan)
    return _COMPONENTS[scan]


def _sorted_out(scan: Scan) -> dict[Component, np.ndarray]:
    masks = {(one := Component(field, axis)): one.matches(scan) for field in "EH" for axis in AXES}
    masks = dict(sorted(masks.items(), key=lambda item: -item[1].sum()))
    masks |= {(one := Component(field, OTHER)): one.matches(scan) for field in "EH"}
    left, found = np.ones(len(scan), bool), {}
    for component, mask in masks.items():
        if (mask & left).any():
            found[component], left = np.flatnonzero(mask & left), left & ~mask
    return dict(sorted(found.items(), key=lambda item: (item[0].field, (*AXES, OTHER).index(item[0].axis))))


def measured_axes(dataset: Dataset) -> list[int]:
    """The Cartesian components of E that the data support. A plane of one component supports only its own."""
    if (scan := dataset.scan) is None or (normal := scan.normal) is None:
        return [0, 1, 2]
    electric = np.where(scan.is_magnetic[:, None], np.cross(scan.axes, np.eye(3)[normal]), scan.axes)
    axes = [axis for axis in range(3) if axis != normal and np.abs(electric[:, axis]).max() > 0.1]
    return [0, 1, 2] if len(axes) == 2 else axes


def required_scan(dataset: Dataset) -> Scan:
    if dataset.scan is None:
        raise InputError(f"{dataset.name} is no near-field scan; --what pattern compares a far field with its result")
    return dataset.scan


def predicted(scan: Scan, result: Result, rows: np.ndarray) -> np.ndarray | None:
    """At `rows` of one frequency: the completed scan, or else the current's field. None if that was not solved."""
    current = radiator_of(result, float(scan.wavenumbers[rows[0]]))
    if current is None or current.dipoles is None:
        return None
    if result.completed_scan is not None:
        return np.asarray(result.completed_scan.values[rows, 0])
    return as_read(current.dipoles, scan.select(rows), result.setup)[:, 0]
