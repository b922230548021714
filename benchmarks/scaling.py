"""Time and memory against the order, on J2 at 30%."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import mcviewer
from benchmarks.common import print_table, solve, timings
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.methods import METHODS


def trial_at(order: int) -> StaticTrial:
    return StaticTrial(mcviewer.simulate("J2", order=order), Settings(rate=0.3), [])


def rows() -> Iterator[list[object]]:
    small = trial_at(10)
    for order, repeats in (22, 5), (32, 1), (64, 1):
        trial = trial_at(order)
        for method in "mc-hankel", "adaptive":
            tracemalloc.start()
            seconds = timings({"large": partial(solve, trial, method), "small": partial(solve, small, method)}, 1)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            # Tracing slows Python down, which only a long solve hides.
            jobs = {"small": partial(solve, small, method)} | (
                {"large": partial(solve, trial, method)} if order < 64 else {}
            )
            seconds |= timings(jobs, repeats if order < 64 else 3)
            yield [
                f"{order} ({(2 * order + 1) ** 3 / 21**3:.1f}× the modes)",
                method,
                f"{seconds['large'] / seconds['small']:.1f}× ({seconds['large']:.2f} s)",
                f"{peak / 1e6:.0f}",
                f"{METHODS[method].load().memory(order, trial.parameters) / 1e6:.0f}",
            ]


def main() -> None:
    print_table(["N", "method", "time against N = 10", "peak MB of the solve", "MB predicted"], rows())
