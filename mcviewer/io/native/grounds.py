"""A ground, as the attribute `ground` of the samples' group or of a current's."""

import math

import h5py

from mcviewer.io.containers import hdf5
from mcviewer.solver.errors import InputError, is_number
from mcviewer.solver.model.surroundings import Ground


def write(group: h5py.Group, ground: Ground | None) -> None:
    if ground is not None:
        group.attrs["ground"] = float(ground.permittivity), float(ground.conductivity), float(ground.metres)


def read(group: h5py.Group) -> Ground | None:
    """Before version 3 an image was part of the current, and an attribute of this name was the user's."""
    if not are_stored(group.file) or "ground" not in group.attrs:
        return None
    match hdf5.attribute(group, "ground"):
        case [permittivity, conductivity, metres] if all(
            is_number(value) and value > 0 for value in (permittivity, metres)
        ) and (conductivity == math.inf or (is_number(conductivity) and conductivity >= 0)):
            return Ground(float(permittivity), float(conductivity), float(metres))
    raise InputError(
        f"the attribute ground of {group.name} must be three numbers: the relative permittivity, the conductivity "
        "in S/m (inf if perfect), and the unit of length in metres"
    )


def are_stored(file: h5py.File) -> bool:
    return hdf5.attribute(file, "format_version") not in (1, 2, "1", "2")
