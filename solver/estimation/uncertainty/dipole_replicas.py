"""Far fields like a measured one, but of a per-frequency current that is known: a reconstruction of it."""

from dataclasses import replace

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.forward import radiate


def replica(measured: Measurements, dipoles: Dipoles, random: np.random.Generator) -> Measurements:
    """The dipoles' field, with their misfit under new phases as its noise."""
    predicted, phases = radiate(dipoles, measured), random.uniform(0, 2 * np.pi, len(measured))
    return replace(measured, values=predicted + (measured.values - predicted) * np.exp(1j * phases)[:, None])
