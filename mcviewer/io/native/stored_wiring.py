"""The group `on_wires` of a result that was sought on known wires."""

import h5py
import numpy as np

from mcviewer.data.currents import Current
from mcviewer.data.wiring import Wiring
from mcviewer.io.containers import hdf5
from mcviewer.io.native import nodes
from mcviewer.solver.errors import LARGEST_CURRENT, InputError
from mcviewer.solver.model.wires import Wires


def write(result: h5py.Group, wiring: Wiring) -> None:
    group = result.create_group("on_wires")
    group.attrs["in_amperes"] = wiring.in_amperes
    group["segments"], group["tags"] = wiring.wires.segments, wiring.wires.tags
    group["current"], group["deviation"] = wiring.currents, wiring.deviations
    if wiring.designed is not None:
        group["designed"] = wiring.designed


def read(result: h5py.Group, current: Current) -> Wiring | None:
    if current.dipoles is None or not isinstance(group := hdf5.find_within(result, "on_wires"), h5py.Group):
        return None
    segments = nodes.real_array(group, "segments", (None, 2, 3))
    wires = Wires(segments, nodes.real_array(group, "tags", (len(segments),)).astype(int))
    shape = len(current.dipoles.wavenumbers), len(wires)
    currents, deviations = nodes.array(group, "current", shape), nodes.real_array(group, "deviation", shape)
    designed = nodes.array(group, "designed", shape) if "designed" in group else None
    arrays = [values for values in (segments, currents, deviations, designed) if values is not None]
    if not len(wires) or any(np.abs(values).max() > LARGEST_CURRENT for values in arrays) or not wires.lengths.all():
        raise InputError(f"{group.name} needs segments that have a length, and no huge values; remove the group")
    return Wiring(wires, currents, deviations, designed, bool(hdf5.attribute(group, "in_amperes")))
