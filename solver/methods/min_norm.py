"""min-norm off the lattice: the real current in the cube that has the least norm and fits the data to their noise."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.methods.adaptive import least_squares, scattered_terms
from mcviewer.solver.methods.adaptive.least_squares import DataTerm, Sampling
from mcviewer.solver.methods.adaptive.scattered_terms import ScatteredTerm
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

# Even clean data are fitted only to this share of the current's mean power, which keeps the system well conditioned.
RIDGE = 1e-4
CG_STEPS, CG_TOLERANCE = 200, 1e-5


def solve(observation: OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    model, samples = observation.model, scattered_terms.within_reach(observation.far_field)
    variance = assumed_variance(observation if observation.snr_is_stated else replace(observation, far_field=samples))
    terms = scattered_terms.terms_of(samples)
    spectrum = np.zeros((3, *lattice.cube_shape(model.order)), complex)
    details: dict[str, int] = {"converged": True}
    for number, (name, term) in enumerate(terms.items()):
        yield Iterate(number + 1, len(terms), spectrum.copy, stage=f"solving for {name}")
        axes, components = _as_current(name, term, model)
        cubes, converged = _least_norm(components, variance or 0.0, model.order)
        spectrum += np.tensordot(axes.T, cubes, 1)
        details["converged"] &= converged
    if beyond := len(observation.far_field) - len(samples):
        details["samples_beyond_order"] = beyond
    yield Iterate(1, 1, model.project(spectrum).copy, details=details)


def _as_current(name: str, term: ScatteredTerm, model: LatticeModel) -> tuple[np.ndarray, ScatteredTerm]:
    """Some axes (C, 3), and the term as the components of J along them, since the norm is that of J."""
    if name == "J":
        return np.eye(3), term
    if name == "f":
        return model.p[None], term
    axes = model.frame()[1:]
    b = 1j * np.cross(model.p, term.positions) @ axes.T
    noise = term.noise * np.sum(np.abs(b) ** 2, axis=1) / 2
    return axes, replace(term, values=term.values * b, noise=noise, scale=term.scale * 2 * np.pi / model.side)


def _least_norm(term: ScatteredTerm, variance: float, order: int) -> tuple[np.ndarray, bool]:
    """The cubes (C, n, n, n), and whether they converged. The prior is white, with the power that the samples show."""
    radii = lattice.radii(order)
    shown = term.fit_power(variance, order)[0].at(radii.clip(term.radii.min()))
    power = float(shown[radii <= term.radii.max()].mean())
    sampling = Sampling(term, order)
    data = DataTerm(sampling, term.values / np.sqrt(power))
    data.weigh(1 / (variance * term.noise / power + RIDGE * term.crowding))
    fields, converged = conjugate_gradients(
        lambda u: data.hessian(u) + u, data.right_side, tolerance=CG_TOLERANCE, most_steps=CG_STEPS
    )
    return sampling.grid.spectrum(fields, order) * (np.sqrt(power) * term.scale), converged


def memory(order: int, parameters: Parameters, samples: int) -> int:
    return least_squares.memory(order, samples, components=3, fits=1)
