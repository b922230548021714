"""What each sample off the lattice says of Ĵ, and its weight in the data step."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.lattice_model import PARALLEL
from mcviewer.solver.problems.off_lattice import OffLatticeObservation

# The greatest weight that the samples about one mode share, against 1 for the low-rank proposal. Firmer weights slow
# the conjugate gradients and gain nothing.
FIRMEST = 20.0
# The variance of the proposal's error, as a share of the geometric mean of its shell's power and the strongest's.
DOUBT = 0.05
# Clean data are weighed as if they had this SNR, so that a sample almost along p cannot swamp its neighbours.
CLEAN_DB = 70.0
# A shell is taken to have at least this much signal for its noise.
FAINTEST = 0.03


@dataclass(frozen=True, eq=False)
class WeightedSamples:
    """`points` (M, 3) are in steps of the lattice. `values` (M, 3) are Ĵ/a³ in the model's frame, with `weights`."""

    points: np.ndarray
    values: np.ndarray
    weights: np.ndarray


def _crowding(points: np.ndarray) -> np.ndarray:
    """How many samples, mirror images included, share each one's nearest mode. A smooth count costs 15% on blobs."""
    cells = np.rint(np.concatenate([points, -points])).astype(int)
    cells -= cells.min()
    numbers = np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1)
    return np.bincount(numbers)[numbers[: len(points)]]


def _precision(observation: OffLatticeObservation, radii: np.ndarray, snr_db: float) -> np.ndarray:
    """The variance of the proposal's error over that of each sample's noise, which in Ĵ grows as 1/κ."""
    samples = observation.far_field
    values = samples.values / (np.abs(samples.values).max() or 1.0)
    noise = (np.mean(np.abs(values) ** 2) or 1.0) / (1 + 10 ** (snr_db / 10))
    transverse = (np.abs(np.cross(samples.directions, values)) ** 2).sum(axis=1) / 2
    steps = np.maximum(radii, 1)
    shells = np.unique(np.rint(steps), return_inverse=True)[1]
    signal = np.maximum(np.bincount(shells, transverse / noise - 1), FAINTEST * np.bincount(shells))
    power = signal / np.bincount(shells, steps**2)
    return DOUBT * np.sqrt(power * power.max())[shells] * radii**2


def weigh(observation: OffLatticeObservation, alpha: float | None) -> WeightedSamples:
    """An `alpha` stands in for the noise: it is the share of a lone sample in the blend, as on the lattice."""
    samples, model = observation.far_field, observation.model
    frame = model.frame()
    directions = samples.directions @ frame.T
    normals = np.cross(directions, [1, 0, 0])
    sines = np.linalg.norm(normals, axis=1)
    radiates = sines > PARALLEL
    sines[~radiates] = np.inf
    normals /= sines[:, None]
    # With e the unit normal of x̂ and p, Ĵ = f p + u e gives x̂ × Ĵ = f sin e + u x̂ × e.
    crossed = samples.values @ frame.T * (4 * np.pi / (1j * model.side**3)) / samples.wavenumbers[:, None]
    values = (np.cross(directions, normals) * crossed).sum(axis=1, keepdims=True) * normals
    values[:, 0] = (normals * crossed).sum(axis=1) / sines

    points = samples.wavevectors * (model.side / (2 * np.pi))
    snr_db = CLEAN_DB if observation.snr_db is None or alpha is not None else min(observation.snr_db, CLEAN_DB)
    gains = np.column_stack([np.where(radiates, sines, 0) ** 2, radiates, radiates])
    precision = _precision(observation, np.linalg.norm(points, axis=1), snr_db)[:, None] * gains
    firmest = FIRMEST if alpha is None or alpha == 1 else min(FIRMEST, alpha / (1 - alpha))
    return WeightedSamples(points, values, precision / (1 + precision * _crowding(points)[:, None] / firmest))
