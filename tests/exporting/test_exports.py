"""Each export, read back with the other program's own library."""

import csv
from dataclasses import replace

import h5py
import numpy as np
import pytest
import trimesh
from scipy.io import loadmat
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

import mcviewer
from tests.support import LOPSIDED, PEAK, gaussian_current, relative

AWKWARD = "=SUM(A1)", "a/b", '<b>"x" & $y^$</b>', ".", "reference 2"


def read_vti(path):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def test_vti_puts_each_vector_at_its_point(solved, tmp_path):
    mcviewer.export(solved, tmp_path / "a.vti")
    image = read_vti(tmp_path / "a.vti")
    points = np.array([image.GetPoint(n) for n in range(image.GetNumberOfPoints())])
    current, magnitude = (
        vtk_to_numpy(image.GetPointData().GetArray(f"adaptive {n}")) for n in ("current", "magnitude")
    )
    assert relative(current, gaussian_current(LOPSIDED, *points.T).T) < 0.1
    assert relative(magnitude, np.linalg.norm(current, axis=1)) < 1e-6


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_mat_and_npz(solved, tmp_path, suffix):
    mcviewer.export(solved, path := tmp_path / f"a{suffix}")
    if suffix == ".mat":
        top = loadmat(path, simplify_cells=True)
        own = top["mc_hankel"]
    else:
        top = dict(np.load(path))
        own = {name.split("/")[1]: value for name, value in top.items() if name.startswith("mc_hankel/")}
    z, y, x = np.meshgrid(*(top[axis] for axis in str(top["axes"])), indexing="ij")
    assert relative(own["current"], np.moveaxis(gaussian_current(LOPSIDED, x, y, z), 0, -1)) < 0.2
    assert np.array_equal(own["coefficients"], solved.results["mc-hankel"].coefficients)
    assert np.array_equal(mcviewer.load(path).far_field.values, solved.far_field.values)
    (volume,) = mcviewer.load(f"{path}:mc_hankel/current").results.values()
    assert np.array_equal(volume.current(), own["current"])


@pytest.mark.parametrize("suffix", [".stl", ".ply"])
def test_an_isosurface_is_closed_faces_outward_and_lies_around_the_peak(solved, tmp_path, suffix):
    mcviewer.export(solved, tmp_path / f"a{suffix}", results="reference", level=0.55)
    mesh = trimesh.load(tmp_path / f"a{suffix}")
    assert mesh.is_watertight and mesh.center_mass == pytest.approx(PEAK, abs=0.01)
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * np.log(1 / 0.55) ** 1.5 / (70 * 50 * 60) ** 0.5, rel=0.15)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_metrics_and_curves(solved, tmp_path):
    mcviewer.export(solved, tmp_path / "metrics.csv")
    assert {row["label"]: float(row["psnr"]) for row in rows_of(tmp_path / "metrics.csv")} == {
        label: result.metrics["psnr"] for label, result in solved.results.items()
    }
    mcviewer.export(solved, tmp_path / "curves.csv", what="curves", results="aloha")
    found = [float(row["model_residual"]) for row in rows_of(tmp_path / "curves.csv")]
    assert found == list(solved.results["aloha"].history["model_residual"])


def test_awkward_labels_stay_text(solved, tmp_path):
    data = solved.with_results(
        replace(r, label=label) for r, label in zip(solved.results.values(), AWKWARD, strict=True)
    )
    for suffix in "h5", "csv", "vti", "mat", "svg":
        mcviewer.export(data, tmp_path / f"a.{suffix}")
    assert tuple(mcviewer.load(tmp_path / "a.h5").results) == AWKWARD
    with h5py.File(tmp_path / "a.h5") as file:
        assert all("magnitude" in group for group in file["results"].values())
    assert [row["label"] for row in rows_of(tmp_path / "a.csv")] == ["'=SUM(A1)", *AWKWARD[1:]]
    assert all(read_vti(tmp_path / "a.vti").GetPointData().HasArray(f"{label} current") for label in AWKWARD)
    structs = loadmat(tmp_path / "a.mat", simplify_cells=True).values()
    assert tuple(one["label"] for one in structs if isinstance(one, dict))[1:] == AWKWARD
    assert "$y^$&lt;/b&gt;" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "choices", "cause"),
    [
        ("a.xyz", {}, "must end in"),
        ("a.stl", {"level": 5}, "no surface"),
        ("a.vti", {"results": "best"}, "must be one of"),
        ("a.png", {"what": "poem"}, "must be one of"),
    ],
)
def test_an_impossible_export_leaves_no_file(solved, tmp_path, name, choices, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.export(solved, tmp_path / name, **choices)
    assert not list(tmp_path.iterdir())
