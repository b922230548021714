"""The HDF5 files of openEMS's nf2ff: the electric field at a radius, on a grid of θ and φ in radians."""

from pathlib import Path

import h5py
import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.containers import hdf5
from mcviewer.io.vendors.bases import spherical
from mcviewer.io.vendors.pattern import Pattern, choose_part
from mcviewer.solver.errors import InputError

_REMEDY = "run CalcNF2FF again"
# Angles in radians stay within two turns. Larger ones were passed to nf2ff in degrees, which it took for radians.
MAX_ANGLE = 4.001 * np.pi


def recognises(head: str) -> bool:
    return head.startswith("HDF5\n") and {"Mesh", "nf2ff"} <= set(head.split("\n"))


def read(path: Path, options: ImportOptions) -> Pattern:
    choose_part(["the far field"], options.part)
    with hdf5.open_for_reading(path) as file:
        theta, phi, radius = (_real(_array(file, f"Mesh/{name}"), f"Mesh/{name}") for name in ("theta", "phi", "r"))
        hertz = _attribute(file, "Frequency", None)
        permittivity, permeability = (_attribute(file, name, len(hertz)) for name in ("Eps_r", "Mue_r"))
        polar, azimuthal = (
            np.stack(
                [_component(file, f"nf2ff/{name}/FD/f{place}", len(theta), len(phi)) for place in range(len(hertz))]
            )
            for name in ("E_theta", "E_phi")
        )
    if len(radius) != 1 or radius[0] <= 0:
        raise InputError(f"Mesh/r must be one radius above 0; {_REMEDY}")

    notices = []
    index = np.sqrt(permittivity * permeability)
    if (permittivity != 1).any() or (permeability != 1).any():
        notices.append(
            f"The antenna lies in a medium of refractive index {index[0]:.4g}. It is read as in free space at the same "
            "wavelength, so the frequencies that are shown are that many times the file's."
        )
    if max(np.abs(theta).max(), np.abs(phi).max()) > MAX_ANGLE:
        notices.append("The angles pass two turns. They are read in radians, as nf2ff used them; were degrees meant?")
    hertz = hertz * index
    # The last factor keeps H, and so the current, what it is in the medium.
    factor = radius * np.exp(2j * np.pi * hertz / LIGHT_SPEED * radius) * np.sqrt(permittivity / permeability)
    basis = spherical(*(grid.ravel() for grid in np.meshgrid(np.degrees(theta), np.degrees(phi), indexing="ij")))
    return Pattern(
        "openEMS nf2ff",
        np.tile(basis.directions, (len(hertz), 1)),
        np.repeat(hertz, len(basis.directions)),
        basis.field(polar * factor[:, None], azimuthal * factor[:, None]).reshape(-1, 3),
        tuple(notices),
        (
            "the origin is the center that was given to nf2ff, which the file does not store",
            "amplitudes follow the pulse's spectrum",
        ),
        scale_known=False,
    )


def _array(file: h5py.File, name: str) -> np.ndarray:
    node = hdf5.find(file, name)
    if not isinstance(node, h5py.Dataset):
        raise InputError(f"the file lacks {name}, so nf2ff did not finish; {_REMEDY}")
    return hdf5.read_array(node)


def _real(stored: np.ndarray, name: str) -> np.ndarray:
    """Single precision is widened by way of its decimal digits, so that 2.4 GHz stays 2.4 GHz."""
    if stored.dtype.kind not in "iuf" or not stored.size or not (np.abs(stored.astype(float)) < 1e30).all():
        raise InputError(f"{name} must hold finite real numbers; {_REMEDY}")
    return stored.ravel().astype(str).astype(float)


def _attribute(file: h5py.File, name: str, count: int | None) -> np.ndarray:
    """A positive value for each frequency. Given their `count`, the attribute may be one for all, or absent for 1."""
    group = hdf5.find(file, "nf2ff")
    stored = None if group is None else group.attrs.get(name)
    if stored is None and count is None:
        raise InputError(f"nf2ff lacks its attribute {name}, so it did not finish; {_REMEDY}")
    values = _real(np.asarray(1.0 if stored is None else stored), name)
    if (values <= 0).any() or (count is not None and len(values) not in (1, count)):
        raise InputError(f"{name} must hold a value above 0 for each frequency; {_REMEDY}")
    return values if count is None else np.broadcast_to(values, count)


def _component(file: h5py.File, name: str, thetas: int, phis: int) -> np.ndarray:
    """One component with φ running fastest. It is one complex array (θ, φ), or in the older layout two of (φ, θ)."""
    if hdf5.find(file, name) is not None:
        parts = [_array(file, name)]
        if parts[0].dtype.kind != "c":
            raise InputError(f"{name} is not complex; {_REMEDY}")
    else:
        parts = [_array(file, f"{name}_real").T, 1j * _array(file, f"{name}_imag").T]
    if any(part.shape != (thetas, phis) for part in parts):
        raise InputError(f"{name} does not fit the mesh of {thetas} θ and {phis} φ; {_REMEDY}")
    return np.sum(parts, axis=0, dtype=complex).ravel()
