import h5py
import numpy as np
import pytest
from scipy.constants import c

import mcviewer
from mcviewer.solver.errors import InputError
from tests.io.vendors.written_files import error_of, grid, polar_components

# The grid is square, so that only the layout tells its axes apart, and f10 sorts before f2 as text.
THETAS, PHIS = np.linspace(-180, 150, 6), np.linspace(0, 150, 6)
HERTZ = np.linspace(250e6, 350e6, 11)


def write(path, older=True, index=1.0, radius=2.3):
    with h5py.File(path, "w") as file:
        for name, values in ("theta", np.radians(THETAS)), ("phi", np.radians(PHIS)), ("r", [radius]):
            file[f"Mesh/{name}"] = np.float32(values)
        for place, hertz in enumerate(HERTZ):
            spread = np.exp(-2j * np.pi * hertz / c * radius) / radius / index
            for name, values in zip(("E_theta", "E_phi"), polar_components(*grid(THETAS, PHIS), hertz), strict=True):
                stem, values = f"nf2ff/{name}/FD/f{place}", spread * values.reshape(len(PHIS), len(THETAS))
                if older:
                    file[f"{stem}_real"], file[f"{stem}_imag"] = values.real, values.imag
                else:
                    file[stem] = values.T
        file["nf2ff"].attrs["Frequency"] = np.float32(HERTZ / index)
        if index != 1:
            file["nf2ff"].attrs["Eps_r"] = np.float32([index**2])
    return path


@pytest.mark.parametrize(("older", "index"), [(True, 1.0), (False, 1.0), (True, 2.0)])
def test_layouts_and_media(tmp_path, older, index):
    dataset = mcviewer.load(write(tmp_path / "far.h5", older, index))
    assert dataset.format == "openEMS nf2ff"
    assert np.unique(dataset.measurements.wavenumbers) == pytest.approx(2 * np.pi * HERTZ / c)
    assert error_of(dataset) < 1e-5
    assert not dataset.scale_known
    assert bool(dataset.notices) == (index != 1)


@pytest.mark.slow
@pytest.mark.hdf5_probe
def test_fuzz(tmp_path):
    random = np.random.default_rng(3)
    names = ["Mesh/theta", "Mesh/phi", "Mesh/r", "nf2ff/E_phi/FD/f10_imag", "nf2ff/E_theta", "Frequency"]
    junk = [None, "text", np.zeros(0), np.full((2, 3), np.nan), -np.ones(40), np.ones(2, complex)]
    for name in names:
        place = random.integers(len(junk))
        with h5py.File(write(tmp_path / "far.h5"), "r+") as file:
            holder = file["nf2ff"].attrs if name == "Frequency" else file
            del holder[name]
            if junk[place] is not None:
                holder[name] = junk[place]
        with pytest.raises(InputError, match=r"CalcNF2FF|does not hold numbers"):
            mcviewer.load(tmp_path / "far.h5")
