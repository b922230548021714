"""The horns' apertures against their nearest measured plane, and a faulty patch array against the healthy one."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

import mcviewer
from benchmarks.common import print_table
from benchmarks.scans import PATCH_COLUMNS, TRUE_DISTANCE, errors_up_to_a_factor, spread
from mcviewer.pipeline.derived.aperture import aperture_of
from mcviewer.solver.model.domain import Plane


def apertures(folder: Path) -> Iterator[list[str]]:
    """The middle is the half of the scan's width, each way."""
    for path in sorted(folder.glob("*Plane 00.txt")):
        near = mcviewer.load(path, component="Ex").scan
        far = mcviewer.load(path.with_name(path.name.replace("00", "04")), component="Ex")
        done = mcviewer.reconstruct(far, "adaptive", grid=21)
        across = near.positions[:, :2] - near.positions[:, :2].mean(axis=0)
        near = near.select((np.abs(across) <= np.abs(across).max(axis=0) / 2 + 1e-9).all(axis=1))
        row, height = [path.name.split()[0]], far.scan.positions[0, 2]
        for share in 1, TRUE_DISTANCE:
            values, plane = np.zeros_like(near.values), Plane(2, height - share * (height - near.positions[0, 2]))
            for rows in near.rows_by_frequency():
                found = aperture_of(done, done.results["adaptive"], near.wavenumbers[rows[0]], plane)
                read = RegularGridInterpolator(found.lines, found.fields[0].T, "cubic", False, 0)
                values[rows, 0] = read(near.positions[rows, :2])
            row.append(spread(errors_up_to_a_factor(values, near)))
        yield row


def patches(folder: Path) -> Iterator[list[str]]:
    good, unit = (
        mcviewer.load(path, map=PATCH_COLUMNS, length_unit="m", frequency=2e9)
        for path in (folder / f"Patch-antenna_array_{kind}2G_6.6mm.near" for kind in ("healthy_", ""))
    )
    gaps = np.abs(np.abs(unit.scan.values) - np.abs(good.scan.values))[:, 0]
    x, y, _ = 1e3 * unit.scan.positions[gaps.argmax()]
    yield ["where the two scans differ most", f"{x:.0f}, {y:.0f}", "", ""]
    result = mcviewer.reconstruct(unit, "adaptive", against=good, grid=21).results["adaptive"]
    for number, row in enumerate((result.changes or [])[:1], 1):
        x, y, _ = 1e3 * np.array(row["position"])
        yield [
            f"change {number} of {len(result.changes)}",
            f"{x:.0f}, {y:.0f}",
            row["change"],
            f"{row['deviations']:.0f}",
        ]


def main(folder: Path) -> None:
    print_table(["horn", "plane 00 from plane 04, at the listed distance", "at 0.95 of it"], apertures(folder))
    print_table(["patch array", "x and y, mm", "change", "deviations"], patches(folder))
