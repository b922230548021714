"""Samples off the lattice as values of f, g or J itself, each with its own noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.methods.adaptive.blending import NEGLIGIBLE
from mcviewer.solver.methods.adaptive.radial_power import RadialPower
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import PARALLEL, LatticeModel
from mcviewer.solver.model.sample_density import crowding
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.sources.static_samples import modes_of

# Samples count up to this many steps beyond the lattice's faces. Further out they say little of its modes.
MARGIN = 1.0


@dataclass(frozen=True, eq=False)
class ScatteredTerm:
    """`values` (M, C) of a transform over side³, in units of `scale`, at `positions` (M, 3) in the lattice's steps.

    They come from the samples `rows`. `noise` is each value's variance for a unit variance of H∞, and `gain` what a
    unit of it adds to |J̃|. Of a `transverse` term only the part across each position is known.
    """

    rows: np.ndarray
    positions: np.ndarray
    values: np.ndarray
    noise: np.ndarray
    gain: np.ndarray
    scale: float
    transverse: bool = False

    @cached_property
    def radii(self) -> np.ndarray:
        return np.linalg.norm(self.positions, axis=1)

    @cached_property
    def crowding(self) -> np.ndarray:
        return crowding(self.positions)

    def select(self, kept: np.ndarray) -> "ScatteredTerm":
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "positions", "values", "noise", "gain")}
        return replace(self, **arrays)

    def seen(self, values: np.ndarray) -> np.ndarray:
        """The part of a transform (M, C) that these samples show."""
        if not self.transverse:
            return values
        return values - self.positions * ((self.positions * values).sum(axis=1) / self.radii**2)[:, None]

    def fit_power(self, variance: float | None, order: int) -> tuple[RadialPower, float]:
        components = 2 if self.transverse else self.values.shape[1]
        power = np.sum(np.abs(self.values) ** 2, axis=1) / components
        return RadialPower.fit(self.radii, power, self.noise, variance, order)


def within_reach(samples: OffLattice) -> OffLattice:
    """Without the samples that lie far beyond the lattice."""
    model = samples.model
    steps = np.abs(modes_of(samples)).max(axis=1)
    kept = steps <= model.order + MARGIN
    if not kept.any():
        raise InputError(
            f"every sample lies beyond the modes of order {model.order} in a cube of side {model.side:g}; "
            f"check the side and its unit, or raise the order to {np.ceil(steps.max()):.0f}"
        )
    return samples if kept.all() else samples.select(kept)


def terms_of(samples: OffLattice) -> dict[str, ScatteredTerm]:
    """The model's terms, "f" and "g" or else "J", but for those that are zero."""
    model = samples.model
    # H∞ = (i a³/4π) k × J̃, and `unit` is the size of the J̃ across k that gives a unit of it.
    unit = 4 * np.pi / (model.side**3 * samples.wavenumbers)
    across = 1j * unit[:, None] * np.cross(samples.directions, samples.values)
    positions = modes_of(samples)
    terms = {}

    def add(name: str, rows: np.ndarray, values: np.ndarray, radiated: np.ndarray, gain: np.ndarray) -> None:
        """A unit of the term adds `radiated` to the J̃ across k, and `values` are that many times too large."""
        if np.abs(values).max() > NEGLIGIBLE * np.abs(across).max():
            # Noise can make a sample that hardly radiates huge, so the scale comes from those that radiate well.
            scale = float(np.max(np.abs(values).max(axis=1) / np.maximum(radiated, 0.1 * np.median(radiated))))
            size = radiated * scale
            noise = (unit[rows] / size) ** 2
            terms[name] = ScatteredTerm(rows, positions[rows], values / size[:, None], noise, gain, scale, name == "J")

    if model.kind == FREE:
        add("J", np.arange(len(samples)), across, np.ones(len(samples)), np.ones(len(samples)))
        return terms
    normals = np.cross(model.p, samples.directions)
    sines = np.linalg.norm(normals, axis=1)
    rows = np.flatnonzero(sines > PARALLEL)
    if not len(rows):
        raise InputError("no sample can be used, since every direction is parallel to p; raise the rate or check p")
    sines, curl_gain = sines[rows], (sines * samples.wavenumbers)[rows]
    if model.kind == "mixed":
        add("f", rows, (across[rows] @ model.p / sines)[:, None], sines, np.ones(len(rows)))
    add("g", rows, (-1j * (across * normals).sum(axis=1)[rows] / sines)[:, None], curl_gain, curl_gain)
    return terms


def compose(model: LatticeModel, cubes: dict[str, np.ndarray]) -> np.ndarray:
    """The spectrum whose terms are these, each (C, n, n, n)."""
    if "J" in cubes:
        return cubes["J"]
    zero = np.zeros((1, *lattice.cube_shape(model.order)))
    return model.compose(cubes.get("f", zero)[0], cubes.get("g", zero)[0])
