"""Ways in which the truth can depart from the model that a method is given."""

import numpy as np

from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.far_field import FarField
from mcviewer.solver.physics.lattice_model import LatticeModel, unit_polarization
from mcviewer.solver.sources.sampling import Stream, generator
from mcviewer.solver.sources.shapes import Blob


def tilted(model: LatticeModel, degrees: float, seed: int) -> tuple[float, float, float]:
    """p, turned by an angle towards a direction that the seed draws."""
    p, first, second = model.frame()
    tilt, azimuth = np.radians(degrees), generator(seed, Stream.TILT).uniform(0, 2 * np.pi)
    return unit_polarization(np.cos(tilt) * p + np.sin(tilt) * (np.cos(azimuth) * first + np.sin(azimuth) * second))


def f_term(far_field: FarField, share: float) -> np.ndarray:
    """The spectrum of an off-centre Gaussian f whose far field is `share` times the size of the given one."""
    model = far_field.model
    f = Blob(1, (0.1, -0.08, 0.05), (60, 60, 60)).coefficients(model.order, 1)
    spectrum = model.compose(f, np.zeros_like(f))
    return spectrum * (share * lattice.norm(far_field.values) / (lattice.norm(far_field.predict(spectrum)) or 1))
