"""Finding faulty elements in arrays that nec2c solves, from 30% of the directions at 30 dB."""

from dataclasses import replace

import numpy as np

import mcviewer
from benchmarks.common import print_table
from tests.arrays import FEEDS, faulty_array, moment_errors

SEEDS = 3


def _faults(n: int) -> list[tuple[tuple[int, int] | None, tuple[int, int] | None]]:
    """The dead and the late element each take a corner, an edge and the inside. The last array is healthy."""
    corner, edge, inside = (0, n - 1), (n // 2, 0), (1, n // 2)
    return [(inside, edge), (corner, inside), (edge, corner), (None, None)]


def _row(n: int, feed: str, stated: bool) -> list[object]:
    errors, exact, missed, false = [], [], 0, 0
    for number, (dead, late) in enumerate(_faults(n)):
        dataset, elements = faulty_array(n, dead, late, feed)
        if not stated:
            elements = replace(elements, rows=tuple(row._replace(amplitude=None, phase=None) for row in elements.rows))
        faulty = {f"{place[0]}-{place[1]}" for place in (dead, late) if place}
        for seed in range(SEEDS * number, SEEDS * (number + 1)):
            solved = mcviewer.reconstruct(dataset, "adaptive", rate=0.3, add_noise=30, seed=seed, elements=elements)
            found = solved.results["adaptive"].elements()
            assert found is not None
            errors.append(moment_errors(dataset, found).max())
            exact.append(set(found.flagged) == faulty)
            missed, false = missed + len(faulty - set(found.flagged)), false + len(set(found.flagged) - faulty)
    worst = f"{np.median(errors):.1%}", f"{max(errors):.1%}"
    return [f"{n} × {n}", feed, "yes" if stated else "no", *worst, f"{sum(exact)} of {len(exact)}", missed, false]


def main() -> None:
    cases = [(n, feed, stated) for n in (4, 8) for feed in FEEDS for stated in (False, True)]
    headings = "array", "feeds", "design", "worst element, median", "largest", "flags exact", "missed", "false"
    print_table(headings, (_row(*case) for case in cases if case[1:] != ("uniform", True)))
