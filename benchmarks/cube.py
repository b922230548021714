"""How well the cube is found from the far field alone. It needs nec2c."""

from collections.abc import Callable, Iterator
from time import process_time

import numpy as np

from benchmarks.common import print_table
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.measurements import Measurements, spherical_bases
from mcviewer.solver.operators.forward import radiate
from tests import nec

DATA: dict[str, Callable[[Measurements], Measurements]] = {
    "sphere": lambda data: data,
    "10 dB": lambda data: nec.degrade(data, snr_db=10),
    "30%, 30 dB": lambda data: nec.degrade(data, 0.3, snr_db=30),
    "10%, 20 dB": lambda data: nec.degrade(data, 0.1, snr_db=20),
    "θ ≤ 120°, 30 dB": lambda data: nec.degrade(data, theta=120, snr_db=30),
    "θ ≤ 90°, 30 dB": lambda data: nec.degrade(data, theta=90, snr_db=30),
}


def _radiated(dipoles: Dipoles, step: float) -> Measurements:
    angles = np.radians(np.meshgrid(np.arange(step / 2, 180, step), np.arange(0, 360, step))).reshape(2, -1)
    directions = np.tile(spherical_bases(*angles)[:, 0], (len(dipoles.wavenumbers), 1))
    rows = Measurements(directions, np.repeat(dipoles.wavenumbers, angles.shape[1]), np.zeros_like(directions))
    return rows.with_values(radiate(dipoles, rows))


def _sources() -> Iterator[tuple[str, Measurements, np.ndarray]]:
    """Each name, far field, and the points that the cube must hold. The poses are not those of the tests."""
    for name, antenna, step in (
        ("inverted V", nec.inverted_v(21), 10),
        ("Yagi", nec.yagi(22), 10),
        ("Yagi, 12 λ out", nec.yagi(23, offset=(-8, 4, 7)), 10),
        ("helix", nec.helix(24), 10),
        ("4 × 4 array", nec.array(4, 25, dead=(1, 2)), 10),
        ("16 × 16 array, 2°", nec.array(16, flat=True, segments=3), 2),
    ):
        yield name, nec.solve(antenna, step).measurements, antenna.wires.reshape(-1, 3)
    rng = np.random.default_rng(0)
    speck = Dipoles(np.array([2 * np.pi]), rng.uniform(1, 1.05, (9, 3)), rng.normal(size=(1, 9, 3)) + 0j)
    yield "nine dipoles", _radiated(speck, 10), speck.points


def _measure(data: Measurements, points: np.ndarray) -> tuple[str, float]:
    started = process_time()
    cube = find_cube(data, Domain()).cube
    seconds = process_time() - started
    wavelength = 2 * np.pi / data.wavenumbers.max()
    spare = cube.side / 2 - np.abs(points - cube.center).max()
    return f"{cube.side / wavelength:.1f} ({spare / wavelength:+.2f})", seconds


@one_blas_thread()
def main() -> None:
    print("The side, and in brackets the least room between the source and a face, in shortest wavelengths.\n")
    rows = []
    for name, data, points in _sources():
        cells, seconds = zip(*(_measure(degrade(data), points) for degrade in DATA.values()), strict=True)
        extent = np.ptp(points, axis=0).max() * data.wavenumbers.max() / (2 * np.pi)
        rows.append([name, f"{extent:.2f}", *cells, f"{max(seconds):.1f}"])
    print_table(["source", "extent", *DATA, "most CPU seconds"], rows)

    antenna = nec.yagi(22, np.linspace(260, 320, 20))
    truth, points = nec.solve(antenna, 90).truth, antenna.wires.reshape(-1, 3)
    timed = [(len(data), *_measure(data, points)) for data in (_radiated(truth, step) for step in (10, 1))]
    print_table(
        ["samples of a Yagi at 20 frequencies", "side", "relative time"],
        [(f"{count:,}", cell, f"{seconds / timed[0][2]:.1f}") for count, cell, seconds in timed],
    )
