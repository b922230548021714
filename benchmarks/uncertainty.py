"""How near the estimated error is to the true one, how much of the source its map covers, and how it ranks methods."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from time import process_time
from typing import Any

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.error_bars import ANCHOR, STAGE
from mcviewer.pipeline.scoring import scored
from mcviewer.pipeline.uncertainty import Estimate
from mcviewer.solver.operators.synthesis import magnitude
from tests import nec
from tests.pipeline.antenna_data import antenna_dataset

FIRST_SEED = 200
GRID, RANK = 31, 24
# The source's voxels are those above this share of its peak.
SOURCE_LEVEL = 0.1
FAMILIES = "blobs", "shapes", "dipoles", "J1", "J2"
Case = Callable[[int], tuple[Dataset, dict[str, Any]]]


def static(source: str, sweep: dict[str, Any], settings: dict[str, Any], seed: int) -> tuple[Dataset, dict[str, Any]]:
    dataset = mcviewer.load(source) if source == "meep-a" else mcviewer.simulate(source, seed=seed, **sweep)
    return dataset, settings | {"rank": RANK}


def antenna(name: str, theta: float, settings: dict[str, Any], seed: int) -> tuple[Dataset, dict[str, Any]]:
    built = nec.array(3, seed, dead=(1, 2)) if name == "array" else getattr(nec, name)(seed)
    return antenna_dataset(built, theta), settings


def on_lattice(*settings: dict[str, Any]) -> list[Case]:
    return [partial(static, source, {}, one) for one in settings for source in (*FAMILIES, "meep-a")]


def off_lattice(sweep: dict[str, Any], *settings: dict[str, Any]) -> list[Case]:
    return [partial(static, source, {"directions": 100} | sweep, one) for one in settings for source in FAMILIES]


def antennas(theta: float, *settings: dict[str, Any]) -> list[Case]:
    return [partial(antenna, name, theta, one) for one in settings for name in ("yagi", "inverted_v", "helix", "array")]


GROUPS = {
    "lattice, clean": on_lattice({"rate": 0.3}, {"rate": 0.2}),
    "lattice, noisy": on_lattice({"rate": 0.3, "add_noise": 10}, {"rate": 0.5, "add_noise": 30}),
    "off the lattice, clean": off_lattice({}, {}),
    "off the lattice, noisy": off_lattice({}, {"add_noise": 10}),
    "antennas, clean": antennas(180, {}),
    "antennas, noisy": antennas(180, {"rate": 0.3, "add_noise": 25}) + antennas(110, {"add_noise": 30}),
    "lattice, aperture": on_lattice({"rate": 0.5, "mask": "aperture", "add_noise": 30}),
    "lattice, whole shells": on_lattice({"rate": 0.3, "mask": "frequencies"}),
    "off the lattice, no low band": off_lattice({"band_start": 0.3}, {"add_noise": 30}),
}


@dataclass(frozen=True)
class Outcome:
    """For each method: its true error, both estimates, and the share of the source within two deviations."""

    methods: list[str]
    true: np.ndarray
    full: np.ndarray
    quick: np.ndarray
    covered: np.ndarray
    quick_cost: float


def coverage(result: Result, dataset: Dataset) -> float:
    assert dataset.reference is not None and result.uncertainty is not None
    grid = dataset.grid([result.field, dataset.reference], GRID)
    truth = dataset.reference.current(grid)
    source = magnitude(truth) > SOURCE_LEVEL * magnitude(truth).max()
    within = magnitude(result.field.current(grid) - truth) <= 2 * result.uncertainty.deviation(grid)
    return float(within[source].mean())


def measure(case: Case, seed: int) -> Outcome:
    """The methods and the estimates see no reference. The quick estimate's cost is a share of all the rest."""
    dataset, settings = case(seed)
    started, marks = process_time(), []

    def mark(step: Any) -> None:
        marks.append((process_time(), step.stage == STAGE and step.iteration > 0))

    solved = mcviewer.reconstruct(replace(dataset, reference=None), seed=seed, grid=GRID, progress=mark, **settings)
    times, is_refit = np.array(marks).T
    refitting = float(np.diff(times, prepend=started) @ is_refit)
    cost = refitting / (process_time() - started - refitting)
    estimate = Estimate(solved, solved.results)
    for _ in estimate:
        pass
    results = [scored(result, dataset.reference) for result in estimate.results().values()]
    return Outcome(
        list(solved.results),
        np.array([result.metrics["current_error" if dataset.per_frequency else "vector_error"] for result in results]),
        np.array([result.metrics["estimated_error"] for result in results]),
        np.array([result.metrics.get("estimated_error", np.nan) for result in solved.results.values()]),
        np.array([coverage(result, dataset) for result in results]),
        cost,
    )


def _count(hits: Iterable[bool]) -> str:
    hits = list(hits)
    return f"{sum(hits)} of {len(hits)}"


def _within_two(ratios: np.ndarray) -> str:
    return _count(np.abs(np.log2(ratios)) <= 1)


def report(groups: dict[str, list[Outcome]]) -> None:
    own, others, quick = [], [], []
    for name, outcomes in groups.items():
        is_anchor = np.concatenate([one.methods for one in outcomes]) == ANCHOR
        ratios = np.concatenate([one.full / one.true for one in outcomes])
        covered = np.concatenate([one.covered for one in outcomes])
        for rows, chosen in (own, is_anchor), (others, ~is_anchor):
            spread = f"{ratios[chosen].min():.2f} to {ratios[chosen].max():.2f}"
            shares = f"{covered[chosen].mean():.0%}", f"{covered[chosen].min():.0%}"
            rows.append([name, _within_two(ratios[chosen]), spread, *shares])
        ordered = [
            (one.quick[i] < one.quick[j]) == (one.true[i] < one.true[j])
            for one in outcomes
            for i, j in combinations(range(len(one.methods)), 2)
        ]
        rough = np.concatenate([one.quick / one.true for one in outcomes])
        cost = f"{np.median([one.quick_cost for one in outcomes]):.0%}"
        quick.append([name, _count(ordered), _within_two(rough[is_anchor]), _within_two(rough[~is_anchor]), cost])
    headings = "within a factor of 2", "estimated / true", "voxels covered, mean", "least"
    print_table(["adaptive", *headings], own)
    print_table(["other methods", *headings], others)
    print_table(["quick estimate", "pairs in the right order", "adaptive within 2", "others within 2", "cost"], quick)


def main() -> None:
    seeded = {name: [(case, seed) for seed, case in enumerate(cases, FIRST_SEED)] for name, cases in GROUPS.items()}
    report({name: on_all_cores(measure, arguments) for name, arguments in seeded.items()})
