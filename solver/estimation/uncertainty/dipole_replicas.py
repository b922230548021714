"""Far fields like a measured one, but of a per-frequency current that is known: a reconstruction of it."""

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.sources.directions import Sensed


def replica(measured: Sensed, dipoles: Dipoles, random: np.random.Generator) -> Sensed:
    """The dipoles' field, with their misfit under new phases as its noise."""
    predicted, phases = radiate(dipoles, measured), random.uniform(0, 2 * np.pi, len(measured))
    return measured.with_values(predicted + (measured.values - predicted) * np.exp(1j * phases)[:, None])
