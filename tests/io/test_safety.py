import io
import os
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import mcviewer
from mcviewer.exporting.formats import FORMATS
from mcviewer.io.containers import hdf5
from tests.io.test_arrays import FACTS, WRITERS
from tests.io.test_tables import CLEAN
from tests.support import DATA, lopsided

pytestmark = pytest.mark.hdf5_probe
SMALL = lopsided(order=1).far_field
posix = pytest.mark.skipif(os.name != "posix", reason="needs resource limits and signals")


def run(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True)


FULL_DISK = """
import resource, signal, sys, mcviewer, mcviewer.figures.output
from mcviewer.exporting.formats import BOX_SUFFIXES, PATTERN_SUFFIXES

mcviewer.figures.output.DPI = 50
data, antenna = map(mcviewer.load, sys.argv[1:3])
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
for name in sys.argv[3:]:
    try:
        mcviewer.export(antenna if name.endswith(PATTERN_SUFFIXES + BOX_SUFFIXES) else data, name, overwrite=True)
    except mcviewer.InputError as error:
        print(error)
"""


@pytest.mark.slow
@posix
def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    # Neither file has currents on a mesh.
    paths = [tmp_path / f"old{suffix}" for suffix in FORMATS if suffix != ".vtp"]
    for path in paths:
        path.write_text("earlier")
    done = run(FULL_DISK, DATA / "version-1.h5", DATA / "version-2.h5", *paths)
    assert (done.returncode, done.stdout.count("cannot write")) == (0, len(paths)), done.stderr
    assert sorted(tmp_path.iterdir()) == sorted(paths) and all(path.read_text() == "earlier" for path in paths)


@posix
def test_a_killed_process_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "old.h5").write_text("earlier")
    code = (
        "import os, sys, mcviewer; from mcviewer.io.native import native_writer as w\n"
        "w._write_spectrum = lambda *_: os.kill(os.getpid(), 9)\n"
        "mcviewer.save(mcviewer.load('J1'), sys.argv[1], overwrite=True)"
    )
    assert run(code, path).returncode == -9 and path.read_text() == "earlier"


def test_a_read_only_folder_or_a_locked_file_is_a_message(tmp_path, monkeypatch):
    (path := tmp_path / "old.h5").write_text("earlier")

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    # The tests may run as root, whom no permission stops.
    with monkeypatch.context() as patch, pytest.raises(mcviewer.InputError, match="folder is read-only"):
        patch.setattr(os, "access", lambda *_: False)
        mcviewer.save(lopsided(), path, overwrite=True)
    with monkeypatch.context() as patch, pytest.raises(mcviewer.InputError, match="open in another program"):
        patch.setattr(Path, "replace", refuse)
        mcviewer.save(lopsided(), path, overwrite=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_a_file_that_another_process_is_writing(tmp_path):
    mcviewer.save(lopsided(), path := tmp_path / "held.h5")
    code = "import sys, h5py; file = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(mcviewer.InputError, match="another program has the file open"):
            mcviewer.load(path)
        holder.communicate(b"\n")


def huge_hdf5(path):
    with h5py.File(path, "w") as file:
        for name in "index", "H":
            file.create_dataset(name, (2_000_000, 3), float, chunks=True)


def huge_npz(path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**11, 3)})
    with zipfile.ZipFile(path, "w") as archive:
        for name in "index.npy", "H.npy":
            archive.writestr(name, header.getvalue())


def huge_mat(path):
    savemat(path, {"index": np.ones((77, 3)), "H": np.ones((77, 3))}, appendmat=False)
    path.write_bytes(path.read_bytes().replace(struct.pack("<ii", 77, 3), struct.pack("<ii", 2**30, 3)))


def pickled(path):
    with path.open("wb") as stream:
        np.savez(stream, index=SMALL.index, H=SMALL.values.astype(object))


def linked(path):
    with h5py.File(path.with_name("target.h5"), "w") as file:
        file["H"] = SMALL.values
    with h5py.File(path, "w") as file:
        file["index"], file["H"] = SMALL.index, h5py.ExternalLink(str(path.with_name("target.h5")), "H")


def stored_outside(path):
    SMALL.values.tofile(path.with_name("raw"))
    with h5py.File(path, "w") as file:
        file["index"] = SMALL.index
        file.create_dataset("H", (27, 3), complex, external=[(str(path.with_name("raw")), 0, 27 * 48)])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (huge_hdf5, "declares"),
        (huge_npz, "declares"),
        (huge_mat, "declares"),
        (pickled, "pickled"),
        (linked, "link to another file"),
        (stored_outside, "in another file"),
    ],
)
def test_what_is_never_read(tmp_path, make, cause):
    make(tmp_path / "file")
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.load(tmp_path / "file", **FACTS)


def test_a_file_that_stalls_the_hdf5_library(tmp_path, monkeypatch):
    monkeypatch.setattr(hdf5, "STALL_SECONDS", 2.0)
    content = bytearray((DATA / "version-1.h5").read_bytes())
    # The first object of the heap of strings becomes free space of no size, which HDF5 never gets past.
    first = content.index(b"GCOL") + 16
    content[first : first + 16] = bytes(16)
    (tmp_path / "a.h5").write_bytes(content)
    with pytest.raises(mcviewer.InputError, match="damaged"):
        mcviewer.load(tmp_path / "a.h5")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for name, write in WRITERS.items():
        write(folder / name, {"index": SMALL.index, "H": SMALL.values, **FACTS})
    np.save(folder / "volume.npy", np.ones((4, 5, 6)))
    (folder / "table.csv").write_text(CLEAN[: CLEAN.index("\n", 3000)], encoding="utf-8")
    (folder / "source.toml").write_text('polarization = [0, 1, 2]\norder = 2\n[[f]]\nshape = "ball"\nradius = 0.2')
    (folder / "native.h5").write_bytes((DATA / "version-1.h5").read_bytes())
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name", [*WRITERS, "volume.npy", "table.csv", "source.toml", "native.h5"])
@settings(max_examples=40)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=4),
    overwrite=st.booleans(),
)
def test_a_mutated_file_gives_data_or_our_own_error(samples, name, edits, overwrite):
    content = bytearray((samples / name).read_bytes())
    for place, removed, added in edits:
        at = int(place**2 * len(content))
        content[at : at + (len(added) if overwrite else removed)] = added
    (path := samples / f"mutated-{name}").write_bytes(content)
    try:
        dataset = mcviewer.simulate(path) if "toml" in name else mcviewer.load(path, polarization=(0, 1, 2), axes="zyx")
    except mcviewer.InputError as error:
        assert path.name in str(error)
    else:
        assert dataset.results if dataset.far_field is None else np.isfinite(dataset.far_field.values).all()
