"""Spherical scans: a measured dish from a folder, and the cost of a made-up one as it grows."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import mcviewer
from benchmarks import plain_sphere
from benchmarks.antennas import peak_gigabytes
from benchmarks.common import print_table
from mcviewer.data.dataset import Dataset
from mcviewer.io.support import read_surface
from mcviewer.io.writers.meshes import write_stl
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import pattern_errors
from mcviewer.solver.sources.directions import add_noise
from tests import dishes

READING = {"part": "near", "convention": "engineering"}
CASES = ("sphere-4.5deg.csv", True), ("sphere-4.5deg.csv", False), ("sphere-sparse.csv", True)
DIAMETERS = 10, 20, 50, 100


def error_on_finest(folder: Path, dipoles: Dipoles) -> float:
    """Each point counts for its share of the sphere."""
    finest = mcviewer.load(folder / "sphere-2.25deg.csv", **READING).scan
    assert finest is not None
    weights = np.hypot(*finest.positions[:, :2].T)
    wrong, whole = (
        weights @ np.abs(part[:, 0]) ** 2 for part in (radiate(dipoles, finest) - finest.values, finest.values)
    )
    return float(np.sqrt(wrong / whole))


def measured_job(folder: Path, name: str, on_meshes: bool) -> list[str]:
    """The time is that from the opened scan to the result with its error bar."""
    dataset, meshes = mcviewer.load(folder / name, **READING), sorted(map(str, folder.glob("*.obj")))
    assert dataset.scan is not None
    triangles = read_surface(meshes, None, "m").triangles
    started = perf_counter()
    result = mcviewer.reconstruct(dataset, "adaptive", support=meshes if on_meshes else None).results["adaptive"]
    seconds, gigabytes, started = perf_counter() - started, peak_gigabytes(), perf_counter()
    with one_blas_thread():
        plain = plain_sphere.solve(dataset.scan, triangles)
    plain_seconds = perf_counter() - started
    assert result.field.dipoles is not None
    errors = [f"{error_on_finest(folder, found):.3f}" for found in (result.field.dipoles, plain)]
    estimate = f"{result.metrics['estimated_error']:.2f}, of the {result.details['error_of']}"
    times = f"{seconds:.1f}", f"{seconds / plain_seconds:.1f}", f"{gigabytes:.2f}"
    return [f"{len(dataset.scan.probes):,}", "both meshes" if on_meshes else "none", *errors, estimate, *times]


def made_up_job(diameter: int) -> list[str]:
    """The product's own fast form makes these data, from other points than it solves on. So they show only the cost."""
    truth = dishes.currents(diameter, 0.1, 3 if diameter < 50 else 2)
    scan = dishes.sphere(2 * diameter, 180 / round(np.pi * 1.15 * diameter + 8))[2]
    scan = add_noise(scan.with_values(radiate(truth, scan)), 40, 0)
    dataset = Dataset("dish", None, scan=scan, source=SourceModel(PER_FREQUENCY))
    with TemporaryDirectory() as folder:
        triangles = np.concatenate([dishes.reflector(diameter, 40), dishes.feed_box(diameter)])
        write_stl(triangles.reshape(-1, 3), np.arange(3 * len(triangles)).reshape(-1, 3), Path(folder, "a.stl"), False)
        started = perf_counter()
        found = (
            mcviewer.reconstruct(dataset, "adaptive", support=Path(folder, "a.stl")).results["adaptive"].field.dipoles
        )
    seconds, gigabytes = perf_counter() - started, peak_gigabytes()
    assert found is not None
    each = f"{1e3 * seconds / len(scan):.2f}"
    return [
        str(diameter),
        f"{len(scan):,}",
        f"{seconds:.0f}",
        each,
        f"{gigabytes:.2f}",
        f"{pattern_errors(found, truth)[0]:.3f}",
    ]


def rows_of(job: object, *arguments: object) -> Iterator[list[str]]:
    """Each in a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        yield from pool.map(job, *arguments)  # type: ignore[arg-type]


def main(folder: Path) -> None:
    headings = "points", "support", "error", "plain loop's", "estimate", "seconds", "times the plain loop", "peak GB"
    print_table(headings, rows_of(measured_job, [folder] * len(CASES), *zip(*CASES, strict=True)))
    headings = "made-up dish, wavelengths", "readings", "seconds", "ms a reading", "peak GB", "error of the pattern"
    print_table(headings, rows_of(made_up_job, DIAMETERS))
