"""Seeded families of random sources, none of which has a symmetry."""

from collections.abc import Callable

import numpy as np

from mcviewer.solver.sources.sampling import Stream, generator
from mcviewer.solver.sources.shapes import Ball, Blob, Box, Dipole, Shape, Source, Triple

Terms = tuple[list[Shape], list[Shape]]


def _triple(values: np.ndarray) -> Triple:
    return float(values[0]), float(values[1]), float(values[2])


def _amplitude(random: np.random.Generator) -> float:
    return float(random.uniform(0.5, 1.5) * random.choice([-1, 1, 1]))


def _blobs(random: np.random.Generator) -> Terms:
    def blobs(count: int, weight: float) -> list[Shape]:
        return [
            Blob(
                weight * _amplitude(random),
                _triple(random.uniform(-0.2, 0.2, 3)),
                _triple(random.uniform(50, 150) * random.uniform(0.7, 1.4, 3)),
            )
            for _ in range(count)
        ]

    return blobs(int(random.integers(2, 5)), 1), blobs(int(random.integers(1, 4)), 0.1)


def _shapes(random: np.random.Generator) -> Terms:
    shapes: list[Shape] = []
    for place in range(random.integers(2, 5)):
        amplitude, center = _amplitude(random), _triple(random.uniform(-0.25, 0.25, 3))
        if place % 2:
            shapes.append(Box(amplitude, center, _triple(random.uniform(0.12, 0.4, 3))))
        else:
            shapes.append(Ball(amplitude, center, float(random.uniform(0.08, 0.2))))
    return shapes, []


def _dipoles(random: np.random.Generator) -> Terms:
    def dipoles(count: int, weight: float) -> list[Shape]:
        return [Dipole(weight * _amplitude(random), _triple(random.uniform(-0.35, 0.35, 3))) for _ in range(count)]

    return dipoles(int(random.integers(4, 11)), 1e-3), dipoles(int(random.integers(0, 3)), 2e-5)


FAMILIES: dict[str, Callable[[np.random.Generator], Terms]] = {"blobs": _blobs, "shapes": _shapes, "dipoles": _dipoles}


def draw(family: str, seed: int) -> Source:
    random = generator(seed, Stream.SOURCE)
    polarization = _triple(random.standard_normal(3))
    f, g = FAMILIES[family](random)
    return Source(polarization, "mixed", tuple(f), tuple(g))
