"""The cubes f and g as two scalar problems, each with the noise of its own samples."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.methods.adaptive.radial_power import RadialPower
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import Observation


@dataclass(frozen=True, eq=False)
class Term:
    """Conjugate-symmetric `values` (n, n, n) on the mask `observed`, in units of `scale`.

    `noise` is each value's variance for a unit variance of H∞, and `gain` what a unit of it adds to |J̃|.
    """

    values: np.ndarray
    observed: np.ndarray
    noise: np.ndarray
    gain: np.ndarray
    scale: float

    def without(self, modes: np.ndarray) -> "Term":
        return replace(self, values=self.values * ~modes, observed=self.observed & ~modes)

    def inner(self, order: int) -> "Term":
        values, observed, noise, gain = (
            inner(cube, order) for cube in (self.values, self.observed, self.noise, self.gain)
        )
        return Term(values, observed, noise, gain, self.scale)


def inner(cube: np.ndarray, order: int) -> np.ndarray:
    """A view of the modes up to a lower order."""
    middle = lattice.order_of(cube)
    return cube[(slice(middle - order, middle + order + 1),) * 3]


def terms_of(observation: Observation) -> tuple[Term, Term]:
    model, far_field = observation.model, observation.far_field
    counts = np.zeros(observation.observed.shape)
    counts.flat[far_field.positions] = 1
    counts = (counts + lattice.mirror(counts)) * observation.observed
    # The origin sample's signal and noise are both epsilon0 times those of mode (1, 0, 0).
    f_gain = model.curl_gain.copy()
    f_gain[(model.order,) * 3] = 2 * np.pi / model.side * np.hypot(*model.p[1:])
    g_gain = model.curl_gain * lattice.radii(model.order) * (2 * np.pi / model.side)

    def term(values: np.ndarray, radiated: np.ndarray, gain: np.ndarray) -> Term:
        observed = (counts > 0) & (radiated > 0)
        values = lattice.symmetrize(values) * observed
        scale = float(np.abs(values).max()) or 1.0
        precision = np.where(observed, counts * (radiated * scale * model.side**3 / (4 * np.pi)) ** 2, np.inf)
        return Term(values / scale, observed, 1 / precision, gain, scale)

    f = observation.f * (model.kind == "mixed")
    return term(f, f_gain, np.ones_like(f_gain)), term(observation.g, g_gain, model.curl_gain)


def fit_power(term: Term, variance: float | None) -> tuple[np.ndarray, float]:
    """The likeliest smooth power spectrum at every mode, and the noise, which is fitted if `variance` is None."""
    order, seen = lattice.order_of(term.values), term.observed
    radii = lattice.radii(order)
    power, variance = RadialPower.fit(radii[seen], np.abs(term.values[seen]) ** 2, term.noise[seen], variance, order)
    return power.at(radii), variance
