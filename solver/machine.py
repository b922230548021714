"""The cores and the memory that this process may use, within the limits of a container or a Slurm job."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil

import psutil

MEMBERSHIP, GROUPS = "/proc/self/cgroup", "/sys/fs/cgroup"
# For each version of Linux's control groups: the limit, the use, and the cache that can be given back.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def _words(path: str) -> list[str]:
    with suppress(OSError, ValueError), open(path, encoding="utf-8") as file:  # noqa: PTH123
        return file.read().split()
    return []


def _numbers(*paths: str) -> list[int]:
    """An absent limit, which is written as max or −1, is left out."""
    return [int(word) for path in paths for word in _words(path) if word.isdecimal()]


def _folders(controller: str) -> Iterator[str]:
    """Those of this process's control group and of all above it, since each may have a limit."""
    for line in _words(MEMBERSHIP):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            names = path.rstrip("/").split("/")
            yield from (f"{GROUPS}/{controllers}{'/'.join(names[:depth])}" for depth in range(1, len(names) + 1))


def _slurm(name: str) -> int:
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def usable_cores() -> int:
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for folder in _folders("cpu"):
        match _numbers(f"{folder}/cpu.max", f"{folder}/cpu.cfs_quota_us", f"{folder}/cpu.cfs_period_us"):
            case [quota, period] if quota and period:
                limits.append(ceil(quota / period))
    if granted := _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE"):
        limits.append(granted)
    return min(limits)


def free_bytes() -> int:
    limits = [int(psutil.virtual_memory().available)]
    for folder in _folders("memory"):
        words = _words(f"{folder}/memory.stat")
        statistics = dict(zip(words[::2], words[1::2], strict=False))
        for limit_file, use_file, cache in _MEMORY_FILES:
            match _numbers(f"{folder}/{limit_file}", f"{folder}/{use_file}"):
                case [limit, used]:
                    limits.append(limit - used + int(statistics.get(cache, 0)))
    if megabytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * (_slurm("CPUS_ON_NODE") or usable_cores()):
        limits.append(megabytes * 2**20 - psutil.Process().memory_info().rss)
    return max(0, min(limits))
