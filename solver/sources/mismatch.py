"""Ways in which the truth can depart from the model that a method is given."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel, unit_polarization
from mcviewer.solver.model.measurements import Measurements, transverse_bases
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources.sampling import Stream, generator
from mcviewer.solver.sources.shapes import Blob


def tilted(model: LatticeModel, degrees: float, seed: int) -> tuple[float, float, float]:
    """p, turned by an angle towards a direction that the seed draws."""
    p, first, second = model.frame()
    tilt, azimuth = np.radians(degrees), generator(seed, Stream.TILT).uniform(0, 2 * np.pi)
    return unit_polarization(np.cos(tilt) * p + np.sin(tilt) * (np.cos(azimuth) * first + np.sin(azimuth) * second))


def f_term(far_field: FarField | OffLattice, share: float) -> np.ndarray:
    """The spectrum of an off-centre Gaussian f whose far field is `share` times the size of the given one."""
    model = far_field.model
    f = Blob(1, (0.1, -0.08, 0.05), (60, 60, 60)).coefficients(model.order, 1)
    spectrum = model.compose(f, np.zeros_like(f))
    return spectrum * (share * lattice.norm(far_field.values) / (lattice.norm(far_field.predict(spectrum)) or 1))


def miscalibrated(measurements: Measurements, side: float, degrees: float, delay: float, drift: float) -> np.ndarray:
    """The values behind a cable with a constant phase, and a `delay` as a share of the side.

    The gain rises evenly from 1 − `drift`/2 at the lowest frequency to 1 + `drift`/2 at the highest.
    """
    wavenumbers = measurements.wavenumbers
    across_band = (wavenumbers - wavenumbers.min()) / (np.ptp(wavenumbers) or 1) - 0.5
    factors = (1 + drift * across_band) * np.exp(1j * (np.radians(degrees) + wavenumbers * delay * side))
    return measurements.values * factors[:, None]


def mispointed(
    measurements: Measurements, degrees: float, seed: int, radiate: Callable[[Measurements], np.ndarray]
) -> np.ndarray:
    """The values if each direction was missed, at all its frequencies alike, by this root mean square angle."""
    directions, numbers = measurements.directions, measurements.direction_numbers
    draws = generator(seed, Stream.POINTING).standard_normal((numbers.max() + 1, 2)) * np.radians(degrees) / np.sqrt(2)
    missed = directions + np.einsum("mt,mtc->mc", draws[numbers], transverse_bases(directions))
    missed /= np.linalg.norm(missed, axis=1, keepdims=True)
    change = radiate(replace(measurements, directions=missed)) - radiate(measurements)
    # The probe has its two components across the direction that it believes in.
    return measurements.values + change - directions * np.sum(directions * change, axis=1, keepdims=True)
