"""The map of the estimated error in files and figures."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from pypdf import PdfReader
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

import mcviewer
from mcviewer.data.uncertainty import Uncertainty


@pytest.fixture(params=["solved", "solved_yagi"])
def mapped(request):
    """With the result itself as both deviations, the map is √2 |J|."""
    dataset = request.getfixturevalue(request.param)
    result = dataset.results["adaptive"]
    return dataset.with_results([replace(result, uncertainty=Uncertainty((result.field, result.field)))])


def test_the_map_is_stored_beside_the_volume(mapped, tmp_path):
    mcviewer.save(mapped, tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        magnitude, deviation = (file[f"results/adaptive/{name}"][()] for name in ("magnitude", "uncertainty"))
    assert np.allclose(deviation, 2**0.5 * magnitude, atol=1e-5 * magnitude.max())
    again = mcviewer.load(tmp_path / "a.h5").results["adaptive"]
    assert np.allclose(again.deviation(21), 2**0.5 * again.magnitude(21), atol=1e-5 * magnitude.max())


@pytest.mark.sweep
def test_the_map_goes_to_paraview_and_into_figures(mapped, tmp_path):
    mcviewer.export(mapped, tmp_path / "a.vti")
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(tmp_path / "a.vti"))
    reader.Update()
    magnitude, deviation = (
        vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(f"adaptive {name}"))
        for name in ("magnitude", "uncertainty")
    )
    assert np.allclose(deviation, 2**0.5 * magnitude, atol=1e-5 * magnitude.max())
    for what, show, words in ("slices", "uncertainty", "σ(J)"), ("profile", None, "adaptive (σ > |J|) ± 2σ"):
        mcviewer.export(mapped, tmp_path / f"{what}.pdf", what=what, show=show)
        assert words in PdfReader(tmp_path / f"{what}.pdf").pages[0].extract_text()
