"""How the current of one element drives the others."""

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.operators.near_field import near_field


def mutual_impedances(centers: np.ndarray, shape: Dipoles) -> np.ndarray:
    """(E, E) in free space, between elements that each carry this `shape` of current about their centre.

    The shape's moments add up to a unit vector. The impedances are in units of a short dipole's radiation resistance,
    and the diagonal is 0.
    """
    wavenumber = float(shape.wavenumbers[0])
    steps = np.round(wavenumber * (centers[:, None] - centers).reshape(-1, 3), 4) + 0.0
    offsets, numbers = np.unique(steps, axis=0, return_inverse=True)
    fields = near_field(shape, 0, offsets[:, None] / wavenumber + shape.points, 1.0)[0].reshape(len(offsets), -1)
    reactions = np.nan_to_num(-6 * np.pi / wavenumber**2 * fields @ shape.moments[0].conj().ravel())
    reactions[~offsets.any(axis=1)] = 0
    return reactions[numbers].reshape(len(centers), -1)
