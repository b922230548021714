import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import mcviewer
from mcviewer.cli.spelling import spelled
from mcviewer.data import memory
from tests.support import LATTICE_METHODS


@pytest.mark.hdf5_probe
def test_simulate_reconstruct_info_and_export(cli):
    assert cli("simulate", "J2", "-o", "data.h5", "--order", 5, "--rate", 0.5, "--add-noise", 20)[0] == 0
    status, out, _ = cli("reconstruct", "data.h5", "-o", "out.h5", "--grid", 21, "--json")
    report = json.loads(out)
    assert status == 0 and list(report["results"]) == LATTICE_METHODS
    assert (report["snr_db"], report["order"], report["samples"]) == (20, 5, 665)
    assert report["results"]["mc-hankel"]["details"]["rank"] == 30
    assert json.loads(cli("info", "out.h5", "--json")[1])["results"] == report["results"]
    assert f"{report['results']['aloha']['metrics']['psnr']:.2f}" in cli("info", "out.h5")[1]
    assert cli("export", "out.h5", "-o", "out.png")[0] == 0
    assert len(np.unique(imread("out.png")[::4, ::4].reshape(-1, 4), axis=0)) > 200


def test_a_file_is_replaced_only_on_request(cli):
    Path("out.h5").write_text("precious")
    words = "reconstruct", "meep-a", "-o", "out.h5", "--method", "zero-fill", "--grid", 11
    status, _, error = cli(*words)
    assert (status, Path("out.h5").read_text()) == (2, "precious") and "--overwrite" in error
    assert cli(*words, "--overwrite")[0] == 0
    assert list(mcviewer.load("out.h5").results) == ["zero-fill"]
    assert [path.name for path in Path().iterdir()] == ["out.h5"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("reconstruct missing.h5", "missing.h5: no such file"),
        ("reconstruct J1 --rate 30", "0.3 is 30%"),
        ("reconstruct J1 --rate 1e-9", "keeps none"),
        ("reconstruct J1 --rank 82", "from 1 to 81"),
        ("reconstruct J1 --rank many", "not a whole number or auto"),
        ("reconstruct J1 --grid 302", "from 11 to 301"),
        ("reconstruct J1 --gamma 2", "gamma must be"),
        ("reconstruct J1 --mu nan", "mu must be"),
        ("reconstruct J1 --seed -1", "seed must be"),
        ("reconstruct J1 --polarization 0,0,0", "p is zero"),
        ("reconstruct J1 --method magic", "invalid choice"),
        ("simulate J1 --order 65", "from 1 to 64"),
        ("simulate J9", "unknown source"),
    ],
)
def test_bad_input_gives_one_message_and_no_file(cli, words, cause):
    status, out, error = cli(*words.split(), "-o", "out.h5")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert not list(Path().iterdir())


def test_a_job_that_would_not_fit_is_refused(cli, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 500_000_000)
    status, _, error = cli("reconstruct", "J1", "-o", "out.h5", "--grid", 301)
    assert status == 2 and "0.5 GB is free" in error


def modules_after(code, folder):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*{{name.split('.')[0] for name in sys.modules}})"
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=bare, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_help_loads_no_numerics(tmp_path):
    assert not modules_after("from mcviewer.cli.main import main; main(['--help'])", tmp_path) & {"numpy", "scipy"}


def test_the_api_needs_neither_qt_nor_a_display(tmp_path):
    code = (
        "import mcviewer as m; done = m.reconstruct('meep-a', 'zero-fill', grid=11); "
        "m.save(done, 'a.h5'); m.export(done, 'a.png', size=(400, 300))"
    )
    assert not modules_after(code, tmp_path) & {"PySide6", "vtkmodules", "pyvista", "pyqtgraph"}
    assert (tmp_path / "a.png").exists()


def test_the_public_names_all_exist():
    assert all(getattr(mcviewer, name) for name in mcviewer.__all__)
    with pytest.raises(mcviewer.InputError, match="unknown setting 'rnak'"):
        mcviewer.reconstruct("J1", rnak=3)


def test_a_mistyped_command_opens_no_window(cli):
    status, _, error = cli("recnstruct")
    assert status == 2 and "no such file, example or command" in error


def test_an_antennas_region_and_near_field(cli, solved_yagi):
    mcviewer.save(solved_yagi, "yagi.h5")
    status, out, _ = cli("export", "yagi.h5", "-o", "rest.ffe", "--without", "-9:0.3,-9:9,-9:9")
    assert status == 0 and out.count("The region alone radiates") == len(solved_yagi.wavenumbers)
    assert cli("export", "yagi.h5", "-o", "near.csv", "--what", "near-field", "--plane", "z=2")[0] == 0
    row = np.genfromtxt("near.csv", delimiter=",", skip_header=1, encoding="utf-8-sig")[7]
    field = mcviewer.near_field("yagi.h5", row[:3])
    assert row[2] == 2 and field.trusted and pytest.approx(row[5:11].copy().view(complex)) == field.E
    for words in ("--plane", "z=2"), ("--without", "0:1,0:1,0:1"):
        status, _, error = cli("export", "yagi.h5", "-o", "slices.png", *words)
        assert status == 2 and "--what" in error


@pytest.mark.sweep
@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_no_symbol_is_lost_in_a_narrow_encoding(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-m", "mcviewer", "info", "J1"], capture_output=True, env=environment)
    text = done.stdout.decode(encoding)
    assert "(0.559, -0.500, 0.661)" in text and "exp(-iomegat)" in text and "?" not in text and "\\" not in text


def test_any_letter_has_a_spelling_of_its_own():
    assert "".join(map(spelled, "σΔ₀≤測")) == "sigmaDelta0<=\\u6e2c"


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
@pytest.mark.parametrize(
    "words",
    [
        "simulate J1 -o loop.h5 --overwrite",
        "simulate J1 -o loop.h5/a.h5",
        "study paper -o loop.h5",
        "info loop.h5",
        "plan --side 1 --order 2 -o loop.h5",
    ],
)
def test_a_link_that_loops_is_named(cli, words):
    Path("loop.h5").symlink_to("loop.h5")
    status, _, error = cli(*words.split())
    assert status == 2 and "loop.h5" in error and "link" in error


def test_describe_is_what_info_prints(cli):
    assert json.loads(cli("info", "meep-a", "--json")[1]) == json.loads(json.dumps(mcviewer.describe("meep-a")))
