"""Format version 2: measurements in any directions, and per-frequency results."""

import json
import shutil

import h5py
import numpy as np
import pytest
import xarray
from silx.io import nxdata

import mcviewer
from tests.support import DATA, DIPOLE_POINTS, dipole_far_field, relative, write_dipole_table


@pytest.fixture(scope="module")
def saved(solved_yagi, tmp_path_factory):
    mcviewer.save(solved_yagi, path := tmp_path_factory.mktemp("saved") / "yagi.h5")
    return path


def test_everything_reopens(solved_yagi, saved):
    again = mcviewer.load(saved)
    for name in "directions", "wavenumbers", "values":
        assert np.array_equal(getattr(again.measurements, name), getattr(solved_yagi.measurements, name))
    for name in "convention", "unit", "format", "assumptions", "notices", "scale_known":
        assert getattr(again, name) == getattr(solved_yagi, name)
    assert np.array_equal(again.wires, solved_yagi.wires)
    assert np.array_equal(again.reference.dipoles.moments, solved_yagi.reference.dipoles.moments)
    for label, result in solved_yagi.results.items():
        other = again.results[label]
        assert np.array_equal(other.moments, result.moments) and other.field.cube == result.field.cube
        assert (other.metrics, other.details, other.parameters) == (result.metrics, result.details, result.parameters)
    replay, kept = again.results["adaptive"].replay, solved_yagi.results["adaptive"].replay
    assert np.array_equal(replay.frames[-1].dipoles.moments, kept.frames[-1].dipoles.moments)


def test_the_stored_moments_radiate_the_stored_field_by_the_documented_formula(saved):
    with h5py.File(saved) as file:
        assert (file.attrs["format_version"], file["measurements"].attrs["current"]) == (2, "per-frequency")
        directions, wavenumbers, values = (file["measurements"][name][()] for name in ("direction", "wavenumber", "H"))
        result = file["results/adaptive"]
        assert json.loads(result.attrs["metrics"])["current_error"] < 0.08
        for kappa, moments in zip(result["wavenumber"][()], result["moments"][()], strict=True):
            rows = directions[wavenumbers == kappa]
            total = np.exp(-1j * kappa * rows @ result["points"][()].T) @ moments
            assert relative(1j * kappa / (4 * np.pi) * np.cross(rows, total), values[wavenumbers == kappa]) < 0.01


def test_xarray_and_silx_show_the_volumes(saved, solved_yagi):
    with xarray.open_dataset(saved, group="results/adaptive", engine="h5netcdf", phony_dims="sort") as result:
        volume = result["magnitude"]
        assert volume.dims == ("wavenumber", "z", "y", "x")
        peak = volume[1][volume[1].argmax(...)]
        gaps = np.linalg.norm(solved_yagi.reference.dipoles.points - [peak.x, peak.y, peak.z], axis=1)
        assert gaps.min() < 0.1
    with h5py.File(saved) as file:
        assert nxdata.get_default(file).signal.ndim == 4


def test_export_stores_the_measurements_unsolved(cli, tmp_path):
    assert (
        cli("export", write_dipole_table(tmp_path / "a.csv"), "-o", "a.h5", "--center", "1,0,0.6", "--side", 1.5)[0]
        == 0
    )
    stored = mcviewer.load("a.h5")
    assert (stored.domain.center, stored.side, stored.results) == ((1, 0, 0.6), 1.5, {})
    assert relative(stored.measurements.values, dipole_far_field(stored.measurements)) < 1e-6


def test_a_stored_file_of_version_2_opens():
    stored = mcviewer.load(DATA / "version-2.h5")
    result = stored.results["adaptive"]
    assert relative(stored.measurements.values, dipole_far_field(stored.measurements)) < 1e-6
    assert np.linalg.norm(result.points[np.abs(result.moments[0, :, 0]).argmax()] - DIPOLE_POINTS[0]) < 0.1
    assert result.replay is not None and result.metrics["data_misfit"] < 0.01 and stored.convention == "engineering"


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("measurements/wavenumber", np.ones(3), "calls for"),
        ("measurements/direction", None, "direction is missing"),
        ("results/adaptive/moments", np.ones((1, 2, 3)), "calls for"),
        ("results/adaptive/wavenumber", [-1.0], "ascend"),
        ("results/adaptive/points", [[np.nan] * 3], "NaN"),
    ],
)
def test_a_fault_is_named(tmp_path, name, value, cause):
    with h5py.File(path := shutil.copy(DATA / "version-2.h5", tmp_path), "r+") as file:
        del file[name]
        if value is not None:
            file[name] = value
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.load(path)
