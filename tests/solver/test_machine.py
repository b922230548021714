"""The limits of containers and Slurm jobs, on control groups made of plain files."""

import os
from threading import Event, Thread

import psutil
import pytest
from threadpoolctl import threadpool_info

from mcviewer.solver import machine
from mcviewer.solver.thread_pool import on_one_core, pool_size


@pytest.fixture
def limit(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "MEMBERSHIP", str(tmp_path / "membership"))
    monkeypatch.setattr(machine, "GROUPS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


def test_a_limit_above_the_processs_own_group_counts(limit):
    limit({"membership": "0::/job/step\n", "job/step/cpu.max": "max 100000", "job/step/memory.max": "max"})
    limit({"job/step/memory.current": "10"})
    assert machine.usable_cores() == 64 and machine.free_bytes() > 10**7
    limit({"job/cpu.max": "250000 100000", "job/memory.max": "9000", "job/memory.current": "5000"})
    limit({"job/memory.stat": "anon 3000\ninactive_file 1500\n"})
    assert (machine.usable_cores(), machine.free_bytes()) == (3, 5500)


def test_a_container_with_the_first_version_of_control_groups(limit):
    limit({"membership": "4:memory:/docker/a1\n3:cpu,cpuacct:/docker/a1\n"})
    limit({"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000"})
    assert machine.usable_cores() == 64
    limit({"cpu,cpuacct/cpu.cfs_quota_us": "50000"})
    limit({"memory/memory.limit_in_bytes": "9000", "memory/memory.usage_in_bytes": "2000"})
    assert (machine.usable_cores(), machine.free_bytes()) == (1, 7000)


def test_a_slurm_job(limit, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", str(psutil.Process().memory_info().rss // 2**22 + 25))
    assert machine.usable_cores() == 4 and machine.free_bytes() == pytest.approx(100 * 2**20, rel=0.2)


def test_tasks_that_overlap_leave_a_shared_worker_as_it_was(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def other_task():
        with on_one_core():
            started.set()
            ended.wait()
            seen.append((threads(), pool_size()))

    monkeypatch.setenv("MCVIEWER_THREADS", "3")
    started, ended, seen, other = Event(), Event(), [], Thread(target=other_task)
    before = threads()
    with on_one_core():
        other.start()
        started.wait()
    ended.set()
    other.join()
    assert seen == [({1}, 1)] and (threads(), pool_size()) == (before, 3)
