from dataclasses import fields

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import mcviewer
from mcviewer import InputError
from mcviewer.study import spec_file
from mcviewer.study.store import Store
from tests import apertures
from tests.io.scans.written_scans import HERTZ, PLANE, X, Y, assert_true, field, grid


def save(path, **arrays):
    if path.suffix == ".npz":
        np.savez(path, **arrays)
    elif path.suffix == ".mat":
        savemat(path, arrays)
    else:
        with h5py.File(path, "w") as file:
            file.update(arrays)
    return path


@pytest.fixture(params=["npz", "mat", "h5"])
def path(request, tmp_path):
    return tmp_path / f"scan.{request.param}"


def test_lists(path):
    save(path, position=PLANE, E=field(PLANE, HERTZ[0]), H=field(PLANE, HERTZ[0], "H").T, frequency=HERTZ[0])
    with pytest.raises(InputError, match="no unit of length"):
        mcviewer.load(path)
    assert_true(mcviewer.load(path, length_unit="m"), 210)


def test_a_grid_whose_axes_are_told_by_their_lengths(path):
    values = np.stack([field(PLANE, hertz)[:, 1].reshape(5, 7) for hertz in HERTZ], axis=-1)
    save(path, x_mm=1e3 * X, y_mm=1e3 * Y, z_mm=120.0, frequency=HERTZ, S21=values)
    dataset = mcviewer.load(path, component="Ey")
    assert_true(dataset, 70)
    assert not dataset.scale_known


def test_lists_at_several_frequencies(path):
    save(path, positions=PLANE, E=[field(PLANE, hertz) for hertz in HERTZ], frequencies=HERTZ, length_unit="m")
    assert_true(mcviewer.load(path), 210)


def test_a_square_grid_needs_its_order(tmp_path):
    values = field(grid(X[:5], Y, [0.12]), HERTZ[0])[:, 0].reshape(5, 5)
    path = save(tmp_path / "scan.npz", x=X[:5], y=Y, z=0.12, frequency=HERTZ[0], Ex=values, length_unit="m")
    with pytest.raises(InputError, match="--axes"):
        mcviewer.load(path)
    assert_true(mcviewer.load(path, axes="yxz"), 25)


def assert_same_scan(found, wanted):
    for column in fields(wanted):
        assert np.array_equal(getattr(found, column.name), getattr(wanted, column.name))


def test_a_scan_and_magnetic_moments_are_stored(tmp_path):
    dataset = apertures.planar(electric=1e-7)
    mcviewer.save(dataset, tmp_path / "a.h5", compact=True)
    again = mcviewer.load(tmp_path / "a.h5")
    assert_same_scan(again.scan, dataset.scan)
    found, wanted = (one.results["adaptive"].field.dipoles for one in (again, dataset))
    assert np.array_equal(found.magnetic, wanted.magnetic)
    assert np.array_equal(found.moments, wanted.moments)
    with h5py.File(tmp_path / "a.h5") as file:
        assert file.attrs["format_version"] == 3


def test_a_study_keeps_its_scan(tmp_path):
    (tmp_path / "study.toml").write_text('sources = ["horn"]\nmethods = ["min-norm"]\nrates = [0.5]\n')
    store = Store(tmp_path / "out")
    store.prepare(spec_file.read(str(tmp_path / "study.toml")), 1)
    (copy,) = store.load().sources.values()
    assert_same_scan(copy.scan, mcviewer.load("horn").scan)
    assert store.prepare(store.load(), None).trials == 1
