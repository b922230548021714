"""Samples as values of f, g or J itself, each with its own noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.radial_power import RadialPower
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import PARALLEL
from mcviewer.solver.model.sample_density import crowding
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import Observation
from mcviewer.solver.sources.static_samples import modes_of

# A term this much smaller than the current is rounding error of the other.
NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Term:
    """`values` (M, C) of a transform over side³, in units of `scale`, at `positions` (M, 3) in the lattice's steps.

    They come from the samples `rows`, or are the modes of those numbers. `noise` is each value's variance for a unit
    variance of H∞, and `gain` what a unit of it adds to |J̃|. Of a `transverse` term only the part across k is known.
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
        return np.ones(len(self.rows)) if self.positions.dtype.kind == "i" else crowding(self.positions)

    def select(self, kept: np.ndarray) -> "Term":
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "positions", "values", "noise", "gain")}
        return replace(self, **arrays)

    def fit_power(self, variance: float | None, order: int) -> RadialPower:
        components = 2 if self.transverse else self.values.shape[1]
        power = np.sum(np.abs(self.values) ** 2, axis=1) / components
        return RadialPower.fit(self.radii, power, self.noise, variance, order)


def lattice_terms(observation: Observation) -> dict[str, Term]:
    """The terms "f" and "g", but for those that are zero. Each has the mean of the samples at ℓ and −ℓ, at both."""
    model, terms, counts = observation.model, {}, observation.far_field.counts * observation.observed
    # The origin sample's signal and noise are both epsilon0 times those of mode (1, 0, 0).
    f_radiated = model.curl_gain.copy()
    f_radiated[(model.order,) * 3] = 2 * np.pi / model.side * np.hypot(*model.p[1:])
    g_radiated = model.curl_gain * lattice.radii(model.order) * (2 * np.pi / model.side)
    for name, cube, radiated, gain in (
        ("f", observation.f * (model.kind == "mixed"), f_radiated, np.ones(counts.shape)),
        ("g", observation.g, g_radiated, model.curl_gain),
    ):
        seen = counts * radiated > 0
        values = lattice.symmetrize(cube)[seen]
        if np.abs(values * gain[seen]).max(initial=0) > NEGLIGIBLE * np.abs(observation.spectrum).max():
            scale, positions = float(np.abs(values).max()), np.argwhere(seen) - model.order
            noise = (4 * np.pi / (radiated[seen] * scale * model.side**3)) ** 2 / counts[seen]
            terms[name] = Term(np.flatnonzero(seen), positions, values[:, None] / scale, noise, gain[seen], scale)
    return terms


def scattered_terms(samples: OffLattice) -> dict[str, Term]:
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
            terms[name] = Term(rows, positions[rows], values / size[:, None], noise, gain, scale, name == "J")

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
