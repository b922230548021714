"""The NEC decks in a folder, in random poses and with noise: the current on their wires, and any false flags."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import mcviewer
from benchmarks.common import print_table
from benchmarks.decks import Refused, solved_by_nec
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.scoring.current_error import current_errors
from tests import ranges

# The search was tuned on other poses.
SEED = 100
CASES = "as drawn, not aligned", "as drawn", "in a random pose", "the same, with a deck and no design"


def outcomes(folder: Path) -> Iterator[list[tuple[float, bool, bool, float]]]:
    """For each deck and case: the error, whether a wire was flagged, whether the model was moved, and the seconds."""
    for number, deck in enumerate(sorted(folder.glob("*.nec"))):
        print(deck.stem, file=sys.stderr, flush=True)
        with TemporaryDirectory() as name:
            try:
                data = solved_by_nec(deck, Path(name))
            except (Refused, mcviewer.InputError):
                continue
            truth, found = data.reference.dipoles, []
            if len(truth.points) > len(data.wires):
                # Its patches are no part of its wires.
                continue
            data = replace(data, far_field=data.measurements.select(data.measurements.frequency_numbers == 1))
            pose = ranges.random_pose(SEED + number, 2 * np.pi / truth.wavenumbers[1], truth.ground is not None)
            for case, one in zip(CASES, (Pose(), Pose(), pose, pose), strict=True):
                support, started = Path(name, "deck.nec" if case == CASES[3] else "deck.out"), perf_counter()
                result = mcviewer.reconstruct(
                    ranges.out_of_place(data, one),
                    "adaptive",
                    support=support,
                    align="none" if case == CASES[0] else None,
                ).results["adaptive"]
                error = float(current_errors(result.field.dipoles, one.of_dipoles(truth))[0])
                found.append(
                    (error, bool(result.wires().flagged), not result.setup.is_perfect, perf_counter() - started)
                )
        yield found


def main(folder: Path) -> None:
    rows = []
    for case, figures in zip(CASES, np.transpose(list(outcomes(folder)), (1, 2, 0)), strict=True):
        errors, flagged, moved, seconds = figures
        counts = "–" if case == CASES[3] else int(flagged.sum()), int(moved.sum())
        spread = f"{np.median(errors):.3f}", f"{errors.max():.3f}"
        rows.append([case, len(errors), *spread, *counts, f"{np.median(seconds):.1f}"])
    print_table(["antenna", "decks", "median error", "worst", "with a false flag", "moved", "median seconds"], rows)
