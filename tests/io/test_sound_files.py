"""A sound file is never called damaged, and a refusal names its real cause."""

import os
import sys

import h5py
import hdf5plugin
import numpy as np
import pytest

import mcviewer
from mcviewer.io.containers import hdf5_trial
from mcviewer.io.volumes import volume_reader
from tests.io.test_arrays import DATA as DATASET
from tests.io.test_arrays import FACTS, TRUTH, assert_rows, plain_hdf5
from tests.support import DATA

pytestmark = pytest.mark.hdf5_probe

ROWS = {"index": TRUTH.index, "H": TRUTH.values, **FACTS}


@pytest.mark.parametrize("storage", [hdf5plugin.Zstd(), hdf5plugin.Blosc(), {"fillvalue": -9999}, {}])
def test_a_sparse_volume_in_any_storage(tmp_path, storage):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("J", (60, 60, 60), float, chunks=(5, 5, 5), **storage)[1, 2, 3] = 7
    found = volume_reader.load(str(path), "zyx", 1)
    assert found.volume.values[0, 1, 2, 3] == np.nansum(found.volume.values) == 7
    assert np.isnan(found.volume.values).any() == ("fillvalue" in storage) and "never written" in found.notices[0]


def test_a_missing_filter_is_named(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        volume = file.create_dataset(
            "J", (4, 4, 4), float, chunks=(4, 4, 4), compression=400, allow_unknown_filter=True
        )
        volume.id.write_direct_chunk((0, 0, 0), bytes(100))
    with pytest.raises(mcviewer.InputError, match="filter 400"):
        mcviewer.load(path, axes="zyx")


def test_unrelated_links_do_no_harm(tmp_path):
    plain_hdf5(tmp_path / "a.h5", ROWS)
    mcviewer.save(DATASET, tmp_path / "own.h5")
    for path in tmp_path / "a.h5", tmp_path / "own.h5":
        with h5py.File(path, "r+") as file:
            file["old/H"] = file["results/old"] = h5py.ExternalLink("gone.h5", "H")
            file["alias"], file["loop"] = h5py.SoftLink("/old/H"), h5py.SoftLink("/loop")
            file["dangling"], file["first"] = h5py.SoftLink("/nothing"), h5py.SoftLink("/run/H")
        assert_rows(mcviewer.load(path))


@pytest.mark.parametrize("locking", [False, True, None])
def test_a_file_that_a_reader_holds(tmp_path, locking):
    plain_hdf5(path := tmp_path / "a.h5", ROWS)
    with h5py.File(path, "r", locking=locking):
        assert_rows(mcviewer.load(path))


@pytest.mark.skipif(os.name != "posix", reason="needs a shell script")
@pytest.mark.parametrize(
    ("name", "frozen", "ending", "starts"),
    [
        ("python", True, "exit 1", False),
        ("viewer", False, "exit 1", False),
        ("python", False, "exit 1", True),
        ("python", False, "echo ready; kill -TERM $$", True),
    ],
)
def test_a_probe_that_fails_by_itself_is_not_held_against_the_file(tmp_path, monkeypatch, name, frozen, ending, starts):
    plain_hdf5(path := tmp_path / "a.h5", ROWS)
    (program := tmp_path / name).write_text(f'#!/bin/sh\ntouch "$0.ran"\n{ending}\n')
    program.chmod(0o755)
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setattr(hdf5_trial, "_verdicts", {})
    for executable in str(program), "", None:
        monkeypatch.setattr(sys, "executable", executable)
        assert_rows(mcviewer.load(path))
    assert program.with_suffix(".ran").exists() == starts and not hdf5_trial._verdicts


@pytest.mark.parametrize(
    ("name", "cause"), [("octave_text.mat", "Octave's text.*save -v7"), ("vol73_nn13.mat", "one plane")]
)
def test_what_cannot_be_used_is_named(name, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.load(DATA / "misread" / name, axes="xyz")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('side = "1.0"', "leave out the quotes"),
        ('order = "3"', "leave out the quotes"),
        ("side =\u202f1.0", "non-breaking space"),
        ("model = “curl”", "typographic quote"),
        ("side = 1,5", "decimal comma"),
    ],
)
def test_a_mistake_in_toml_is_named(tmp_path, line, cause):
    content = f'polarization = [0, 0, 1]\n{line}\n[[g]]\nshape = "ball"\nradius = 0.2\n'
    (path := tmp_path / "a.toml").write_text(content, encoding="utf-8")
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.simulate(path)
