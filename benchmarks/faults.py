"""What each fault of an instrument costs each method, through the same tasks that a study runs."""

from statistics import median

from benchmarks.common import print_table
from mcviewer.solver.methods import LATTICE, OFF_LATTICE, methods_for
from mcviewer.study import tasks
from mcviewer.study.spec import Case, Variant

SEEDS = range(10)
FAULTS = {
    "none": {},
    "phase 10°": {"phase": 10},
    "delay 1% of the side": {"delay": 0.01},
    "gain drift 20%": {"drift": 0.2},
    "pointing 1°": {"pointing": 1},
}
# The rate, and the family with its sweep.
SAMPLINGS = {LATTICE: (0.3, None), OFF_LATTICE: (1.0, {"family": "blobs", "directions": 100, "sweep": 12})}
RANK = 24


def main() -> None:
    for problem, (rate, swept) in SAMPLINGS.items():
        variants = tuple(Variant(name, name, {"rank": RANK}) for name in methods_for(problem))
        table = []
        for title, fault in FAULTS.items():
            case = Case("blobs", None, "uniform", 0, 0, rate, **fault)
            trials = [tasks.run(tasks.Task(case, seed + 1, seed, 11, variants, None, swept)) for seed in SEEDS]
            table.append(
                [title, *(f"{median(row['vector_error'] for row in rows):.2g}" for rows in zip(*trials, strict=True))]
            )
        print_table([f"median vector error, {problem}", *(variant.label for variant in variants)], table)
