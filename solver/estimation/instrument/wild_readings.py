"""Wild samples of a per-frequency current, in a pattern or a scan.

Whatever the source, its field is smooth from one sensor to the next. So each sample is held against what its
neighbours predict by kriging. The same leave-one-out errors choose the kernel.

Neighbours cannot tell where samples are few, sparse or noisy, at a steep peak of a near field, or at an edge such as
a horizon. A whole bad cut passes as a feature, and so does a lone sensor that is wrong at two frequencies in a row.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.estimation.extent.centers import center_by_phase_slope
from mcviewer.solver.estimation.instrument.wild_samples import FEWEST, HARMLESS, LARGEST_SHARE, UNUSUAL
from mcviewer.solver.model.measurements import Measurements, SampleRows
from mcviewer.solver.pulse import pulse

NEIGHBOURS, NEAREST = 16, 4
# The kernels: a Gaussian's width in usual radii of a neighbourhood, and the noise's share of the power.
KERNELS = tuple(product((0.4, 0.8, 1.6), (1e-6, 1e-3, 1e-1)))
# The kernel is chosen on so many rows, and weights are found for so many at once.
TRIED_ROWS, BATCH = 120, 4096
# Where neighbours leave more than this share of the power unexplained, the samples are too sparse or noisy to judge.
UNPREDICTABLE = 0.3
# A sample whose neighbours leave more than this share of its variance open is too lonely to judge.
LONELY = 0.1
# A wild error has at least this share of the power about it, and this many times that of its neighbours' errors.
LEAST_SHARE, LOCALLY_UNUSUAL = 0.2, 20.0
# Where the power falls by this factor within a neighbourhood, as at a horizon, any level between is credible.
CLIFF = 30.0
# The field about a suspect is resolved if it is predicted to this share of its power.
RESOLVED = 1e-3
# A field whose power rises by this factor towards a suspect may have a true peak there.
STEEP = 4.0
# With more suspects than this among its neighbours, a sample lies on a feature, such as a horizon or a seam.
LARGEST_CLUSTER = 3
# Frequencies are alike if the logarithms of their sensors' powers have this correlation.
ALIKE = 0.6

Kernel = tuple[float, float]


def _power(values: np.ndarray) -> np.ndarray:
    return np.sum(values.real**2 + values.imag**2, axis=-1)


class _Sensors:
    """Each row's `near` rows, nearest first. Frequencies with the same sensors share the weights."""

    def __init__(self, places: np.ndarray) -> None:
        self.places = places
        distances, rows = KDTree(places).query(places, NEIGHBOURS + 1)
        self.near, self._radius = rows[:, 1:], float(np.median(distances[:, -1])) or 1.0
        self._tried = np.random.default_rng(0).permutation(len(places))[:TRIED_ROWS]
        self._trials = {kernel: self._weights(kernel, self._tried, self.near[self._tried])[0] for kernel in KERNELS}
        self._kept: dict[Kernel, tuple[np.ndarray, np.ndarray]] = {}

    def _weights(self, kernel: Kernel, rows: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the `near` rows in the prediction of `rows`, and the variance of its error."""
        width, noise = kernel
        weights, variances = np.empty(near.shape), np.empty(len(rows))
        for start in range(0, len(rows), BATCH):
            pulse()
            part = slice(start, start + BATCH)
            offsets = (self.places[near[part]] - self.places[rows[part], None]) / (width * self._radius)
            halves = np.sum(offsets**2, axis=2) / 2
            among = np.exp(offsets @ offsets.mT - halves[:, None] - halves[:, :, None]) + noise * np.eye(NEIGHBOURS)
            towards = np.exp(-halves)
            weights[part] = np.linalg.solve(among, towards[..., None])[..., 0]
            variances[part] = np.maximum(1 + noise - np.sum(weights[part] * towards, axis=1), noise)
        return weights, variances

    def best_kernel(self, values: np.ndarray) -> tuple[float, Kernel]:
        """With its cost, the mean logarithm of the errors, which a few wild ones hardly move."""
        own, around = values[self._tried], values[self.near[self._tried]]
        return min(
            (float(np.log(_power(own - np.einsum("mk,mkc->mc", weights, around)) + 1e-12).mean()), kernel)
            for kernel, weights in self._trials.items()
        )

    def errors(self, kernel: Kernel, values: np.ndarray, without: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each row's squared error, the variance expected of it, and the rows that predict it: none in `without`."""
        if kernel not in self._kept:
            self._kept[kernel] = self._weights(kernel, np.arange(len(values)), self.near)
        weights, variances, near = (part.copy() for part in (*self._kept[kernel], self.near))
        if len(rows := np.flatnonzero(without[near].any(axis=1))):
            sound = np.flatnonzero(~without)
            found = sound[KDTree(self.places[sound]).query(self.places[rows], NEIGHBOURS + 1)[1]]
            near[rows] = np.where(without[rows, None], found[:, :-1], found[:, 1:])
            weights[rows], variances[rows] = self._weights(kernel, rows, near[rows])
        return _power(values - np.einsum("mk,mkc->mc", weights, values[near])), variances, near


def _scaled_forms(samples: SampleRows) -> list[np.ndarray]:
    """The values in units of their root mean square. A pattern is smoothest about its source, so that is tried too."""
    sizes = np.sqrt(_power(samples.values / (peak := np.abs(samples.values).max())))
    if (ceiling := np.quantile(sizes, 0.98)) < 1e-30:
        return []
    values = samples.values / peak / np.sqrt(np.mean(np.minimum(sizes, ceiling) ** 2))
    if not isinstance(samples, Measurements):
        return [values]
    clipped = replace(samples, values=values * (ceiling / np.maximum(sizes, ceiling))[:, None])
    center = center_by_phase_slope(clipped.select(np.random.default_rng(0).permutation(len(values))[:1000]))
    return [values, replace(samples, values=values).about(center).values]


def _at_one_frequency(samples: SampleRows, sensors: _Sensors) -> np.ndarray:
    none = np.zeros(len(samples), bool)
    if not (forms := [(*sensors.best_kernel(values), values) for values in _scaled_forms(samples)]):
        return none
    _, kernel, values = min(forms, key=lambda form: form[0])
    powers, suspects = _power(values), none.copy()
    around = np.median(powers[sensors.near], axis=1)
    strong = (around >= np.quantile(around, 0.7)) & (around > 0)
    if not strong.any():
        return none
    # A wild sample spoils its neighbours' predictions, so each pass takes only the worst of a neighbourhood.
    for passes_left in range(LARGEST_CLUSTER + 2, -1, -1):
        errors, variances, near = sensors.errors(kernel, values, suspects)
        scores = errors / variances
        # The noise may add to the field, or grow with it.
        usual = np.maximum(np.median(scores), np.median(scores[strong] / around[strong]) * around)
        is_far = (scores > UNUSUAL * usual) & (errors > HARMLESS**2)
        worst = is_far & ~suspects & (scores >= scores[near].max(axis=1))
        if not (worst.any() and passes_left) or (suspects | worst).mean() > 2 * LARGEST_SHARE:
            break
        suspects |= worst
    if not suspects.any() or np.median(errors[strong] / around[strong]) > UNPREDICTABLE:
        return none

    ranked, open_share = np.sort(powers[near], axis=1), variances - kernel[1]
    suspects &= is_far & (errors > LEAST_SHARE * around + LOCALLY_UNUSUAL * open_share * around) & (open_share < LONELY)
    on_cliff = (ranked[:, -3] > CLIFF * ranked[:, 2]) | (ranked[:, -1] > CLIFF * around)
    on_cliff &= powers < STEEP * ranked[:, -1]
    is_rough = (scores < LOCALLY_UNUSUAL * scores[near].mean(axis=1)) | (errors < STEEP * errors[near].mean(axis=1))
    is_steep = np.median(powers[near[:, :NEAREST]], axis=1) > STEEP * np.median(powers[near[:, NEIGHBOURS // 2 :]], 1)
    if isinstance(samples, Measurements):
        # Only a near field can have a peak that is sharper than its flanks.
        is_steep &= errors[near].mean(axis=1) > RESOLVED * around
    is_crowded = suspects[sensors.near].sum(axis=1) > LARGEST_CLUSTER
    spared = suspects & (is_steep | on_cliff | is_crowded | is_rough)
    for _ in range(LARGEST_CLUSTER):
        spared |= suspects & spared[sensors.near[:, : NEIGHBOURS // 2]].any(axis=1)
    wild = suspects & ~spared
    return wild if wild.mean() <= LARGEST_SHARE else none


def _giants(powers: np.ndarray, beside: list[np.ndarray], near: np.ndarray) -> np.ndarray:
    """Far above what the same sensors read at the frequencies `beside`. It needs no close neighbours."""
    own, *others = (one / max(float(np.quantile(one, 0.8)), 1e-300) for one in (powers, *beside))
    levels = [np.log(one.clip(1e-3, 10)) for one in (own, *others)]
    if not others or min(map(np.ptp, levels)) == 0 or np.corrcoef(levels)[0].min() < ALIKE:
        return np.zeros(len(own), bool)
    giants = (own > UNUSUAL * np.max(others, axis=0)) & (
        own > STEEP * np.median(own[near[:, :NEAREST]], axis=1).clip(1)
    )
    return np.asarray(giants & (giants.mean() <= LARGEST_SHARE))


def find(samples: SampleRows) -> np.ndarray:
    """A mask of the wild rows."""
    wild, sensors = np.zeros(len(samples), bool), None
    groups = samples.rows_by_frequency()
    for place, rows in enumerate(groups):
        pulse()
        if len(rows) < FEWEST or not (at := samples.select(rows)).values.any():
            continue
        if sensors is None or not np.array_equal(sensors.places, at.neighbourhoods):
            sensors = _Sensors(at.neighbourhoods)
        beside = [samples.select(groups[other]) for other in (place - 1, place + 1) if 0 <= other < len(groups)]
        powers = [_power(one.values) for one in beside if np.array_equal(one.neighbourhoods, sensors.places)]
        wild[rows] = _at_one_frequency(at, sensors) | _giants(_power(at.values), powers, sensors.near)
    return wild
