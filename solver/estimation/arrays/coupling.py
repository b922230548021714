"""How the current of one element drives the others."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import MIRROR
from mcviewer.solver.operators.near_field import near_field, reflected_field


def mutual_impedances(centers: np.ndarray, shape: Dipoles) -> np.ndarray:
    """(E, E), between elements that each carry this `shape` of current about their centre.

    The shape's moments add up to a unit vector. The impedances are in units of a short dipole's radiation resistance,
    and the diagonal has only what the shape's ground reflects.
    """
    direct = _reactions(centers[:, None] - centers, replace(shape, ground=None), near_field)
    if shape.ground is None:
        return direct
    return direct + _reactions(centers[:, None] - centers * MIRROR, shape, reflected_field)


def _reactions(steps: np.ndarray, shape: Dipoles, field: Callable[..., tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """Of the shape's `field` on its copies, which lie these `steps` (E, E, 3) away."""
    wavenumber = float(shape.wavenumbers[0])
    offsets, numbers = np.unique(np.round(wavenumber * steps.reshape(-1, 3), 4) + 0.0, axis=0, return_inverse=True)
    fields = field(shape, 0, offsets[:, None] / wavenumber + shape.points, 1.0)[0].reshape(len(offsets), -1)
    reactions = np.nan_to_num(-6 * np.pi / wavenumber**2 * fields @ shape.moments[0].conj().ravel())
    reactions[~offsets.any(axis=1)] = 0
    return reactions[numbers].reshape(len(steps), -1)
