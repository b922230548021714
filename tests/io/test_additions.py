"""What a user adds to a file survives a save, and a compact file gives all that a whole one does."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
import xarray

import mcviewer
from tests.support import DATA, lopsided


@pytest.mark.hdf5_probe
def test_groups_arrays_links_and_attributes_are_carried_over(cli):
    assert cli("reconstruct", "meep-a", "-o", "a.h5", "--method", "zero-fill", "--grid", 11)[0] == 0
    with h5py.File("a.h5", "a") as file:
        file.attrs.update(operator="Zoë", run=np.int16(7), serial=np.bytes_("A1"))
        file.create_dataset("lab/log/kelvin", data=np.arange(50.0), compression="gzip").attrs["units"] = "K"
        file["farfield/taken"], file["farfield/H"].attrs["probe"] = [3, 1, 2], "horn 2"
        file["results/zero-fill"].attrs["verdict"], file["results/zero-fill/marks"] = "poor", [1, 2]
        file["results/notes/text"] = "all runs"
    weather = xarray.Dataset({"humidity": ("hour", [40.0, 42.0])}, {"hour": [9, 10]})
    weather.to_netcdf("a.h5", "a", group="weather", engine="h5netcdf")
    with h5py.File("a.h5", "a") as file:
        file["raw"], file["field"] = h5py.ExternalLink("absent.h5", "/raw"), h5py.SoftLink("/farfield/H")
    for source, target in ("a.h5", "b.h5"), ("b.h5", "c.h5"):
        status, _, error = cli("reconstruct", source, "-o", target, "--method", "zero-fill", "--grid", 11)
        assert status == 0 and "cannot be copied" not in error
    with h5py.File("c.h5") as file:
        assert (file.attrs["operator"], file.attrs["serial"], file.attrs["run"].dtype) == ("Zoë", b"A1", np.int16)
        kelvin = file["lab/log/kelvin"]
        assert (kelvin[49], kelvin.compression, kelvin.attrs["units"]) == (49, "gzip", "K")
        assert list(file["farfield/taken"]) == [3, 1, 2] and file["field"].attrs["probe"] == "horn 2"
        assert file["results/zero-fill"].attrs["verdict"] == "poor" and list(file["results/zero-fill/marks"]) == [1, 2]
        assert "marks" not in file["results/zero-fill 2"] and file["results/notes/text"][()] == b"all runs"
        assert file.get("raw", getlink=True).filename == "absent.h5"
    with h5py.File("c.h5", "a") as file:
        del file["raw"]
    assert xarray.load_dataset("c.h5", group="weather", engine="h5netcdf", phony_dims="sort").equals(weather)


def test_a_statement_that_was_honoured_is_not_applied_twice(tmp_path):
    mcviewer.save(lopsided(), tmp_path / "0.h5")
    with h5py.File(tmp_path / "0.h5", "a") as file:
        file["farfield/H"].attrs["scale_factor"] = 2.0
        del file["farfield"].attrs["imported_convention"]
        file["farfield/time_convention"] = "exp(+jwt)"
    for number in range(3):
        dataset = mcviewer.load(tmp_path / f"{number}.h5")
        assert np.array_equal(dataset.far_field.values, 2 * lopsided().far_field.values.conj())
        mcviewer.save(dataset, tmp_path / f"{number + 1}.h5")
    with h5py.File(tmp_path / "3.h5") as file:
        assert file["farfield/H"].attrs["original_scale_factor"] == 2


@pytest.mark.slow
def test_nothing_of_mcviewers_own_counts_as_an_addition(solved_yagi, tmp_path):
    static = mcviewer.reconstruct(lopsided(order=3), "adaptive", rate=0.6, grid=11, uncertainty=True)
    for name, dataset in ("static.h5", static), ("yagi.h5", solved_yagi):
        mcviewer.save(dataset, tmp_path / name)
    for path in *tmp_path.iterdir(), DATA / "version-1.h5", DATA / "version-2.h5":
        dataset = mcviewer.load(path)
        assert [one.additions.own for one in (dataset, *dataset.results.values()) if one.additions] == []


@pytest.mark.slow
def test_five_results_of_j1_fit_in_five_megabytes(cli):
    assert cli("reconstruct", "J1", "--rate", 0.3, "--compact", "-o", "small.h5")[0] == 0
    with h5py.File("small.h5") as file:
        assert file.id.get_filesize() < 5e6 and len(file["results"]) == 5
    assert "compact" in cli("export", "small.h5", "-o", "a.vti", "--compact")[2]


@pytest.mark.sweep
@pytest.mark.parametrize("fixture", ["solved", "solved_yagi"])
def test_a_compact_file_gives_the_same_exports(request, tmp_path, fixture):
    dataset = replace(request.getfixturevalue(fixture), name="data")
    for folder in "whole", "compact":
        (tmp_path / folder).mkdir()
        mcviewer.save(dataset, tmp_path / folder / "a.h5", compact=folder == "compact")
        for name in "a.vti", "a.csv", "a.stl":
            mcviewer.export(tmp_path / folder / "a.h5", tmp_path / folder / name)
        mcviewer.export(tmp_path / folder / "a.h5", tmp_path / folder / "a.png", what="slices", size=(600, 400))
    for name in "a.vti", "a.csv", "a.stl", "a.png":
        assert (tmp_path / "whole" / name).read_bytes() == (tmp_path / "compact" / name).read_bytes()
    mcviewer.export(tmp_path / "compact" / "a.h5", tmp_path / "again.h5")
    with h5py.File(tmp_path / "whole" / "a.h5") as whole, h5py.File(tmp_path / "again.h5") as again:
        assert np.array_equal(whole["results/adaptive/magnitude"], again["results/adaptive/magnitude"])
