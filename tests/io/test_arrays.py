"""Far fields and volumes in MAT, NPZ and foreign HDF5 files, each written by another program's library."""

import h5py
import hdf5storage
import numpy as np
import pytest
import xarray
from scipy.io import savemat

import mcviewer
from tests.support import LOPSIDED, gaussian_current, lopsided, relative

DATA = lopsided(order=3)
TRUTH = DATA.far_field
FACTS = {"side": 1.0, "polarization": np.array(LOPSIDED.polarization), "model": "mixed"}


def plain_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            (file.attrs if name in FACTS else file)[name if name in FACTS else f"run/{name}"] = values


WRITERS = {
    "v5.mat": savemat,
    "packed.mat": lambda path, arrays: savemat(
        path, {"run": arrays, "notes": np.array(["a", 2], object)}, do_compression=True
    ),
    "v73.mat": lambda path, arrays: hdf5storage.savemat(str(path), arrays, store_python_metadata=False),
    "data.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "other.h5": plain_hdf5,
}


@pytest.fixture(params=WRITERS)
def write(request, tmp_path):
    def save(**arrays):
        WRITERS[request.param](path := tmp_path / request.param, arrays)
        return path

    return save


def assert_rows(dataset, rows=slice(None)):
    assert np.array_equal(dataset.far_field.index, TRUTH.index[rows])
    assert relative(dataset.far_field.values, TRUTH.values[rows]) < 1e-9
    assert dataset.far_field.model.polarization == pytest.approx(TRUTH.model.polarization)


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_rows_are_found_by_their_names(write, turn):
    assert_rows(mcviewer.load(write(index=turn(TRUTH.index.astype(float)), H=turn(TRUTH.values), **FACTS)))


def test_other_names_are_listed_and_mapped(write, cli):
    path = write(ells=TRUTH.index, far=TRUTH.values.T)
    status, _, error = cli("info", path)
    assert status == 2 and "far (3 × 343)" in error
    assert "--polarization" in cli("info", path, "--map", "index=ells", "--map", "H=far")[2]
    assert cli("info", path, "--map", "index=ells", "--map", "H=far", "--side", 1, "--polarization", "-1,0,2")[0] == 0
    assert_rows(mcviewer.load(path, map={"index": "ells", "H": "far"}, **FACTS))


def test_directions_and_single_components(write):
    k = TRUTH.wavevectors
    parts = {f"H{axis}": TRUTH.values[:, n] for n, axis in enumerate("xyz")}
    path = write(direction=k, wavenumber=np.linalg.norm(k, axis=1), p=FACTS["polarization"], **parts)
    assert_rows(mcviewer.load(path))


MASK = np.random.default_rng(0).random((7, 7, 7)) < 0.5
MASK[3, 3, 3] = False


@pytest.mark.parametrize("place", [0, -1])
def test_a_cube_with_a_mask(write, place):
    cube = np.moveaxis(TRUTH.values.reshape(7, 7, 7, 3), -1, place)
    assert_rows(mcviewer.load(write(H=cube, mask=MASK, **FACTS)), MASK.ravel())


def test_cubes_of_f_and_g(write):
    f, g = TRUTH.model.decompose(DATA.reference.coefficients)
    assert_rows(mcviewer.load(write(f=f * MASK, g=g * MASK, mask=MASK, **FACTS)), MASK.ravel())


def test_swapped_axes_get_a_notice(tmp_path):
    np.savez(tmp_path / "a.npz", H=TRUTH.values.reshape(7, 7, 7, 3).swapaxes(0, 2), **FACTS)
    assert "mixed up" in mcviewer.load(tmp_path / "a.npz").notices[0]


AXIS = np.linspace(-0.5, 0.5, 21)
CURRENT = gaussian_current(LOPSIDED, *np.meshgrid(AXIS, AXIS, AXIS, indexing="ij"))


def test_a_volume_opens_once_its_axes_are_known(write, tmp_path):
    path = write(J=np.moveaxis(CURRENT, 0, -1))
    with pytest.raises(mcviewer.InputError, match="--axes"):
        mcviewer.load(path)
    dataset = mcviewer.load(path, axes="xyz")
    mcviewer.save(dataset, tmp_path / "saved.h5")
    for one in dataset, mcviewer.load(tmp_path / "saved.h5"):
        (result,) = one.results.values()
        assert np.array_equal(result.current(), CURRENT.T)
    with pytest.raises(mcviewer.InputError, match="no far field"):
        mcviewer.reconstruct(dataset)


def test_volumes_become_the_reference_or_join_the_comparison(cli, tmp_path):
    mcviewer.save(lopsided(order=8), "data.h5")
    np.save("truth.npy", CURRENT.swapaxes(1, 2))
    np.savez("rival.npz", half=0.5 * np.linalg.norm(CURRENT, axis=0).swapaxes(0, 1), other=np.zeros((4, 4, 4)))
    words = "reconstruct data.h5 -o out.h5 --method zero-fill --grid 21 --axes yxz --reference truth.npy --compare"
    assert "several volumes" in cli(*words.split(), "rival.npz")[2]
    assert cli(*words.split(), "rival.npz:half")[0] == 0
    results = mcviewer.load("out.h5").results
    assert results["zero-fill"].metrics["vector_error"] < 0.02
    assert results["rival half"].metrics["rel_l2"] == pytest.approx(0.5)
    assert "vector_error" not in results["rival half"].metrics


def test_named_axes_and_coordinates_are_believed(tmp_path):
    magnitude = np.linalg.norm(CURRENT, axis=0)
    coordinates = {"y": 2 * AXIS, "x": 2 * AXIS[::-1], "z": 2 * AXIS}
    array = xarray.DataArray(magnitude[::-1].swapaxes(0, 1), coordinates, ("y", "x", "z"), "J")
    array.to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    dataset = mcviewer.load(tmp_path / "a.nc")
    assert dataset.side == 2 and np.array_equal(dataset.results["a"].magnitude(), magnitude.T)


def test_simulate_takes_sampled_f_and_g(write):
    x, y, z = np.meshgrid(*(np.linspace(-0.5, 0.5, size) for size in (30, 34, 38)), indexing="ij")
    f, g = (
        blob.amplitude
        * np.exp(-sum(a * (at - c) ** 2 for a, at, c in zip(blob.alpha, (x, y, z), blob.center, strict=True)))
        for (blob,) in (LOPSIDED.f, LOPSIDED.g)
    )
    dataset = mcviewer.simulate(write(f=f, g=g, **FACTS), axes="xyz", order=3)
    assert relative(dataset.far_field.values, TRUTH.values) < 1e-3
