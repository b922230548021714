"""Arrays with faults, solved by nec2c, and their elements."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.elements import Element, Elements
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from tests import nec


def _taper(i, n):
    return 0.4 + 0.6 * np.sin(np.pi * (i + 0.5) / n) ** 2


# The volts of element (i, j) of n × n, for exp(+jωt) as in NEC. The steered beam is 30° from broadside.
FEEDS = {
    "uniform": lambda i, j, n: 1 + 0j,
    "steered": lambda i, j, n: np.exp(-1j * (1.5 * i + 0.95 * j)),
    "tapered": lambda i, j, n: _taper(i, n) * _taper(j, n) + 0j,
}


@cache
def faulty_array(n, dead, late, feed="uniform", step=5.0):
    """The dataset, with NEC's current as its reference, and the elements "i-j" with their design."""
    antenna = nec.array(n, dead=dead, late=late, flat=True, segments=11 if n <= 4 else 7)
    design = [FEEDS[feed](i, j, n) for i, j in np.ndindex(n, n)]
    feeds = tuple((tag, at, volts * design[tag - 1]) for tag, at, volts in antenna.feeds)
    solution = nec.solve(replace(antenna, feeds=feeds), step)
    rows = (
        Element(f"{i}-{j}", *wire.mean(axis=0).tolist(), 0, 0.47, 0, float(abs(v)), float(np.angle(v, deg=True)))
        for (i, j), wire, v in zip(np.ndindex(n, n), antenna.wires, design, strict=True)
    )
    reference, source = DipoleCurrent.of(solution.truth), SourceModel(PER_FREQUENCY)
    dataset = Dataset("array", solution.measurements, reference, unit="m", source=source, convention="engineering")
    return dataset, Elements(tuple(rows))


def moment_errors(dataset, diagnosis):
    """Each element's, in units of the mean of NEC's own moments."""
    truth, true = dataset.reference.dipoles, np.zeros_like(diagnosis.moments)
    np.add.at(true, KDTree(diagnosis.elements.boxes.centers).query(truth.points)[1], truth.moments[0])
    return np.linalg.norm(diagnosis.moments - true, axis=1) / np.linalg.norm(true, axis=1).mean()
