"""Timing and printing."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

import numpy as np

from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import last

K = TypeVar("K")


def timings(jobs: Mapping[K, Callable[[], object]], repeats: int) -> dict[K, float]:
    """Median seconds. The jobs take turns, so that a change in the machine's load touches all alike."""
    seconds: dict[K, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            started = perf_counter()
            job()
            seconds[name].append(perf_counter() - started)
    return {name: median(values) for name, values in seconds.items()}


@one_blas_thread()
def solve(trial: StaticTrial, method: str) -> np.ndarray:
    return last(METHODS[method].load().solve(trial.observation, trial.parameters)).snapshot()


def _single_threaded() -> None:
    os.environ["MCVIEWER_THREADS"] = "1"


def on_all_cores(work: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_single_threaded) as pool:
        return list(pool.map(work, *zip(*arguments, strict=True)))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
