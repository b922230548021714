"""The samples of a static current that are most worth measuring next, on its lattice or off it."""

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.noise.static import CLEAN_DB
from mcviewer.solver.estimation.planning import greedy_design, reach
from mcviewer.solver.estimation.planning.spectral_prior import SpectralPrior
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.problems.off_lattice import OffLattice, SincOperator
from mcviewer.solver.problems.on_lattice import FarField


def _choose(
    spectrum: np.ndarray,
    model: LatticeModel,
    snr_db: float | None,
    rated: np.ndarray,
    seen: np.ndarray,
    candidates: np.ndarray,
    count: int,
) -> np.ndarray:
    """All points are in steps of the lattice. The SNR is that of the result's field at the points `rated`."""
    spectrum = spectrum / np.abs(spectrum).max()
    rated = rated[:: len(rated) // greedy_design.MOST_SEEN + 1]
    field = np.cross(rated, SincOperator(rated, 2 * np.pi, model.order).interpolate(spectrum))
    variance = np.mean(np.abs(field) ** 2) / 10 ** ((CLEAN_DB if snr_db is None else snr_db) / 10)
    along_p = 0.0
    if model.polarization is not None:
        along_p = lattice.relative(np.tensordot(model.p, spectrum, 1), spectrum) ** 2

    def noise(points: np.ndarray) -> np.ndarray:
        # The field grows as κ, and the part of the current along p radiates as the sine of the angle to p.
        gains = (points**2).sum(axis=1) - along_p * (points @ model.p) ** 2
        return variance / np.maximum(gains, 1e-12)

    return greedy_design.choose(SpectralPrior(spectrum), noise, seen, candidates, count)


def open_modes(seen: FarField) -> np.ndarray:
    """One row ℓ for each pair ±ℓ that radiates and has no sample yet."""
    model, is_open = seen.model, seen.counts == 0
    if model.polarization is not None:
        is_open &= model.curl_gain > 0
    is_open.flat[: is_open.size // 2 + 1] = False
    return lattice.modes(model.order)[:, is_open].T


def on_lattice(seen: FarField, spectrum: np.ndarray, snr_db: float | None, count: int) -> FarField:
    model, candidates = seen.model, open_modes(seen)
    if count > len(candidates):
        remedy = "lower --add" if len(candidates) else "plan a higher --order, or a sweep with --directions"
        raise InputError(f"the lattice has {len(candidates)} samples left that the result has not seen; {remedy}")
    everywhere = lattice.modes(model.order).reshape(3, -1).T
    # Rows ℓ and −ℓ say the same, so one stands for both.
    pairs = -everywhere[np.unique(seen.pair_numbers)[::-1]]
    rows = _choose(spectrum, model, snr_db, everywhere, pairs, candidates, count)
    return FarField(candidates[rows], np.zeros((count, 3), complex), model, seen.epsilon0)


def _offered_wavenumbers(seen: OffLattice) -> np.ndarray:
    """The measured ones, since a frequency costs more than a direction, and more in gaps of over a step."""
    measured, step = seen.measurements.distinct_wavenumbers, 2 * np.pi / seen.model.side
    parts = np.ceil(np.diff(measured) / step - 1e-6).astype(int)
    wide = np.flatnonzero(parts > 1)
    between = [np.linspace(measured[gap], measured[gap + 1], parts[gap] + 1)[1:-1] for gap in wide]
    return np.concatenate([measured, *between])


def open_samples(seen: OffLattice, count: int, random: np.random.Generator) -> Measurements:
    """About `count` new directions within the measured angular range, each at one wavenumber of the band."""
    directions = reach.reachable(reach.distinct_directions(seen.measurements), count, random)
    offered = _offered_wavenumbers(seen)
    wavenumbers = random.choice(offered, len(directions), p=offered / offered.sum())
    samples = Measurements(directions, wavenumbers, np.zeros(directions.shape, complex))
    extents = np.abs(samples.wavevectors).max(axis=1, initial=0)
    return samples.select(extents <= np.abs(seen.wavevectors).max())


def off_lattice(
    seen: OffLattice, spectrum: np.ndarray, snr_db: float | None, count: int, random: np.random.Generator
) -> Measurements:
    candidates = open_samples(seen, max(greedy_design.POOL, 3 * count), random)
    if count > len(candidates):
        raise InputError(
            f"only {len(candidates)} new samples were found within the measured angular range and band; "
            "lower --add, or plan a wider sweep with --directions"
        )
    steps = seen.model.side / (2 * np.pi)
    points = seen.wavevectors * steps
    return candidates.select(
        _choose(spectrum, seen.model, snr_db, points, points, candidates.wavevectors * steps, count)
    )
