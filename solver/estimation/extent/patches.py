"""Small groups of neighbouring directions. Each shows the source's outline from one side, whatever its size."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.measurements import Measurements, transverse_bases

PATCH_SIZE = 72
# Thinning stops at about this many directions.
FEWEST_DIRECTIONS = 2 * PATCH_SIZE


@dataclass(frozen=True, eq=False)
class Patch:
    """`wavevectors` (n, 3) of one frequency, the `values` (2, n) along θ̂ and φ̂, and those `bases` (2n, 3)."""

    wavevectors: np.ndarray
    values: np.ndarray
    bases: np.ndarray

    def about(self, center: np.ndarray) -> np.ndarray:
        return self.values * np.exp(1j * (self.wavevectors @ center))


def shuffled(sphere: Measurements) -> Measurements:
    """In an order that looks random and depends on the directions alone, so that the file's order changes nothing."""
    scatter = np.sin(sphere.directions.round(6) @ (12.9898, 78.233, 37.719) + sphere.wavenumbers.round(6)) * 43758.5453
    return sphere.select(np.argsort(scatter % 1))


def thinned(sphere: Measurements, spacing: float) -> Measurements:
    """The first direction in each cell of `spacing` radians, or of less if too few would remain."""
    while spacing > 1e-5 and len(sphere) > FEWEST_DIRECTIONS:
        cells = np.floor(sphere.directions / spacing + 0.37).astype(np.int64)
        rows = np.unique(cells @ (1, 2**20, 2**40), return_index=True)[1]
        if len(rows) >= FEWEST_DIRECTIONS:
            return sphere.select(np.sort(rows))
        spacing /= 1.3
    return sphere


def choose_patches(spheres: list[Measurements], count: int) -> list[Patch]:
    """Up to `count`, from each frequency in turn, and more often where the field is strong."""
    rng = np.random.default_rng(0)
    chances = [np.linalg.norm(sphere.values, axis=1) for sphere in spheres]
    patches: list[Patch] = []
    while len(patches) < count and any(chance.any() for chance in chances):
        for sphere, chance in zip(spheres, chances, strict=True):
            if len(patches) < count and chance.any():
                middle = sphere.directions[rng.choice(len(sphere), p=chance / chance.sum())]
                rows = np.argsort(-sphere.directions @ middle)[:PATCH_SIZE]
                # The outer half may be the middle of another patch, so that patches overlap and leave no seams.
                chance[rows if len(rows) == len(sphere) else rows[: PATCH_SIZE // 2]] = 0
                patches.append(_patch(sphere.select(rows)))
    return patches


def _patch(rows: Measurements) -> Patch:
    bases = transverse_bases(rows.directions).swapaxes(0, 1)
    return Patch(rows.wavevectors, (bases * np.cross(rows.values, rows.directions)).sum(axis=2), bases.reshape(-1, 3))
