"""A per-frequency current in other programs' readers."""

import numpy as np
import pytest
import trimesh
from pypdf import PdfReader
from scipy.io import loadmat
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

import mcviewer
from tests.support import relative


def test_vti_holds_the_complex_current_in_the_users_frame_and_convention(solved_yagi, tmp_path):
    truth = solved_yagi.reference.dipoles
    lowest = truth.place_of(solved_yagi.wavenumbers[0])
    mcviewer.export(solved_yagi, tmp_path / "a.vti", at=solved_yagi.wavenumbers[0] * 299792458 / (2 * np.pi), blur=0.15)
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(tmp_path / "a.vti"))
    reader.Update()
    image = reader.GetOutput()
    real, imaginary = (
        vtk_to_numpy(image.GetPointData().GetArray(f"adaptive {part}")) for part in ("current", "imaginary")
    )
    strongest = int(np.argmax((real**2 + imaginary**2).sum(axis=1)))
    blur = 0.15 * 2 * np.pi / solved_yagi.wavenumbers[-1]
    bells = np.exp(-((truth.points - image.GetPoint(strongest)) ** 2).sum(axis=1) / (2 * blur**2))
    expected = bells @ truth.moments[lowest].conj() / (2 * np.pi * blur**2) ** 1.5
    assert relative(real[strongest] + 1j * imaginary[strongest], expected) < 0.1


@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_bundles_load_again_as_the_same_far_field(solved_yagi, tmp_path, suffix):
    mcviewer.export(solved_yagi, path := tmp_path / f"a{suffix}")
    again = mcviewer.load(path)
    assert relative(again.measurements.values, solved_yagi.measurements.values) < 1e-12 and again.unit == "m"
    moments = np.load(path)["adaptive/moments"] if suffix == ".npz" else loadmat(path)["adaptive"]["moments"][0, 0]
    assert np.array_equal(moments.conj(), solved_yagi.results["adaptive"].moments)


def test_an_isosurface_lies_along_the_wires(solved_yagi, tmp_path):
    mcviewer.export(solved_yagi, tmp_path / "a.stl", level=0.5)
    corners = trimesh.load(tmp_path / "a.stl").vertices
    assert np.linalg.norm(corners[:, None] - solved_yagi.reference.dipoles.points, axis=2).min(axis=1).max() < 0.2


@pytest.mark.sweep
@pytest.mark.parametrize("what", ["paper-slices", "profile", "overview"])
def test_a_figure_states_its_frequency_blur_and_units(solved_yagi, tmp_path, what):
    mcviewer.export(solved_yagi, tmp_path / "a.pdf", what=what)
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert all(words in text for words in ("MHz, blurred by", "simplest current", "A/m²", "(m)"))
