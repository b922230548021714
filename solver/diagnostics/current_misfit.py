"""A misfit in which each sample counts as its mode does in the current."""

import numpy as np

from mcviewer.solver.physics import lattice
from mcviewer.solver.sources.static_samples import Samples


def current_misfit(samples: Samples, spectrum: np.ndarray) -> float:
    """The relative error of the J̃ across k, which is H∞ over κ. The far field itself stresses the high modes."""
    # The samples within a step of the origin all see its mode, and would otherwise count for their noise alone.
    wavenumbers = np.maximum(np.linalg.norm(samples.wavevectors, axis=1), 2 * np.pi / samples.model.side)[:, None]
    return lattice.relative((samples.predict(spectrum) - samples.values) / wavenumbers, samples.values / wavenumbers)
