"""What the data say about p. Under the curl model H∞ has no part along x̂ × p, which gives p in closed form."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.instrument import mixed_polarization, realness
from mcviewer.solver.estimation.instrument.mixed_polarization import UNKNOWN, PolarizationFit, degrees_between
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import PARALLEL, unit_polarization
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of

# The jackknife leaves out one of so many groups at a time.
GROUPS = 16


def _directions(far_field: StaticSamples) -> np.ndarray:
    return far_field.wavevectors / np.linalg.norm(far_field.wavevectors, axis=1, keepdims=True)


def unexplained(far_field: StaticSamples) -> float:
    """The share of ‖H∞‖ that lies along x̂ × p. Noise alone puts a third of its power there."""
    across = np.cross(_directions(far_field), far_field.model.p)
    lengths = np.linalg.norm(across, axis=1)
    # Along p itself nothing is radiated, and such a sample takes no part.
    along = (across * far_field.values).sum(axis=1) / np.where(lengths > PARALLEL, lengths, np.inf)
    return lattice.relative(along, far_field.values)


def _least_unexplained(signal: np.ndarray, white: np.ndarray) -> np.ndarray | None:
    """Noise adds a multiple of the second matrix to the first, and so moves no eigenvector."""
    values, vectors = eigh(signal, white + 1e-12 * np.eye(3))
    return vectors[:, 0] / np.linalg.norm(vectors[:, 0]) if values[1] - values[0] > 1e-6 * values[2] else None


def _under_curl(far_field: StaticSamples) -> PolarizationFit | None:
    directions, modes = _directions(far_field), modes_of(far_field)
    turned = np.cross(far_field.values / (np.abs(far_field.values).max() or 1), directions)
    # Shells that hold little but noise count for little.
    shells = np.unique(np.rint(np.linalg.norm(modes, axis=1)), return_inverse=True)[1]
    power = np.bincount(shells, np.sum(np.abs(turned) ** 2, axis=1)) / np.bincount(shells) + 1e-300
    weights = (1.02 - power.min() / power)[shells, None]

    def matrices(rows: np.ndarray | slice) -> np.ndarray:
        signal = ((weights[rows] * turned[rows]).T @ turned[rows].conj()).real
        white = weights[rows].sum() * np.eye(3) - (weights[rows] * directions[rows]).T @ directions[rows]
        return np.array([signal, white])

    whole = matrices(slice(None))
    if (p := _least_unexplained(*whole)) is None:
        return None
    # Opposite directions fall in one group, since their errors may be alike.
    groups = np.abs(modes @ (101 * np.pi, 103 * np.e, 107 * np.sqrt(2))).astype(int) % GROUPS
    others = [_least_unexplained(*(whole - matrices(groups == group))) for group in range(GROUPS)]
    angles = [UNKNOWN if other is None else degrees_between(other, p) for other in others]
    return PolarizationFit(p, min(float(np.linalg.norm(angles)), UNKNOWN))


def estimate_with_error(far_field: StaticSamples) -> PolarizationFit:
    """The sign of p is arbitrary, and follows the far field's own model."""
    found = _under_curl(far_field) if far_field.model.kind == "curl" else mixed_polarization.estimate(far_field)
    if found is None:
        raise InputError(
            "these samples are too few or too weak to tell p; give the polarization as X,Y,Z, or use --model free"
        )
    # A systematic error does not average out. One that shows in the phases may turn p by as many radians.
    error = min(float(np.hypot(found.error, np.degrees(realness.share_from_pairs(far_field)))), UNKNOWN)
    return _signed(replace(found, error=error), far_field)


def _signed(found: PolarizationFit, far_field: StaticSamples) -> PolarizationFit:
    return found if found.p @ far_field.model.p >= 0 else replace(found, p=-found.p)


def estimate(far_field: StaticSamples) -> tuple[float, float, float]:
    return unit_polarization(estimate_with_error(far_field).p)


def better(far_field: StaticSamples, snr_db: float | None) -> PolarizationFit | None:
    """An estimate that contradicts the far field's own p, if there is one."""
    model = far_field.model
    if model.kind != "curl":
        found = mixed_polarization.better(far_field, snr_db)
        return None if found is None else _signed(found, far_field)
    found = _under_curl(far_field)
    if found is None or not found.contradicts(model.p):
        return None
    # An f term biases the estimate too, but then no p explains the data.
    left = unexplained(replace(far_field, model=replace(model, polarization=unit_polarization(found.p))))
    noise = 0.0 if snr_db is None else 1 / (1 + 10 ** (snr_db / 10)) / 3
    return _signed(found, far_field) if left**2 - 1.2 * noise < (unexplained(far_field) ** 2 - noise) / 2 else None
