"""A small aperture, its scans, and results that hold its true current. Nothing is solved."""

from dataclasses import replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.solver.estimation.extent.cone import cone_of
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.operators.forward import radiate

WAVENUMBER = 2 * np.pi / 0.03
SIDE = 21


def square(half, count, z):
    x, y = np.meshgrid(*[np.linspace(-half, half, count)] * 2)
    return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, z)])


def aperture(electric=0.0):
    """My on a sheet that is off the centre, and Jx on one dipole of it."""
    points = square(0.02, 5, 0.0) + np.array([0.02, 0.03, 0])
    moments, magnetic = np.zeros((2, 1, len(points), 3), complex)
    moments[0, 0, 0], magnetic[..., 1] = electric, 1e-4 * np.exp(0.5j)
    return Dipoles(np.array([WAVENUMBER]), points, moments, None, magnetic)


def scanned(positions, axes, dipoles):
    count = len(positions)
    scan = Scan(positions, axes, np.zeros(count, bool), np.full(count, WAVENUMBER), np.zeros((count, 1), complex))
    scan = scan.with_values(radiate(dipoles, scan))
    return Dataset("aperture", None, scan=scan, unit="m", source=SourceModel(PER_FREQUENCY))


def with_result(dataset, dipoles, label="adaptive", **more):
    cone = cone_of(dataset.scan, dipoles)
    details = {} if cone is None else {"cone_axis": cone[0].tolist(), "cone_degrees": float(np.degrees(cone[1]))}
    result = Result(label, label, DipoleCurrent.of(dipoles), None, {"grid": 31}, {}, 0.0, {}, details)
    return dataset.adding(replace(result, **more))


def planar(electric=0.0):
    """Ex and then Ey, on z = 0.1."""
    dipoles, probes = aperture(electric), square(0.15, SIDE, 0.1)
    return with_result(scanned(np.tile(probes, (2, 1)), np.eye(3)[:2].repeat(len(probes), 0), dipoles), dipoles)


def with_zero_fill(dataset):
    """With a result that saw only the points at x < 0."""
    scan = dataset.scan
    seen = scan.positions[:, 0] < -1e-9
    filled = scan.with_values(scan.values * seen[:, None])
    return with_result(dataset, aperture(), "zero-fill", observed=seen, completed_scan=filled)
