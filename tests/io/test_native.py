import json
import shutil

import h5py
import numpy as np
import pytest
import xarray
from silx.io import nxdata

import mcviewer
from mcviewer.data.examples import resource
from tests.support import DATA, LATTICE_METHODS, LOPSIDED, gaussian_current, lopsided, relative


@pytest.fixture(scope="module")
def saved(solved, tmp_path_factory):
    path = tmp_path_factory.mktemp("native") / "solved.h5"
    mcviewer.save(solved, path)
    return path


def test_results_reopen_whole(solved, saved):
    back = mcviewer.load(saved)
    assert list(back.results) == LATTICE_METHODS
    assert np.array_equal(back.far_field.values, solved.far_field.values)
    assert back.far_field.model == solved.far_field.model
    for label, result in solved.results.items():
        other = back.results[label]
        assert np.array_equal(other.coefficients, result.coefficients)
        assert np.array_equal(other.observed, result.observed)
        for name in "parameters", "metrics", "details", "seconds", "method":
            assert getattr(other, name) == getattr(result, name)
        assert {k: list(v) for k, v in other.history.items()} == {k: list(v) for k, v in result.history.items()}


def test_the_layout_is_the_documented_one(saved):
    with h5py.File(saved) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("mcviewer", 1)
        result = file["results/mc-hankel"]
        assert json.loads(result.attrs["parameters"])["seed"] == 3
        assert (result["coefficients"].shape, result["coefficients"].dtype) == ((3, 11, 11, 11), complex)
        assert result["observed"].dtype == bool
        z, y, x = np.meshgrid(*(result[axis] for axis in "zyx"), indexing="ij")
        truth = np.moveaxis(gaussian_current(LOPSIDED, x, y, z), 0, -1)
        assert relative(result["current"][()], truth) < 0.2
        assert relative(result["magnitude"][()], np.linalg.norm(result["current"], axis=-1)) < 1e-6


def test_xarray_and_silx_see_named_axes(saved):
    with xarray.open_dataset(saved, group="results/mc-hankel", engine="h5netcdf") as data:
        assert data["magnitude"].dims == ("z", "y", "x")
        peak = data["magnitude"].isel(data["magnitude"].argmax(...))
        assert [float(peak[axis]) for axis in "xyz"] == pytest.approx([0.2, -0.1, 0.05], abs=0.04)
    with h5py.File(saved) as file:
        plot = nxdata.get_default(file)
        assert plot.is_valid and plot.axes_dataset_names == ["z", "y", "x"]


def test_a_stored_file_of_version_1_opens():
    stored = mcviewer.load(DATA / "version-1.h5")
    assert relative(stored.far_field.values, lopsided(order=2).far_field.values) < 1e-12
    result = stored.results["mc-hankel"]
    assert result.parameters["rank"] == 12 and len(result.history["model_residual"]) == 30
    with h5py.File(DATA / "version-1.h5") as file:
        assert relative(result.current(), file["results/mc-hankel/current"][()]) < 1e-6


def _replace(file, name, values):
    del file[name]
    file[name] = values


DAMAGE = {
    "upgrade mcviewer": lambda file: file.attrs.modify("format_version", 5),
    "/farfield/H is missing": lambda file: file.pop("farfield/H"),
    "lacks the attribute side": lambda file: file["farfield"].attrs.pop("side"),
    "p is zero": lambda file: file["farfield"].attrs.modify("polarization", [0.0, 0, 0]),
    "from 1 to 64": lambda file: file["farfield"].attrs.modify("order", 65),
    "beyond order 5": lambda file: file["farfield"].attrs.modify("order", 5),
    "must be M × 3": lambda file: _replace(file, "farfield/H", np.zeros((4, 2))),
    "they must match": lambda file: _replace(file, "farfield/H", np.zeros((4, 3))),
    "the rest of the file calls for": lambda file: _replace(file, "reference/coefficients", np.zeros((3, 3, 3, 3))),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_faulty_file_is_named_with_its_cause(cause, tmp_path):
    path = shutil.copyfile(resource("meep-a.h5"), tmp_path / "faulty.h5")
    with h5py.File(path, "r+") as file:
        DAMAGE[cause](file)
    with pytest.raises(mcviewer.InputError, match=rf"faulty\.h5.*{cause}"):
        mcviewer.load(path)


@pytest.mark.parametrize(("kept", "cause"), [(None, "no such file"), (0, "empty"), (5000, "truncated")])
def test_missing_empty_and_truncated_files(kept, cause, tmp_path):
    path = tmp_path / "data.h5"
    if kept is not None:
        path.write_bytes(resource("meep-a.h5").read_bytes()[:kept])
    with pytest.raises(mcviewer.InputError, match=rf"data\.h5: .*{cause}"):
        mcviewer.load(path)
