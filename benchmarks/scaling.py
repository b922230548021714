"""adaptive's time against mc-hankel's at large orders and 30%, and the memory of both."""

import tracemalloc
from functools import partial
from itertools import product

import mcviewer
from benchmarks.common import print_table, solve, timings
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.methods import METHODS

SOURCES = "J1", "J2", "blobs", "shapes", "dipoles"
METHODS_COMPARED = "mc-hankel", "adaptive"
# The families state no rank, and auto would cost eleven solves.
RANK = 30


def trial_at(source: str, order: int, noise: float | None) -> StaticTrial:
    dataset = mcviewer.simulate(source, order=order, seed=100)
    return StaticTrial(dataset, Settings(rate=0.3, add_noise=noise, rank=dataset.rank or RANK), [])


def time_row(source: str, order: int, noise: float | None) -> list[object]:
    trial = trial_at(source, order, noise)
    repeats = 5 if order < 30 else 1
    hankel, adaptive = timings({name: partial(solve, trial, name) for name in METHODS_COMPARED}, repeats).values()
    return [
        order,
        source,
        f"{noise} dB" if noise else "clean",
        f"{hankel:.2f}",
        f"{adaptive:.2f}",
        f"{adaptive / hankel:.2g}",
    ]


def memory_row(method: str, order: int) -> list[object]:
    """On dipoles, whose modes all have to be fitted."""
    trial = trial_at("dipoles", order, None)
    tracemalloc.start()
    solve(trial, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [order, method, f"{peak / 1e6:.0f}", f"{METHODS[method].load().memory(order, trial.parameters) / 1e6:.0f}"]


def main() -> None:
    cases = [*product(SOURCES, [22], [None, 10]), *product(SOURCES, [64], [None]), ("J2", 64, 10)]
    print_table(["N", "source", "noise", "mc-hankel, s", "adaptive, s", "ratio"], (time_row(*case) for case in cases))
    print_table(["N", "method", "peak MB", "MB predicted"], (memory_row(name, 22) for name in METHODS_COMPARED))
