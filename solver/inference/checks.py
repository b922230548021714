"""Whether a residual is noise. Noise is white, so whatever can be predicted of it is signal that the model misses."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial import KDTree

from mcviewer.solver.inference.patterns import gram_of, pivoted_cholesky
from mcviewer.solver.inference.problem import Frequency
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import SampleRows
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.pulse import pulse
from mcviewer.solver.scoring.misfit import misfit

# A share of the residual is signal if it lies this many standard deviations above what noise would give.
SIGNIFICANT = 5.0
# While the solver learns, it looks for echoes in so many pairs of neighbours, which must have this correlation.
PAIRS, CORRELATED = 500, 0.3
# The loose source space has up to so many points, which scatter about the current by this many wavelengths, and by no
# more than this share of their distance from the probes. It is fitted to so many samples at so many frequencies.
LOOSE_POINTS, SCATTER, SCATTER_BY_GAP = 80, 0.3, 0.25
LOOSE_SAMPLES, LOOSE_FREQUENCIES = 800, 3


@dataclass(frozen=True)
class Residual:
    """The relative `misfit`, and the part of that which is `signal`. The two differ by the noise, in squares."""

    misfit: float
    signal: float

    @property
    def noise(self) -> float:
        return float(np.sqrt(max(self.misfit**2 - self.signal**2, 0)))


def residual_of(measured: SampleRows, predicted: np.ndarray, dipoles: Dipoles) -> Residual:
    """Neighbours show the signal where samples are dense, and a loose source space round the current where not."""
    misses, groups = measured.values - predicted, [r for r in measured.rows_by_frequency() if measured.values[r].any()]
    loosely = np.linspace(0, len(groups) - 1, LOOSE_FREQUENCIES).round().astype(int)
    sizes, by_neighbours, by_sources = [], [], []
    for number, rows in enumerate(groups):
        pulse()
        samples = measured.select(rows)
        sizes.append(misfit(samples, predicted[rows]) ** 2)
        by_neighbours.append(_correlation(misses[rows], misses[rows[_neighbours(samples, slice(None))]]))
        if number in loosely:
            by_sources.append(_loosely_explained(samples.with_values(misses[rows]), dipoles))
    signal = max(np.mean(np.multiply(sizes, by_neighbours)), np.mean(np.take(sizes, np.unique(loosely)) * by_sources))
    return Residual(float(np.sqrt(np.mean(sizes))), float(np.sqrt(min(signal, np.mean(sizes)))))


def has_echoes(frequency: Frequency, points: np.ndarray, moments: np.ndarray) -> bool:
    """Whether neighbours share a part of the residual of these moments."""
    firsts = np.random.default_rng(0).permutation(frequency.forward.size)[:PAIRS]
    rows = np.concatenate([firsts, _neighbours(frequency.samples, firsts)])
    forward = frequency.forward.select(rows)
    misses = frequency.samples.values[rows] / frequency.scale - forward.values(forward.apply(points, moments))
    return _correlation(*np.split(misses, 2)) > CORRELATED


def _neighbours(samples: SampleRows, rows: np.ndarray | slice) -> np.ndarray:
    places = samples.neighbourhoods
    return np.asarray(KDTree(places).query(places[rows], [min(2, len(places))])[1][:, 0])


def _correlation(own: np.ndarray, neighbours: np.ndarray) -> float:
    """0 unless it is significant. Noise that follows the field's strength leaves few pairs that count."""
    products = np.sum(own.conj() * neighbours, axis=1).real
    if len(own) < 2 or products.sum() <= SIGNIFICANT * np.linalg.norm(products):
        return 0.0
    return float(2 * products.sum() / (np.vdot(own, own) + np.vdot(neighbours, neighbours)).real)


def _loosely_explained(misses: SampleRows, dipoles: Dipoles) -> float:
    """The share of the residual that sources near the current explain, beyond what they would of noise."""
    random, wavenumber = np.random.default_rng(0), float(misses.wavenumbers[0])
    misses = misses.select(random.permutation(len(misses))[:LOOSE_SAMPLES])
    forward = forward_of(misses, dipoles.ground, dipoles.sources)
    sizes = np.linalg.norm(dipoles.at([dipoles.place_of(wavenumber)]).stacked()[0], axis=1)
    readings, count = forward.readings(misses.values), min(LOOSE_POINTS, forward.count // (3 * forward.components))
    if not (count and sizes.any() and readings.any()):
        return 0.0
    centers = random.choice(dipoles.points, count, p=sizes / sizes.sum())
    reach = np.full(count, SCATTER * 2 * np.pi / wavenumber)
    if isinstance(misses, Scan):
        reach = np.minimum(reach, SCATTER_BY_GAP * KDTree(misses.probes).query(centers)[0])
    columns = forward.columns(random.normal(centers, reach[:, None])).reshape(-1, forward.count)
    gram = gram_of([columns.T])
    factor, picked = pivoted_cholesky(gram, 1e-6 * gram.diagonal().real.max())
    # Noise of the same size in each reading, but with random phases, shows what chance gives.
    chances = np.abs(readings) * np.exp(2j * np.pi * random.random((32, len(readings))))
    explained = solve_triangular(factor[picked], columns[picked].conj() @ np.vstack([readings, chances]).T, lower=True)
    shares = np.linalg.norm(explained, axis=0) ** 2 / np.vdot(readings, readings).real
    found, usual, spread = shares[0], shares[1:].mean(), shares[1:].std()
    return float((found - usual) / (1 - usual)) if found > usual + SIGNIFICANT * spread else 0.0
