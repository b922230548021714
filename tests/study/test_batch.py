"""A folder of units, each solved alone."""

import csv

import pytest

import mcviewer
from tests.units import units, write_pattern


@pytest.fixture
def line(tmp_path):
    (tmp_path / "units").mkdir()
    good, healthy, faulty, _ = units(3, n=3)
    for name, unit in ("good.csv", good), ("units/healthy.csv", healthy), ("units/=faulty.csv", faulty):
        write_pattern(unit.measurements, tmp_path / name)
    (tmp_path / "units/bad.csv").write_text("nothing of use\n")
    return tmp_path


def test_a_bad_file_is_named_the_rest_go_on_and_a_second_run_resumes(line, cli):
    words = ["reconstruct", line / "units", "--each", "-o", line / "out", "--against", line / "good.csv"]
    words = [*map(str, words), "--method", "min-norm", "--support", "z=0", "--grid", "21", "--jobs", "1"]
    status, _, errors = cli(*words)
    assert status != 0 and "bad.csv" in errors
    with (line / "out/figures.csv").open(encoding="utf-8-sig") as stream:
        faulty, healthy = csv.DictReader(stream)
    assert healthy["changes"] == "0" and float(faulty["largest_change_amplitude_db"]) < -5
    assert not faulty["result"].startswith("=") and float(healthy["directivity_dbi"]) > 5

    kept = (line / "out/healthy.h5").stat().st_mtime_ns
    (line / "out/=faulty.h5").unlink()
    (line / "units/bad.csv").unlink()
    assert cli(*words)[0] == 0 and (line / "out/healthy.h5").stat().st_mtime_ns == kept
    assert mcviewer.load(line / "out/=faulty.h5").results["min-norm"].changes

    rows, failures = mcviewer.reconstruct_each([line / "units"], line / "out", "min-norm", grid=31)
    assert not rows and all("other options" in cause for cause in failures.values()) and len(failures) == 2


@pytest.mark.slow
def test_a_folder_is_solved_on_a_cluster(line):
    distributed = pytest.importorskip("distributed")
    settings = {"against": line / "good.csv", "support": "z=0", "grid": 21}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        rows, failures = mcviewer.reconstruct_each(
            [line / "units"], line / "out", "min-norm", scheduler=cluster.scheduler_address, **settings
        )
    assert [row["largest_change"] for row in rows] == ["dead", None] and len(failures) == 1
