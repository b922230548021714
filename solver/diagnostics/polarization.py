"""What the data say about p. Only the curl model constrains it: there H∞ has no part along x̂ × p."""

import numpy as np
from scipy.linalg import eigh

from mcviewer.solver.errors import InputError
from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.far_field import FarField
from mcviewer.solver.physics.lattice_model import PARALLEL, unit_polarization

MIXED_NEEDS_P = (
    "p cannot be estimated under the mixed model: each sample has two transverse components and two unknowns, "
    "f and g, so every p fits equally well; give the polarization as X,Y,Z, or use the curl model"
)


def _directions(far_field: FarField) -> np.ndarray:
    return far_field.wavevectors / np.linalg.norm(far_field.wavevectors, axis=1, keepdims=True)


def unexplained(far_field: FarField) -> float:
    """The share of ‖H∞‖ that lies along x̂ × p. Noise alone puts a third of its power there."""
    across = np.cross(_directions(far_field), far_field.model.p)
    lengths = np.linalg.norm(across, axis=1)
    # Along p itself nothing is radiated, and such a sample takes no part.
    along = (across * far_field.values).sum(axis=1) / np.where(lengths > PARALLEL, lengths, np.inf)
    return lattice.relative(along, far_field.values)


def estimate(far_field: FarField) -> tuple[float, float, float]:
    """The p that leaves least unexplained. Its sign is arbitrary, and follows the far field's own model."""
    if far_field.model.kind != "curl":
        raise InputError(MIXED_NEEDS_P)
    directions = _directions(far_field)
    turned = np.cross(far_field.values / (np.abs(far_field.values).max() or 1), directions)
    # Shells that hold little but noise count for little.
    shells = np.unique(np.rint(np.linalg.norm(far_field.index, axis=1)), return_inverse=True)[1]
    power = np.bincount(shells, np.sum(np.abs(turned) ** 2, axis=1)) / np.bincount(shells) + 1e-300
    weights = (1.02 - power.min() / power)[shells, None]
    # Noise adds a multiple of the second matrix to the first, and so moves no eigenvector.
    signal = ((weights * turned).T @ turned.conj()).real
    white = weights.sum() * np.eye(3) - (weights * directions).T @ directions
    values, vectors = eigh(signal, white + 1e-12 * np.eye(3))
    if not values[1] - values[0] > 1e-6 * values[2]:
        raise InputError("these samples are too few or too weak to tell p; give the polarization as X,Y,Z")
    return unit_polarization(vectors[:, 0] * (1 if vectors[:, 0] @ far_field.model.p >= 0 else -1))
