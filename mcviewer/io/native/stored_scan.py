"""A near-field scan's rows, as the arrays of a group, and what a result saw and made of them."""

import h5py
import numpy as np

from mcviewer.data.dataset import Result
from mcviewer.io.containers import hdf5
from mcviewer.io.native import nodes
from mcviewer.solver.errors import LARGEST_CURRENT, InputError
from mcviewer.solver.model.scan import Scan


def write(group: h5py.Group, scan: Scan) -> None:
    group["position"], group["axis"], group["wavenumber"] = scan.positions, scan.axes, scan.wavenumbers
    group["is_magnetic"], group["value"] = scan.is_magnetic.astype(np.uint8), scan.values[:, 0]


def read(group: h5py.Group) -> Scan:
    positions = nodes.real_array(group, "position", (None, 3))
    count = len(positions)
    axes, wavenumbers = nodes.real_array(group, "axis", (count, 3)), nodes.real_array(group, "wavenumber", (count,))
    is_magnetic, values = nodes.real_array(group, "is_magnetic", (count,)), nodes.array(group, "value", (count,))
    if not count or (np.abs(np.linalg.norm(axes, axis=1) - 1) > 1e-3).any() or (wavenumbers <= 0).any():
        raise InputError(f"{group.name} needs rows whose axes are unit vectors, and wavenumbers above 0")
    if not np.isin(is_magnetic, (0, 1)).all():
        raise InputError(f"{group.name}/is_magnetic must hold only 0 and 1")
    if max(np.abs(values).max(), np.abs(positions).max()) > LARGEST_CURRENT:
        raise InputError(f"{group.name} holds huge values; write the file again")
    return Scan(positions, axes, is_magnetic.astype(bool), wavenumbers, values.astype(complex)[:, None])


def write_outcome(group: h5py.Group, result: Result) -> None:
    if result.observed is not None:
        group["observed"] = result.observed
    if result.completed_scan is not None:
        write(group.create_group("completed_scan"), result.completed_scan)


def read_observed(result: h5py.Group, scan: Scan) -> np.ndarray | None:
    return None if hdf5.find(result, "observed") is None else nodes.array(result, "observed", (len(scan),)).astype(bool)


def read_completed(result: h5py.Group, scan: Scan) -> Scan | None:
    if not isinstance(group := hdf5.find_within(result, "completed_scan"), h5py.Group):
        return None
    completed = read(group)
    names = "positions", "axes", "is_magnetic", "wavenumbers"
    if not all(np.array_equal(getattr(completed, name)[: len(scan)], getattr(scan, name)) for name in names):
        raise InputError(f"{group.name} does not start with the rows of /scan; remove the group")
    return completed
