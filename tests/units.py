"""Units of one array, each with its own measurement: python -m tests.units resources writes the two examples."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.sources.directions import add_noise, spread_evenly
from tests import nec

LATE = np.exp(1j * np.radians(40))


def uneven_feeds(random, count):
    return 10 ** (random.normal(0, 1, count) / 20) * np.exp(1j * np.radians(random.normal(0, 10, count)))


def units(seed, n=8, snr_db=35):
    """A good, a healthy and a faulty unit, and the places of the dead and the late element. The wavelength is 1 m.

    Each is measured in its own directions, with its own gain and phase. The good one lies on z = 0, and the others
    are up to 0.1 m out of place.
    """
    random = np.random.default_rng(seed)
    places = np.array([(0.55 * (i - n / 2), 0.62 * (j - n / 2), 0) for i, j in np.ndindex(n, n)])
    feeds, faults = uneven_feeds(random, n * n), random.choice(n * n, 2, replace=False)
    broken = feeds.copy()
    broken[faults] *= 0, LATE
    made = []
    for number, (name, drive) in enumerate([("good", feeds), ("healthy", feeds), ("faulty", broken)]):
        directions, shift = spread_evenly(10 * n * n + 37 * number), random.uniform(-0.06, 0.06, 3) * bool(number)
        gain = random.uniform(0.5, 2) * np.exp(1j * random.uniform(0, 7))
        moments = (gain * drive[:, None] * (0, 1, 0))[None]
        blank = Measurements(directions, np.full(len(directions), 2 * np.pi), np.zeros(directions.shape, complex))
        values = nec.radiate(Dipoles(np.array([2 * np.pi]), places + shift, moments), blank)
        samples = add_noise(replace(blank, values=values), snr_db, 3 * seed + number)
        made.append(Dataset(name, samples, unit="m", source=SourceModel(PER_FREQUENCY)))
    return *made, places[faults] + shift


def write_examples(folder):
    """The faulty unit's element (1, 4) is dead, and its element (4, 2) is 40° late."""
    random, antenna = np.random.default_rng(0), nec.array(6, flat=True, segments=7)
    feeds = uneven_feeds(random, 36)
    for name, faults, gain in ("good-unit", (1, 1), 1), ("faulty-unit", (0, LATE.conj()), 0.8j):
        volts = feeds.copy()
        volts[[10, 26]] *= faults
        driven = tuple((tag, at, volts[tag - 1]) for tag, at, _ in antenna.feeds if volts[tag - 1])
        samples = nec.solve(replace(antenna, feeds=driven), 6.0).measurements
        write_pattern(add_noise(replace(samples, values=gain * samples.values), 35, len(name)), folder / f"{name}.csv")


def write_pattern(samples, path):
    x, y, z = samples.directions.T
    theta, phi = np.arccos(z.clip(-1, 1)), np.arctan2(y, x)
    across = np.column_stack([-np.sin(phi), np.cos(phi), 0 * phi])
    electric = np.cross(samples.values, samples.directions).conj()
    parts = [np.sum(electric * unit, axis=1) for unit in (np.cross(across, samples.directions), across)]
    columns = [np.degrees(theta), np.degrees(phi) % 360, *np.column_stack(parts).view(float).T]
    megahertz = samples.wavenumbers * 299.792458 / (2 * np.pi)
    headings = "frequency [MHz],theta [deg],phi [deg],Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)"
    table = np.column_stack([megahertz, *columns])
    np.savetxt(
        path, table, ["%.6g"] * 3 + ["%.4g"] * 4, ",", header=f"# convention: exp(+jwt)\n{headings}", comments=""
    )


if __name__ == "__main__":
    write_examples(Path(sys.argv[1]))
