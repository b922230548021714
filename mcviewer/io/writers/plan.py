"""The directions and frequencies to measure, as a table that loads once its field columns are filled in."""

from pathlib import Path

import numpy as np

from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.atomic import atomic_file
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources import sampling

_POSITIONS = "dir_x,dir_y,dir_z,theta [deg],phi [deg],wavenumber,frequency [Hz]"
FIELD_COLUMNS = {
    "H": ",Hx_re,Hx_im,Hy_re,Hy_im,Hz_re,Hz_im",
    "E": ",Etheta_re,Etheta_im,Ephi_re,Ephi_im",
}


def samples(model: LatticeModel, rate: float, seed: int) -> FarField:
    """The same samples that `--rate` and `--seed` keep of a full lattice."""
    index = lattice.modes(model.order).reshape(3, -1).T
    return sampling.thin(FarField(index, np.empty((len(index), 0)), model), rate, seed)


def write(plan: FarField | Measurements, path: Path, field: str, notes: dict[str, str], overwrite: bool) -> None:
    """By frequency, since a sweep costs more to change than a direction."""
    measurements = plan.measurements if isinstance(plan, FarField) else plan
    wavenumbers, (x, y, z) = measurements.wavenumbers, measurements.directions.T
    theta, phi = np.degrees(np.arccos(z.clip(-1, 1))), np.degrees(np.arctan2(y, x)) % 360
    rows = np.column_stack([x, y, z, theta, phi, wavenumbers, wavenumbers * LIGHT_SPEED / (2 * np.pi)])
    heading = _POSITIONS + FIELD_COLUMNS[field]
    if isinstance(plan, FarField):
        rows, heading = np.column_stack([plan.index, rows]), f"l1,l2,l3,{heading}"
    head = "".join(f"# {name} = {value}\n" for name, value in notes.items()) + heading
    blanks = "," * FIELD_COLUMNS[field].count(",")
    with atomic_file(path, overwrite) as stream:
        stream.write(f"{head}\n".encode())
        np.savetxt(stream, rows[np.argsort(wavenumbers, kind="stable")], "%.12g", ",", blanks + "\n")
