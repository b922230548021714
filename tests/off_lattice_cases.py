"""Samples off the lattice, from closed forms and from Meep, for the tests and the benchmarks."""

import json
from dataclasses import replace

import numpy as np

import mcviewer
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.sources.shapes import Blob, Source
from mcviewer.solver.sources.sweeps import Sweep
from tests.support import DATA


def random_directions(count, seed=0):
    directions = np.random.default_rng(seed).standard_normal((count, 3))
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def measure(source, directions, wavenumbers):
    directions, wavenumbers = np.tile(directions, (len(wavenumbers), 1)), np.repeat(wavenumbers, len(directions))
    return OffLattice(directions, wavenumbers, source.far_field(directions * wavenumbers[:, None]), source.model())


def swept(source, sweep=None, seed=0):
    model = source.model()
    layout = (sweep or Sweep()).samples(model.side, model.order, seed)
    return OffLattice(layout.directions, layout.wavenumbers, source.far_field(layout.wavevectors), model)


def transverse(samples):
    radial = (samples.directions * samples.values).sum(axis=1, keepdims=True)
    return replace(samples, values=samples.values - samples.directions * radial)


def meep_in_another_cube(rate, seed, side=1.13, center=(0.03, -0.02, 0.04)):
    """Some of meep-a's samples, none of which lies on this cube's lattice, and the exact spectrum in that cube."""
    described = json.loads((DATA / "meep-a.json").read_text())
    f, g = (
        tuple(Blob(b["amplitude"], np.subtract(b["center"], center), b["alpha"]) for b in described[name])
        for name in "fg"
    )
    source = Source(described["p"], "mixed", f, g, side, order=7)
    samples = OffLattice.of(mcviewer.load("meep-a").far_field.measurements.about(center), source.model())
    return samples.select(np.random.default_rng(seed).random(len(samples)) < rate), source.spectrum()
