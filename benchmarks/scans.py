"""Near-field scans: measured horns and a patch array from a folder, NEC's Yagi, and the cost of a large scan."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import fft

import mcviewer
from benchmarks.antennas import peak_gigabytes, solve
from benchmarks.common import print_table
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import add_noise, spread_evenly
from tests import nec
from tests.scans import aperture_scan, nec_scan, plane

# The INPE files list the distance between their planes about 5% too long: every method predicts best at this share.
TRUE_DISTANCE = 0.95
SEEDS = 11, 12
THINNED = {0.3: ["adaptive"], 0.5: ["zero-fill", "aloha", "mc-hankel", "adaptive"]}
# The patch array's files have no headings.
PATCH_COLUMNS = {"columns": "x,y,z,,,,,,,Hx_re,Hx_im,Hy_re,Hy_im,Hz_re,Hz_im"}


def spread(errors: np.ndarray | list[float]) -> str:
    return f"{np.median(errors):.3f}, worst {np.max(errors):.3f}"


def errors_up_to_a_factor(predicted: np.ndarray, scan: Scan) -> list[float]:
    """At each frequency. The analyser's gain and phase differ from one plane to the next."""
    pairs = ((predicted[rows].ravel(), scan.values[rows].ravel()) for rows in scan.rows_by_frequency())
    return [np.sqrt(1 - abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a) * np.vdot(b, b)).real) for a, b in pairs]


def by_plane_waves(near: Scan, far: Scan) -> np.ndarray:
    """The textbook's method, for one component on two square grids of z = const that lie above one another."""
    predicted = np.zeros_like(far.values)
    for part, rows in zip(near.by_frequency(), far.rows_by_frequency(), strict=True):
        count = round(len(part) ** 0.5)
        across = 2 * np.pi * fft.fftfreq(4 * count, np.ptp(part.positions[:, 0]) / (count - 1))
        along = np.sqrt(part.wavenumbers[0] ** 2 - across[:, None] ** 2 - across**2 + 0j)
        spectrum = fft.fft2(part.values[np.lexsort(part.positions.T)].reshape(count, count), along.shape)
        field = fft.ifft2(spectrum * np.exp(1j * along * (far.positions[0, 2] - part.positions[0, 2])))
        predicted[rows[np.lexsort(far.positions[rows].T)], 0] = field[:count, :count].ravel()
    return predicted


def horns(folder: Path) -> Iterator[list[str]]:
    for path in sorted(folder.glob("*Plane 00.txt")):
        near, name = mcviewer.load(path, component="Ex"), path.name.split()[0]
        listed = mcviewer.load(path.with_name(path.name.replace("00", "10")), component="Ex").scan
        far = replace(listed, positions=listed.positions * (1, 1, TRUE_DISTANCE))
        found = mcviewer.reconstruct(near, "adaptive").results["adaptive"].field.dipoles
        for where, scan in ("plane 10", far), ("plane 10 at its listed distance", listed):
            for method, values in ("adaptive", radiate(found, scan)), ("FFT", by_plane_waves(near.scan, scan)):
                yield [name, "all", method, where, spread(errors_up_to_a_factor(values, scan))]
        for rate, methods in THINNED.items():
            runs = [mcviewer.reconstruct(near, methods, rate=rate, seed=seed).results for seed in SEEDS]
            for method in methods:
                errors = [run[method].metrics["scan_error"] for run in runs]
                yield [name, f"{rate:.0%}", method, "the points left out", spread(errors)]
            errors = [errors_up_to_a_factor(radiate(run["adaptive"].field.dipoles, far), far) for run in runs]
            yield [name, f"{rate:.0%}", "adaptive", "plane 10", spread(np.ravel(errors))]


def patch_array(folder: Path) -> Iterator[list[str]]:
    if len(paths := sorted(folder.glob("Patch*.near"))) == 2:
        upper, lower = (mcviewer.load(path, map=PATCH_COLUMNS, length_unit="m", frequency=2e9) for path in paths)
        found = mcviewer.reconstruct(upper, "adaptive").results["adaptive"].field.dipoles
        yield [
            "patch array",
            "all",
            "adaptive",
            "H on the lower plane",
            f"{misfit(lower.scan, radiate(found, lower.scan)):.3f}",
        ]


@one_blas_thread()
def yagis() -> Iterator[list[str]]:
    figures = []
    for seed in 6, 7, 8:
        antenna = nec.yagi(seed, megahertz=(300.0,), offset=(0.05, 0.1, -0.05))
        solution, scan = nec_scan(antenna, 1.5 * spread_evenly(162))
        found, pattern = solve(scan, Domain())[0], solution.measurements
        figures.append((misfit(pattern, radiate(found, pattern)), current_errors(found, solution.truth)[0]))
    for what, errors in zip(("the pattern", "the current"), np.transpose(figures), strict=True):
        yield ["NEC's Yagi", "162 on a sphere", "adaptive", what, f"{np.median(errors):.4f}, worst {errors.max():.4f}"]


@one_blas_thread()
def large_job(count: int) -> list[str]:
    wavenumbers = 2 * np.pi * np.linspace(0.8, 1, 10)
    seconds = solve(add_noise(aperture_scan(plane(count, 0.45, 3.0), wavenumbers=wavenumbers), 40, 0), Domain())[1]
    return [f"{count} × {count} points at 10 frequencies", f"{seconds:.0f}", f"{peak_gigabytes():.2f}"]


def main(folder: Path) -> None:
    rows = (row for part in (horns(folder), patch_array(folder), yagis()) for row in part)
    print_table(["scan", "points", "method", "error of", "median"], rows)
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(["scan", "seconds", "peak GB"], pool.map(large_job, (63, 200)))
