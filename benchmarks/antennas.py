"""The per-frequency current on antennas that nec2c solves: accuracy, speed against the plain loop, and growth."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from time import process_time

import numpy as np
from scipy.spatial import KDTree

from benchmarks import plain_dipoles
from benchmarks.common import print_table
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.inference.posing import prepare
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import adaptive
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.operators.near_field import near_field
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.sources.directions import add_noise, spread_evenly, thin
from tests import nec

SEEDS = 6, 7, 8, 9
# The antenna of a seed, the share of the directions, the SNR in dB, and the largest θ.
CASES = {
    "Yagi, whole sphere": (nec.yagi, 1.0, None, 180),
    "inverted V, whole sphere": (nec.inverted_v, 1.0, None, 180),
    "Yagi, 30% at 30 dB": (nec.yagi, 0.3, 30, 180),
    "inverted V, 30% at 30 dB": (nec.inverted_v, 0.3, 30, 180),
    "helix, θ ≤ 120° at 30 dB": (nec.helix, 1.0, 30, 120),
    "4 × 4 array, 30% at 30 dB": (lambda seed: nec.array(4, seed, dead=(1, 2)), 0.3, 30, 180),
}
# What the plain loop is told of data with no added noise.
CLEAN_SNR_DB = 40


def solve(measurements: Measurements, domain: Domain) -> tuple[Dipoles, float]:
    """The current, and the processor's seconds."""
    started = process_time()
    found = last(adaptive.solve(prepare(measurements, domain, None, 0), Parameters())).snapshot()
    return found, process_time() - started


def degrade(whole: Measurements, case: str, seed: int) -> Measurements:
    _, rate, snr_db, theta = CASES[case]
    given = thin(whole.select(whole.directions[:, 2] >= np.cos(np.radians(theta)) - 1e-9), rate, seed)
    return given if snr_db is None else add_noise(given, snr_db, seed)


def relative(found: np.ndarray, true: np.ndarray) -> float:
    return float(np.linalg.norm(found - true) / np.linalg.norm(true))


def near_points(antenna: nec.Antenna) -> np.ndarray:
    """Points from λ/4 to λ/2 from the wires."""
    wires = np.linspace(antenna.wires[:, 0], antenna.wires[:, 1], 20).reshape(-1, 3)
    points = np.random.default_rng(0).uniform(wires.min(axis=0) - 0.5, wires.max(axis=0) + 0.5, (1000, 3))
    distances = KDTree(wires).query(points)[0]
    return points[(distances > 0.25) & (distances < 0.5)][:40]


def accuracy() -> None:
    rows = []
    for case, (build, *_) in CASES.items():
        figures = []
        for seed in SEEDS:
            antenna = build(seed)
            near = near_points(antenna)
            solution = nec.solve(antenna, near=near)
            whole = solution.measurements
            found = solve(degrade(whole, case, seed), Domain())[0]
            errors = current_errors(found, solution.truth)
            middle = len(errors) // 2
            near_error = relative(near_field(found, middle, near, nec.IMPEDANCE)[1], solution.near_h[middle])
            figures.append((errors[middle], errors.max(), relative(radiate(found, whole), whole.values), near_error))
        rows.append([case, *(f"{np.median(errors):.3f} ({errors.max():.3f})" for errors in np.transpose(figures))])
    print_table(
        ["median (worst)", "current error, middle frequency", "worst frequency", "whole pattern", "near H"], rows
    )


def speed() -> None:
    rows, seed = [], SEEDS[0]
    for case, (build, _, snr_db, _) in CASES.items():
        solution = nec.solve(build(seed))
        given = degrade(solution.measurements, case, seed)
        domain = find_cube(given, Domain())
        found, seconds = solve(given, domain)
        wavelength = 2 * np.pi / given.wavenumbers.max()
        spacing = float(np.clip(domain.cube.side / 14, wavelength / 10, wavelength / 6))
        started = process_time()
        plain = plain_dipoles.solve(given, domain.cube, spacing, snr_db or CLEAN_SNR_DB)
        plain_seconds = process_time() - started
        errors = (f"{current_errors(dipoles, solution.truth).mean():.3f}" for dipoles in (found, plain))
        rows.append([case, f"{seconds:.2f}", f"{plain_seconds:.2f}", f"{plain_seconds / seconds:.1f}", *errors])
    print_table(["data", "adaptive, s", "plain loop, s", "ratio", "mean error", "plain loop's"], rows)


def sample(truth: Dipoles, count: int) -> Measurements:
    directions = np.tile(spread_evenly(count), (len(truth.wavenumbers), 1))
    empty = Measurements(directions, truth.wavenumbers.repeat(count), np.zeros(directions.shape, complex))
    return add_noise(replace(empty, values=radiate(truth, empty)), 40, 0)


def yagi_currents(frequencies: int) -> Dipoles:
    return nec.solve(nec.yagi(megahertz=np.linspace(320, 280, frequencies)[::-1], offset=(0, 0, 0))).truth


def growth() -> None:
    rows = []
    jobs = [(5, 600, 1.5), (20, 600, 1.5), (5, 6000, 1.5), (5, 60000, 1.5)]
    for frequencies, count, side in jobs + [(1, 6000, side) for side in (1.5, 3.0, 5.0)]:
        seconds = solve(sample(yagi_currents(frequencies), count), Domain((0, 0, 0), side))[1]
        rows.append([frequencies, count, f"{side * 320 / 300:.1f}", f"{seconds:.1f}"])
    print_table(["frequencies", "directions", "side in wavelengths", "seconds"], rows)


def peak_gigabytes() -> float:
    """Of this process, on Linux. The figure of getrusage would include the peak of the process that started it."""
    words = Path("/proc/self/status").read_text().split()
    return int(words[words.index("VmHWM:") + 1]) / 2**20


def planar_array(count: int, directions: int) -> tuple[Dipoles, Measurements, np.ndarray]:
    """count × count dipoles 0.6 λ apart, their pattern over the sky at 40 dB, and the numbers of 20 that are dead."""
    points = np.column_stack([0.6 * np.indices((count, count)).reshape(2, -1).T - 0.3 * count, np.zeros(count**2)])
    feeds, dead = np.ones(count**2, complex), np.random.default_rng(0).choice(count**2, 20, replace=False)
    feeds[dead] = 0
    truth = Dipoles(np.array([2 * np.pi]), points, np.outer(feeds, [0, 1, 0])[None])
    whole = sample(truth, 2 * directions)
    return truth, whole.select(whole.directions[:, 2] > 0), dead


def dead_found(found: Dipoles, truth: Dipoles, dead: np.ndarray) -> int:
    """How many of the weakest elements are the dead ones."""
    pairs = KDTree(truth.points).sparse_distance_matrix(KDTree(found.points), 0.6, output_type="coo_matrix")
    pairs.data = np.exp(-0.5 * (pairs.data / 0.2) ** 2)
    weakest = np.argsort(np.linalg.norm(pairs @ found.moments[0], axis=1))[: len(dead)]
    return len(set(weakest) & set(dead))


@one_blas_thread()
def large_job(name: str) -> list[str]:
    domain, remark = Domain(), ""
    if name.startswith("Yagi"):
        given = sample(truth := yagi_currents(20), 65_000)
    elif name.startswith("four"):
        one, corners = yagi_currents(1), 7.5 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
        truth = Dipoles(
            one.wavenumbers, (corners[:, None] + one.points).reshape(-1, 3), np.tile(one.moments, (1, 4, 1))
        )
        given = sample(truth, 40_000)
    else:
        count = int(name.split()[0])
        (truth, given, dead), domain = planar_array(count, round(8.7 * count**2)), Domain(support=Plane(2, 0.0))
    found, seconds = solve(given, domain)
    gigabytes = peak_gigabytes()
    if domain.support:
        started = process_time()
        plain_dipoles.solve_on_plane(given, 0.6 * count + 1)
        ratio = seconds / (process_time() - started)
        remark = (
            f"{dead_found(found, truth, dead)} of 20 dead found, in {ratio:.1f} times a plain FINUFFT and LSQR loop"
        )
    return [name, f"{seconds:.0f}", f"{gigabytes:.2f}", f"{current_errors(found, truth).max():.3f}", remark]


def memory() -> None:
    names = (
        "Yagi, 65,000 directions at 20 frequencies",
        "16 × 16 array on its plane",
        "48 × 48 array on its plane",
        "168 × 168 array on its plane, 100 λ across",
        "four Yagis at the corners of a cube of 16 λ",
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(["job", "seconds", "peak GB", "worst current error", ""], pool.map(large_job, names))


@one_blas_thread()
def main() -> None:
    accuracy()
    speed()
    growth()
    memory()
