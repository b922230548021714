"""Small groups of neighbouring directions. Each shows the source's outline from one side, whatever its size."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import FarFieldForward

PATCH_SIZE = 72
# Thinning stops at about this many directions.
FEWEST_DIRECTIONS = 2 * PATCH_SIZE


@dataclass(frozen=True, eq=False)
class Patch:
    """The readings `values` (2, n) of one frequency, and the `rays` of the forward that gives them."""

    values: np.ndarray
    rays: list[tuple[np.ndarray, np.ndarray]]

    @property
    def wavevectors(self) -> np.ndarray:
        """Those of the direct ray: (n, 3)."""
        return self.rays[0][0]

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


def choose_patches(spheres: list[Measurements], count: int, ground: Ground | None) -> list[Patch]:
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
                patches.append(_patch(sphere.select(rows), ground))
    return patches


def _patch(rows: Measurements, ground: Ground | None) -> Patch:
    forward = FarFieldForward(rows.directions, float(rows.wavenumbers[0]), ground)
    return Patch(forward.readings(rows.values).reshape(2, -1) * forward.wavenumber / (4 * np.pi), forward.rays)
