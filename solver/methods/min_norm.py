"""min-norm: the real current in the cube that has the least norm and fits the data to their noise."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.methods import zero_fill
from mcviewer.solver.methods.adaptive import least_squares
from mcviewer.solver.methods.adaptive.terms import Term, scattered_terms
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.operators.conjugate_gradients import conjugate_gradients
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import Observation

# Even clean data are fitted only to this share of the current's mean power, which keeps the system well conditioned.
RIDGE = 1e-4
CG_STEPS, CG_TOLERANCE = 200, 1e-5


def solve(observation: Observation | OffLatticeObservation, parameters: Parameters) -> Iterator[Iterate]:
    model = observation.model
    if isinstance(observation, Observation):
        # Each sample gives one mode.
        yield Iterate(1, 1, lattice.symmetrize(model.project(observation.spectrum)).copy)
        return
    samples, variance = observation.far_field, assumed_variance(observation)
    terms, details = scattered_terms(samples), {"converged": True}
    spectrum = np.zeros((3, *lattice.cube_shape(model.order)), complex)
    for number, (name, term) in enumerate(terms.items()):
        yield Iterate(number + 1, len(terms), spectrum.copy, stage="fitting the samples")
        axes, components = _as_current(name, term, model)
        cubes, converged = _least_norm(components, variance or 0.0, model.order)
        spectrum += np.tensordot(axes.T, cubes, 1)
        details["converged"] &= converged
    yield Iterate(1, 1, model.project(spectrum).copy, details=details)


def _as_current(name: str, term: Term, model: LatticeModel) -> tuple[np.ndarray, Term]:
    """Some axes (C, 3), and the term as the components of J along them, since the norm is that of J."""
    if name == "J":
        return np.eye(3), term
    if name == "f":
        return model.p[None], term
    axes = model.frame()[1:]
    b = 1j * np.cross(model.p, term.positions) @ axes.T
    noise = term.noise * np.sum(np.abs(b) ** 2, axis=1) / 2
    return axes, replace(term, values=term.values * b, noise=noise, scale=term.scale * 2 * np.pi / model.side)


def _least_norm(term: Term, variance: float, order: int) -> tuple[np.ndarray, bool]:
    """The cubes (C, n, n, n), and whether they converged. The prior is white, with the power that the samples show."""
    radii = lattice.radii(order)
    shown = term.fit_power(variance, order).at(radii.clip(term.radii.min()))
    power = float(shown[radii <= term.radii.max()].mean())
    sampling = least_squares.Sampling(term, order)
    data = sampling.data_term(term.values / np.sqrt(power))
    data.weigh(1 / (variance * term.noise / power + RIDGE * term.crowding))
    right = data.residual(np.zeros((term.values.shape[1], *(sampling.size,) * 3), np.float32))
    fields, converged = conjugate_gradients(
        lambda u: data.hessian(u) + u, right, tolerance=CG_TOLERANCE, most_steps=CG_STEPS
    )
    return data.spectrum(fields) * (np.sqrt(power) * term.scale), converged


def memory(order: int, parameters: Parameters, samples: int = 0) -> int:
    return (
        least_squares.memory(order, samples, components=3, fits=1) if samples else zero_fill.memory(order, parameters)
    )
