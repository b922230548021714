"""Each method beside the plain NumPy loop, at the paper's settings and 30%."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

import mcviewer
from benchmarks.common import print_table, solve, timings
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.methods import LATTICE, mc_hankel, methods_for
from mcviewer.solver.thread_pool import pool_size
from tests.plain_loop import plain_loop, projector
from tests.support import relative

REPEATS = 7


def on_one_thread(trial: StaticTrial) -> None:
    with patch.dict(os.environ, MCVIEWER_THREADS="1"):
        solve(trial, "mc-hankel")


def case(source: str, noise: float | None) -> dict[str, str]:
    dataset, settings = mcviewer.load(source), Settings(rate=0.3, add_noise=noise)
    trial, double = (StaticTrial(dataset, replace(settings, precision=p), []) for p in ("float32", "float64"))
    seen = trial.observation
    project, alpha = projector(seen.model.p, seen.model.kind, 10), mc_hankel.data_weight(noise)
    plain = partial(plain_loop, seen.spectrum, seen.observed, dataset.rank, project, alpha=alpha)
    spectrum = solve(trial, "mc-hankel")
    seconds = timings(
        {
            "plain": plain,
            "plain, one thread": one_blas_thread()(plain),
            **{name: partial(solve, trial, name) for name in methods_for(LATTICE) if name != "zero-fill"},
            "mc-hankel, one thread": partial(on_one_thread, trial),
            "mc-hankel, float64": partial(solve, double, "mc-hankel"),
            "synthesis and metrics, 101³": partial(trial.assess, "mc-hankel", SpectralCurrent(spectrum)),
        },
        REPEATS,
    )
    base = min(seconds.pop("plain"), seconds.pop("plain, one thread"))
    return {
        "plain loop": f"{base:.2f} s",
        **{name: f"{base / value:.1f}× ({value:.3f} s)" for name, value in seconds.items()},
        "mc-hankel's distance from the plain loop": f"{relative(spectrum, plain()):.0e}",
        "mc-hankel's model residual": f"{seen.model.residual(spectrum):.0e}",
    }


def inner_loop() -> Iterator[tuple[str, str]]:
    """J2's iteration is three products of 9261 × 81 × 30 each."""
    short, long = (StaticTrial(mcviewer.load("J2"), Settings(rate=0.3, iterations=count), []) for count in (1, 101))
    square = np.ones((1500, 1500), np.float32)
    seconds = timings(
        {
            "product": one_blas_thread()(lambda: square @ square),
            "short": partial(on_one_thread, short),
            "long": partial(on_one_thread, long),
        },
        REPEATS,
    )
    peak, rate = 2 * 1500**3 / seconds["product"], 100 * 6 * 9261 * 81 * 30 / (seconds["long"] - seconds["short"])
    yield "a large float32 product", f"{peak / 1e9:.0f}"
    yield "mc-hankel's whole iteration, on J2", f"{rate / 1e9:.0f} ({rate / peak:.0%})"


def main() -> None:
    cases = {f"{name} {'10 dB' if db else 'clean'}": case(name, db) for name in ("J1", "J2") for db in (None, 10)}
    print(f"Times faster than the plain loop, with {pool_size()} threads:\n")
    print_table(["", *cases], ([row, *(found[row] for found in cases.values())] for row in cases["J1 clean"]))
    print_table(["on one core", "GFLOP/s"], inner_loop())
