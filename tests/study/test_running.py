import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import psutil
import pytest

import mcviewer
from mcviewer.study import runner, spec_file, workers
from mcviewer.study.workers import Pool
from tests.study.support import LABELS, STUDY, rows_of, write_study
from tests.support import DATA, lopsided


def outcome(folder):
    return rows_of(folder / "trials.csv", "seconds")


def test_a_row_is_what_reconstruct_gives(finished):
    rows = rows_of(finished / "out" / "trials.csv")
    assert [row["method"] for row in rows] == list(LABELS) * 6 and rows[0]["source"] == "'=mine_1"
    row = rows[-2]
    assert (row["rate"], row["trial"], row["seed"]) == ("0.6", "3", "12") and float(row["seconds"]) > 0
    settings = {"rate": 0.6, "add_noise": 20, "mask": "low-frequency", "seed": 12, "rank": 14, "gamma": 0, "grid": 15}
    assert (
        float(row["psnr"])
        == mcviewer.reconstruct(lopsided(order=4), "mc-hankel", **settings).results["mc-hankel"].metrics["psnr"]
    )


@pytest.mark.slow
def test_one_worker_and_raising_the_trials_give_the_same_rows(finished, cli):
    words = "study", finished / "study.toml", "-o", "out", "--jobs", 1, "--trials"
    assert "2 trials computed, 0 already" in cli(*words, 1)[1]
    first = rows_of(Path("out/trials.csv"))[0]
    assert "4 trials computed, 2 already" in cli(*words, 3)[1]
    assert outcome(Path("out")) == outcome(finished / "out") and rows_of(Path("out/trials.csv"))[0] == first


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_killed_study_leaves_no_worker_and_resumes(finished, cli):
    words = ["study", str(finished / "study.toml"), "-o", "out", "--jobs", "1"]
    with subprocess.Popen([sys.executable, "-m", "mcviewer", *words, "--trials", "500"]) as process:
        while not Path("out/trials/1-2.json").exists():
            assert process.poll() is None
            time.sleep(0.01)
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGKILL)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 5)[1])
    Path("out/trials/1-1.json").write_text("[{")
    assert "0 already" not in cli(*words, "--trials", 3)[1]
    assert outcome(Path("out")) == outcome(finished / "out")


def test_a_folder_from_other_settings_or_data_is_refused(finished, cli, tmp_path):
    shutil.copytree(finished / "out", "out")
    status, _, error = cli("study", write_study(tmp_path, STUDY.replace("0.6]", "0.7]")), "-o", "out")
    assert status == 2 and "other rates" in error
    write_study(tmp_path)
    mcviewer.save(lopsided(order=4, g=()), "data.h5", overwrite=True)
    assert "other sources" in cli("study", "study.toml", "-o", "out")[2]
    assert outcome(Path("out")) == outcome(finished / "out")


@pytest.mark.slow
def test_a_failed_trial_is_recorded_and_the_others_go_on(cli, tmp_path):
    status, _, error = cli("study", write_study(tmp_path, STUDY.replace("[0.4,", "[1e-6,")), "-o", "out", "--trials", 1)
    assert status == 0 and "3 of 6 solves failed" in error
    assert [("keeps none" in row["error"], bool(row["psnr"])) for row in outcome(Path("out"))] == [
        (True, False)
    ] * 3 + [(False, True)] * 3
    assert "Failed trials" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_process_that_dies_fails_only_its_own_job():
    jobs = {number: partial(os._exit, 1) if number == 2 else partial(abs, -number) for number in range(6)}
    with closing(Pool(2)) as pool:
        found = dict(pool.run(jobs, Event()))
    assert "process died" in str(found.pop(2)) and found == {number: number for number in (0, 1, 3, 4, 5)}


def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with closing(Pool(128)) as pool:
        assert pool.executor._max_workers == 61


def test_resuming_another_releases_study_says_so(finished, cli):
    shutil.copytree(finished / "out", "out")
    assert json.loads(Path("out/study.json").read_text())["mcviewer_version"] == mcviewer.__version__
    first = Path("out/trials/1-1.json")
    first.write_text(first.read_text().replace(f'"version": "{mcviewer.__version__}", ', ""))
    status, _, error = cli("study", finished / "study.toml", "-o", "out", "--jobs", 1)
    mixed = f"mixes trials from mcviewer 0.1.0 and {mcviewer.__version__}"
    assert status == 0 and error.count(mixed) == 1 and mixed in Path("out/report.html").read_text(encoding="utf-8")
    assert [row["version"] for row in outcome(Path("out"))][2:4] == ["0.1.0", mcviewer.__version__]


def test_a_study_from_python(finished, tmp_path):
    steps = []
    rows = mcviewer.run_study(
        finished / "study.toml", tmp_path, trials=1, jobs=1, progress=lambda *step: steps.append(step)
    )
    first_trials = [row for row in outcome(finished / "out") if row["trial"] == "1"]
    assert [row["psnr"] for row in rows] == [float(row["psnr"]) for row in first_trials]
    assert (steps[0], steps[-1]) == ((0, 2), (2, 2)) and (tmp_path / "report.html").exists()


def test_every_mistake_is_named_before_any_work(cli):
    Path("bad.toml").write_text(
        'sources = ["J2", "gone.h5"]\nrate = 0.3\nrates = [30]\nmasks = ["ring"]\nf_term = 0.1\n'
        '[[methods]]\nname = "aloha"\ngamma = 1\nrank = [500]\n[[methods]]\nname = "magic"'
    )
    status, _, error = cli("study", "bad.toml", "-o", "out")
    causes = (
        "did you mean 'rates'",
        "gone.h5: no such",
        "0.3 is 30%",
        "'ring'",
        "J2 is mixed",
        "'gamma'",
        "not 500",
        "'magic'",
    )
    assert status == 2 and [cause for cause in causes if cause not in error] == [] and not Path("out").exists()


@pytest.mark.slow
def test_mismatch_families_and_data_with_no_reference(cli):
    Path("a.toml").write_text(
        'sources = [{file = "J1", order = 5}]\nrates = 0.6\np_error = [0, 30]\nf_term = [0, 0.5]\ngrid = 11\n'
        'trials = 1\nmethods = [{name = "mc-hankel", rank = 22}]'
    )
    assert cli("study", "a.toml", "-o", "a")[0] == 0
    matched, with_f, tilted, _ = rows_of(Path("a/trials.csv"))
    assert float(matched["unexplained"]) < 1e-12 and float(with_f["unexplained"]) == pytest.approx(0.45, abs=0.06)
    assert float(tilted["vector_error"]) > float(matched["vector_error"])

    table = f'{{file = "{(DATA / "meep-a.csv").as_posix()}", polarization = [1, 2, 3]}}'
    Path("b.toml").write_text(f'sources = ["dipoles", {table}]\nmethods = "zero-fill"\ntrials = 2\ngrid = 11')
    assert cli("study", "b.toml", "-o", "b")[0] == 0
    rows = rows_of(Path("b/trials.csv"))
    assert [(bool(row["psnr"]), bool(row["held_out_error"])) for row in rows] == [(True, False)] * 2 + [
        (False, True)
    ] * 2


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_rows(finished, tmp_path):
    distributed = pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with ExitStack() as stack:

        def start(name, *words):
            (folder := tmp_path / f"{name}-{len(list(tmp_path.iterdir()))}").mkdir()
            command = [sys.executable, "-m", f"distributed.cli.dask_{name}", *words, *loopback]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", str(card := tmp_path / "scheduler.json"))
        while not card.exists() or not card.read_text().endswith("}"):
            assert scheduler.poll() is None
            time.sleep(0.05)
        client = stack.enter_context(distributed.Client(scheduler_file=str(card), set_as_default=False))
        processes = [start("worker", client.scheduler.address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client.wait_for_workers(2, timeout=120)

        # The data file is gone before the first trial, and the workers live in folders of their own.
        study = spec_file.read(str(write_study(tmp_path)))
        (tmp_path / "data.h5").unlink()
        busy = []

        def kill_one(state):
            if state.computed == 1:
                pids = client.run(os.getpid)
                address = max(client.processing().items(), key=lambda pair: len(pair[1]))
                busy.append(len(address[1]))
                next(worker for worker in processes if worker.pid == pids[address[0]]).kill()

        state = runner.run(study, tmp_path / "out", scheduler=client.scheduler.address, show=kill_one)
        assert set(client.run(os.getenv, "MCVIEWER_THREADS").values()) == {os.getenv("MCVIEWER_THREADS")}
        assert state.stage == "done" and len(busy) == 1 and len(client.nthreads()) == 1
    assert outcome(tmp_path / "out") == outcome(finished / "out") and (tmp_path / "out" / "report.html").exists()
