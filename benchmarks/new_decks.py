"""Wire antennas of twelve common kinds with random sizes and poses. A new seed gives decks that no tuning has seen."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks import decks

# The constants were chosen on the decks of seed 0.
SEEDS = 1, 2
SEGMENTS_PER_WAVELENGTH = 36
SOIL, METAL = "GN 0 0 0 0 13 0.005", "GN 1"

Random = np.random.Generator
# Paths of corners, in wavelengths, and the ground's card. The first wire is fed: at its foot if it stands on a ground.
Shape = tuple[list[list], str]


def yagi(random: Random) -> Shape:
    count = random.integers(3, 9)
    places = np.r_[0, -0.2, np.cumsum(random.uniform(0.15, 0.32, count - 2))]
    halves = np.r_[0.236, 0.25, np.linspace(0.218, 0.205, count - 2)] * random.uniform(0.985, 1.015, count)
    return [[(x, -half, 0), (x, half, 0)] for x, half in zip(places, halves, strict=True)], ""


def quad(random: Random) -> Shape:
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * (
        aspect := random.uniform(0.8, 1.2),
        2 - aspect,
    )
    loops = (0, 0.131), (-random.uniform(0.12, 0.2), 0.138), (random.uniform(0.15, 0.25), 0.125)
    return [[(x, *(half * corner)) for corner in corners] for x, half in loops], ""


def moxon(random: Random) -> Shape:
    half, tail, gap = random.uniform(0.17, 0.19), random.uniform(0.045, 0.06), random.uniform(0.015, 0.025)
    back = -tail - gap - 0.07
    return [
        [(0, -half, 0), (0, half, 0), (-tail, half, 0)],
        [(0, -half, 0), (-tail, -half, 0)],
        [(-tail - gap, -half, 0), (back, -half, 0), (back, half, 0), (-tail - gap, half, 0)],
    ], ""


def helix(random: Random) -> Shape:
    turns, radius, pitch = random.integers(2, 5), random.uniform(0.14, 0.18), random.uniform(0.18, 0.26)
    angles = np.linspace(0, 2 * np.pi * turns, 18 * turns + 1)
    path = np.column_stack([radius * np.cos(angles), radius * np.sin(angles), pitch * angles / (2 * np.pi)])
    return [list(path[4:]), list(path[:5])], ""


def vee(random: Random) -> Shape:
    angle, lengths = random.uniform(0.5, 1.1), random.uniform(0.6, 1.5, 2)
    return [
        [(0, -0.02, 0), (0, 0.02, 0), (lengths[0] * np.cos(angle), lengths[0] * np.sin(angle), 0)],
        [(0, -0.02, 0), (lengths[1] * np.cos(angle), -lengths[1] * np.sin(angle), 0.1)],
    ], ""


def bent_wire(random: Random) -> Shape:
    steps = random.normal(size=(4, 3)) + np.array([1.2, 0, 0])
    steps *= random.uniform(0.2, 0.4, (4, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
    return [list(np.vstack([np.zeros(3), np.cumsum(steps, axis=0)]))], ""


def ground_plane(random: Random) -> Shape:
    count, droop = random.integers(2, 5), random.uniform(0.3, 0.9)
    angles = 2 * np.pi * np.arange(count) / count
    tips = 0.25 * np.column_stack(
        [np.cos(droop) * np.cos(angles), np.cos(droop) * np.sin(angles), 0 * angles - np.sin(droop)]
    )
    return [[(0, 0, 0), (0, 0, random.uniform(0.22, 0.3))], *([(0, 0, 0), tip] for tip in tips)], ""


def corner_reflector(random: Random) -> Shape:
    along = random.uniform(0.09, 0.13) * np.arange(-4, 5)
    rods = [[(abs(s) - random.uniform(0.3, 0.32), s, -0.32), (abs(s) - 0.31, s, 0.32)] for s in along]
    return [[(0, 0, -0.235), (0, 0, 0.235)], *rods], ""


def inverted_l(random: Random) -> Shape:
    height = random.uniform(0.1, 0.3)
    return [[(0, 0, 0), (0, 0, height), (*random.uniform(0.15, 0.5, 2), height * random.uniform(0.6, 1))]], METAL


def verticals(random: Random) -> Shape:
    feet = np.vstack([np.zeros(2), random.uniform(0.15, 0.35, (3, 2)) * [(1, 1), (-1, 1), (1, -1)]])
    return [[(x, y, 0), (x, y, random.uniform(0.22, 0.28))] for x, y in feet], METAL


def sloper(random: Random) -> Shape:
    top = np.array([0, 0, random.uniform(0.5, 0.9)])
    return [
        [top, top + np.array([random.uniform(0.4, 1), 0.1, -0.3])],
        list(top + np.array([(-0.2, -0.25, 0), (-0.2, 0.26, 0)])),
    ], SOIL


def delta_loop(random: Random) -> Shape:
    half, low = random.uniform(0.15, 0.2), random.uniform(0.15, 0.5)
    return [[(-half, 0, low), (half, 0, low), (0.03, random.uniform(0, 0.1), low + 0.3), (-half, 0, low)]], SOIL


KINDS: tuple[Callable[[Random], Shape], ...] = (
    *(yagi, quad, moxon, helix, vee, bent_wire, ground_plane, corner_reflector),
    *(inverted_l, verticals, sloper, delta_loop),
)


def deck_of(kind: Callable[[Random], Shape], seed: int) -> str:
    """At a wavelength of 1 m. Over a ground only the heading is random."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    paths, ground = kind(random)
    turn = Rotation.from_euler("z", random.uniform(0, 7)) if ground else Rotation.from_quat(random.normal(size=4))
    shift = random.uniform(-0.4, 0.4, 3) * (1, 1, not ground)
    wires = [turn.apply([start, end]) + shift for path in paths for start, end in pairwise(path)]
    counts = [int(np.linalg.norm(end - start) * SEGMENTS_PER_WAVELENGTH / 2) * 2 + 1 for start, end in wires]
    stands = bool(ground) and abs(wires[0][0, 2]) < 1e-9
    cards = [f"CM {kind.__name__}, seed {seed}", "CE"]
    for tag, (wire, count) in enumerate(zip(wires, counts, strict=True), 1):
        cards.append(f"GW {tag} {count} {' '.join(f'{x:.5f}' for x in wire.ravel())} 0.001")
    cards += [f"GE {int(stands)}", *[ground] * bool(ground), f"EX 0 1 {1 if stands else counts[0] // 2 + 1} 0 1 0"]
    return "\n".join([*cards, "FR 0 1 0 0 299.8 0", "EN\n"])


def write(folder: Path, seeds: tuple[int, ...] = SEEDS) -> None:
    for kind in KINDS:
        for seed in seeds:
            (folder / f"{kind.__name__}-{seed}.nec").write_text(deck_of(kind, seed))


def main() -> None:
    with TemporaryDirectory() as folder:
        write(Path(folder))
        decks.main(Path(folder))
