"""Scans as they really come: through a probe, on two planes, with no phase, and close above a board."""

import lzma
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

import mcviewer
from benchmarks.common import print_table
from benchmarks.scans import PATCH_COLUMNS, TRUE_DISTANCE, errors_up_to_a_factor, spread
from mcviewer.scene.trust import estimate_level
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.misfit import misfit
from tests import nec


def solved(data: mcviewer.Dataset | str, **settings: str | None) -> tuple[mcviewer.Result, float]:
    """With the processor's seconds."""
    started = process_time()
    return mcviewer.reconstruct(data, "adaptive", **settings).results["adaptive"], process_time() - started


def probes() -> Iterator[list[str]]:
    with TemporaryDirectory() as folder:
        deck = Path(nec.__file__).with_name("data") / "probe-antenna.nec"
        Path(folder, "a.out").write_text(nec.run(deck.read_text()))
        true = mcviewer.load(Path(folder, "a.out")).measurements
    true = true.select(true.directions[:, 2] > 0.707)
    for name, probe in ("a point", None), ("its pattern", "probe.out"):
        result, seconds = solved("probe-scan", probe=probe)
        yield [name, f"{errors_up_to_a_factor(radiate(result.field.dipoles, true), true)[0]:.3f}", f"{seconds:.0f}"]


def horns(folder: Path) -> Iterator[list[str]]:
    for path in sorted(folder.glob("*Plane 00.txt")):

        def planes(*numbers: str, first: Path = path) -> mcviewer.Dataset:
            return mcviewer.load([first.with_name(first.name.replace("00", n)) for n in numbers], component="Ex")

        listed, first_seconds = planes("07").scan, 0.0
        true = replace(listed, positions=listed.positions * (1, 1, TRUE_DISTANCE))
        for numbers, has_phase in (["00"], True), (["00", "10"], True), (["00", "04"], False), (["00", "10"], False):
            data = planes(*numbers)
            if not has_phase:
                data = replace(data, scan=data.scan.with_values(np.abs(data.scan.values) + 0j))
            result, seconds = solved(data)
            first_seconds = first_seconds or seconds
            errors = (spread(errors_up_to_a_factor(radiate(result.field.dipoles, one), one)) for one in (true, listed))
            source = " and ".join(numbers) + ", amplitudes alone" * (not has_phase)
            estimate = f"{result.metrics['estimated_error']:.2f}, {estimate_level(result)}"
            yield [path.name.split()[0], source, *errors, estimate, f"{seconds / first_seconds:.1f}"]


def microstrip(folder: Path) -> Iterator[list[str]]:
    scans = {}
    for path in folder.glob("Microstrip*.near.xz"):
        with TemporaryDirectory() as name:
            Path(name, "a.near").write_bytes(lzma.decompress(path.read_bytes()))
            scan = mcviewer.load(Path(name, "a.near"), map=PATCH_COLUMNS, length_unit="m", frequency=3e9)
        scans[path.name.split("_")[-1].split(".")[0]] = scan
    for source, target in (list(scans), list(scans)[::-1]) if len(scans) == 2 else ():
        result, other = solved(scans[source], support="z=0")[0], scans[target].scan
        error = misfit(other, radiate(result.field.dipoles, other))
        yield [source, target, f"{error:.3f}", f"{1e3 * result.details.get('resolution', np.nan):.1f}"]


def main(folder: Path) -> None:
    print_table(["the probe is taken for", "the pattern's error within 45°", "seconds"], probes())
    headings = "horn", "from planes", "plane 07 at its true place", "at its listed place", "estimate", "time"
    print_table(headings, horns(folder))
    print_table(["microstrip lines, from", "to", "error of H", "resolution, mm"], microstrip(folder))
