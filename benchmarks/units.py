"""Seeded 8 × 8 arrays with uneven feeds at 35 dB, each against a good unit."""

from collections.abc import Iterator

import numpy as np

import mcviewer
from benchmarks.common import print_table
from mcviewer.pipeline.against import compared
from mcviewer.solver.inference.posing import prepare
from mcviewer.solver.model.domain import Domain, Plane
from tests.units import units

COUNT, FIRST_SEED, NEAR = 100, 1000, 0.3
SHEET = Domain((-0.3, -0.3, 0), 5.2, support=Plane(2, 0.0))


def trials(seeds: range) -> Iterator[tuple[float, bool, float, float]]:
    """How far the first two changes are from the faults, a false alarm, the late one's phase, and the least change."""
    for seed in seeds:
        good, healthy, faulty, places = units(seed)
        done = mcviewer.reconstruct(good, "adaptive", support="z=0", center=SHEET.center, side=SHEET.side, grid=21)
        # The list does not depend on a unit's own current, so that is not sought.
        sound, broken = (
            compared(prepare(unit.measurements, SHEET, None, 0), done, unit, None)[1] for unit in (healthy, faulty)
        )
        first = broken["changes"][:2]
        gaps = np.array([[np.linalg.norm(row["position"] - place) for row in first] or [np.inf] for place in places])
        phase = first[gaps[1].argmin()]["phase_deg"] if first else np.nan
        yield gaps.min(axis=1).max(), bool(sound["changes"]), phase, sound["smallest_change"]


def main() -> None:
    gaps, alarms, phases, least = np.transpose(list(trials(range(FIRST_SEED, FIRST_SEED + COUNT))))
    rows = [
        ["both faults head the list, within 0.3 λ", f"{np.sum(gaps <= NEAR)} of {COUNT}"],
        ["the distance from the faults, median and worst", f"{np.median(gaps):.2f} λ, {gaps.max():.2f} λ"],
        ["the phase read for the 40° fault, median", f"{np.nanmedian(phases):.0f}°"],
        ["healthy units with a change", f"{alarms.sum():.0f} of {COUNT}"],
        ["the smallest change that would show, median", f"{np.degrees(np.median(least)):.1f}°"],
    ]
    print_table(["", "found"], rows)
