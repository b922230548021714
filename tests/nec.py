"""Wire antennas with no symmetry, solved by nec2c: a far field and its true current from another program.

`solve(yagi())` is all that most tests need. Lengths are in metres, and the wavelength is near 1 m. The parser here
shares nothing with the product's reader.
"""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import c as LIGHT_SPEED
from scipy.spatial.transform import Rotation

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements

IMPEDANCE = 376.73
BAND = 280.0, 290.0, 300.0, 310.0, 320.0


@dataclass(frozen=True, eq=False)
class Antenna:
    """`wires` (W, 2 ends, 3), the `segments` of each, and `feeds` as (wire, segment, volts), both counted from 1."""

    comments: tuple[str, ...]
    wires: np.ndarray
    segments: tuple[int, ...]
    feeds: tuple[tuple[int, int, complex], ...]
    megahertz: tuple[float, ...]
    radius: float = 0.002
    cards: tuple[str, ...] = ()

    def posed(self, seed, offset=None, rotate=True):
        """Turned at random about its middle, which goes to `offset`, or else to a random place 0.5 m out."""
        rng = np.random.default_rng(seed)
        turn = Rotation.from_quat(rng.normal(size=4)).as_matrix() if rotate else np.eye(3)
        if offset is None:
            offset = rng.normal(size=3)
            offset *= 0.5 / np.linalg.norm(offset)
        middle = (self.wires.min(axis=(0, 1)) + self.wires.max(axis=(0, 1))) / 2
        return replace(self, wires=((self.wires - middle) @ turn.T + offset).round(5))

    def structure(self):
        """The cards up to the first frequency."""
        cards = [f"CM {comment}" for comment in self.comments] + ["CE"]
        for tag, (wire, count) in enumerate(zip(self.wires, self.segments, strict=True), 1):
            cards.append(f"GW {tag} {count} {' '.join(f'{x:.5f}' for x in wire.ravel())} {self.radius}")
        cards += ["GE 0", *self.cards]
        return cards + [f"EX 0 {tag} {at} 0 {volts.real:.5f} {volts.imag:.5f}" for tag, at, volts in self.feeds]

    def deck(self, step=10.0, theta=(0.0, 180.0), near=()):
        """With a pattern every `step` degrees, φ = 360° included, and E and H at the points `near`."""
        counts = round((theta[1] - theta[0]) / step) + 1, round(360 / step) + 1
        cards = self.structure()
        for megahertz in self.megahertz:
            cards += [
                f"FR 0 1 0 0 {megahertz:g} 0",
                f"RP 0 {counts[0]} {counts[1]} 1000 {theta[0]:g} 0 {step:g} {step:g}",
            ]
            for x, y, z in near:
                cards += [f"{kind} 0 1 1 1 {x:.6f} {y:.6f} {z:.6f} 0 0 0" for kind in ("NE", "NH")]
        return "\n".join([*cards, "EN", ""])


def yagi(seed=1, megahertz=BAND, offset=None):
    """A reflector, a driven element and three directors, on a boom of 0.95 m."""
    elements = (0.0, 0.51), (0.2, 0.47), (0.41, 0.43), (0.67, 0.42), (0.95, 0.41)
    wires = np.array([[(x, -length / 2, 0), (x, length / 2, 0)] for x, length in elements])
    comments = ("A five-element Yagi for 300 MHz, tilted and away from the origin.",)
    return Antenna(comments, wires, (21,) * 5, ((2, 11, 1),), tuple(megahertz)).posed(seed, offset)


def inverted_v(seed=2, megahertz=BAND, offset=None):
    """Two drooping arms of unequal length."""
    left, right = (-0.015, 0, 0), (0.015, 0, 0)
    wires = np.array([[(-0.29, 0, -0.26), left], [left, right], [right, (0.25, 0.04, -0.22)]])
    comments = ("An inverted V with unequal arms, tilted and away from the origin.",)
    return Antenna(comments, wires, (19, 1, 16), ((2, 1, 1),), tuple(megahertz)).posed(seed, offset)


def helix(seed=3, megahertz=BAND, offset=None, turns=5):
    """An axial-mode helix with no ground: 1 m around, with a pitch of 0.22 m, fed near one end."""
    angles = np.linspace(0, 2 * np.pi * turns, 36 * turns + 1)
    path = np.column_stack([np.cos(angles), np.sin(angles), 0.22 * angles]) / (2 * np.pi)
    wires = np.stack([path[:-1], path[1:]], axis=1)
    comments = ("An axial-mode helix in free space, tilted and away from the origin.",)
    return Antenna(comments, wires, (1,) * len(wires), ((9, 1, 1),), tuple(megahertz)).posed(seed, offset)


def array(n=4, seed=4, dead=None, late=None, flat=False, megahertz=(300.0,), offset=None, segments=None):
    """n × n dipoles along y, 0.55 m apart in x and 0.62 m in y. Element (i, j), counted from 0, is wire i·n + j.

    The `dead` one has an open feed, and the `late` one is fed 60° late. A `flat` array lies on a plane z = const.
    Large arrays get few segments, so that nec2c takes seconds, and their true current is then good to 2% only.
    """
    segments = segments or (21 if n <= 4 else 11 if n <= 8 else 5)
    places = list(np.ndindex(n, n))
    wires = np.array([[(0.55 * i, 0.62 * j - 0.235, 0), (0.55 * i, 0.62 * j + 0.235, 0)] for i, j in places])
    middle = segments // 2 + 1
    feeds, cards = [], []
    for tag, place in enumerate(places, 1):
        if place == dead:
            cards.append(f"LD 4 {tag} {middle} {middle} 1e6 0")
        else:
            feeds.append((tag, middle, np.exp(-1j * np.pi / 3) if place == late else 1))
    comments = (f"An array of {n} x {n} dipoles for 300 MHz, away from the origin.",)
    antenna = Antenna(comments, wires, (segments,) * n**2, tuple(feeds), tuple(megahertz), cards=tuple(cards))
    return antenna.posed(seed, offset, rotate=not flat)


@dataclass(frozen=True, eq=False)
class Solution:
    """All for exp(−iωt). The near fields are (F, P, 3), in V/m and A/m."""

    text: str
    measurements: Measurements
    truth: Dipoles
    near_e: np.ndarray
    near_h: np.ndarray


def solve(antenna, step=10.0, theta=(0.0, 180.0), near=()):
    text = run(antenna.deck(step, theta, near))
    wavenumbers = 2e6 * np.pi * np.array(antenna.megahertz) / LIGHT_SPEED
    patterns = [_pattern(table) for table in _tables(text, "RADIATION PATTERNS")]
    directions, values = (np.concatenate(part) for part in zip(*patterns, strict=True))
    measurements = Measurements(directions, np.repeat(wavenumbers, len(patterns[0][0])), values)

    points, spans = [], []
    for (start, end), count in zip(antenna.wires, antenna.segments, strict=True):
        span = (end - start) / count
        points += [start + (place + 0.5) * span for place in range(count)]
        spans += [span] * count
    currents = np.array([table[:, -4] - 1j * table[:, -3] for table in _tables(text, "CURRENTS AND LOCATION")])
    truth = Dipoles(wavenumbers, np.array(points), currents[:, :, None] * np.array(spans))

    near_e, near_h = (
        np.array([_phasors(table[0, 3:]) for table in _tables(text, title)]).reshape(len(wavenumbers), len(near), 3)
        for title in ("NEAR ELECTRIC FIELDS", "NEAR MAGNETIC FIELDS")
    )
    return Solution(text, measurements, truth, near_e, near_h)


def gain(antenna, theta, phi):
    """The total gain in dBi that NEC prints for one direction, at the antenna's first frequency."""
    cards = f"FR 0 1 0 0 {antenna.megahertz[0]:g} 0", f"RP 0 1 1 1000 {theta:.3f} {phi:.3f} 0 0", "EN", ""
    table = run("\n".join([*antenna.structure(), *cards])).split("RADIATION PATTERNS")[1]
    return float(re.search(r"^ +-?[\d.]+ +-?[\d.]+ +\S+ +\S+ +(\S+)", table, re.M)[1])


@cache
def run(deck):
    """The printout of any deck."""
    if not shutil.which("nec2c"):
        pytest.skip("nec2c is not installed")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.nec").write_text(deck)
        subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, check=True, capture_output=True)
        return Path(folder, "deck.out").read_text()


def radiate(dipoles, measurements):
    """H∞ of the dipoles, by the plain sum, at the directions and nearest frequencies of `measurements`."""
    values = np.zeros_like(measurements.values)
    for rows in measurements.rows_by_frequency():
        wavenumber, directions = measurements.wavenumbers[rows[0]], measurements.directions[rows]
        spectrum = (
            np.exp(-1j * wavenumber * directions @ dipoles.points.T) @ dipoles.moments[dipoles.place_of(wavenumber)]
        )
        values[rows] = 1j * wavenumber / (4 * np.pi) * np.cross(directions, spectrum)
    return values


def degrade(measurements, share=1.0, theta=180.0, snr_db=None, seed=0):
    """A random share of the directions up to `theta` degrees, with transverse noise at each frequency."""
    rng = np.random.default_rng(seed)
    numbers = measurements.direction_numbers
    kept = (rng.random(numbers.max() + 1) < share)[numbers]
    kept &= measurements.directions[:, 2] > np.cos(np.radians(theta)) - 1e-9
    data = measurements.select(np.flatnonzero(kept))
    if snr_db is not None:
        for rows in data.rows_by_frequency():
            noise = np.cross(data.directions[rows], rng.normal(size=(len(rows), 3, 2)) @ (1, 1j))
            data.values[rows] += noise * np.linalg.norm(data.values[rows]) / np.linalg.norm(noise) / 10 ** (snr_db / 20)
    return data


def _tables(text, title):
    """The rows of numbers under each such title."""
    for part in text.split(title)[1:]:
        rows = re.search(r"(?:^ *-?\d.*\n)+", part, re.MULTILINE)[0]
        yield np.loadtxt(re.sub("LINEAR|RIGHT|LEFT", "", rows).splitlines(), ndmin=2)


def _phasors(columns):
    """Pairs of magnitude and degrees, conjugated."""
    return columns[..., ::2] * np.exp(-1j * np.radians(columns[..., 1::2]))


def _pattern(table):
    at_pole = table[:, 0] % 180 == 0
    table = table[(table[:, 1] < 360) & (~at_pole | (table[:, 1] == 0))]
    theta, phi = np.radians(table[:, :2].T)
    outward = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    east = np.column_stack([-np.sin(phi), np.cos(phi), np.zeros_like(phi)])
    e_theta, e_phi = _phasors(table[:, -4:]).T
    electric = e_theta[:, None] * np.cross(east, outward) + e_phi[:, None] * east
    return outward, np.cross(outward, electric) / IMPEDANCE
