"""What differs between a unit's readings and a good unit's current.

The good current is brought into the unit's pose, and predicts its readings. The strongest places of the difference are
then picked one at a time, and fitted together with the gain and the pose, so that a fault does not pull those.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.stats import gamma

from mcviewer.solver.inference.aligning import Aligner
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.measurements import SampleRows
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.operators.forward import forward_of
from mcviewer.solver.pulse import pulse
from mcviewer.solver.sources.directions import at_most
from mcviewer.solver.spaces.space import Prior, Space

# So many frequencies are compared, each by so many samples, at so many places.
FREQUENCIES, SAMPLES, PLACES = 3, 2500, 1500
# The current within this many wavelengths counts as one part. Places are the second figure's share of that apart.
REACH, STEP = 0.3, 0.4
# The chance that noise alone gives a change at any one place.
CHANCE = 2e-8
MOST_PICKS = 16
# No two measurements agree better than this share of their power.
LEAST_NOISE = 1e-6
STAGE = "comparing with the good unit"


@dataclass(frozen=True, eq=False)
class Change:
    """At the `position` (3,), the current is the good unit's times the `ratio`, where it differs most in frequency."""

    position: np.ndarray
    deviations: float
    wavenumber: float
    ratio: complex


@dataclass(frozen=True, eq=False)
class Difference:
    """The `good` current is in the unit's `pose`, and has its gain. The `places` differ by `deviations` (P,).

    The `changes` come strongest first. A change of the share `smallest` in a strong part would have shown. `misfit` is
    the share of the field that the good unit and the changes together leave unexplained.
    """

    good: Dipoles
    pose: Pose
    places: np.ndarray
    deviations: np.ndarray
    changes: list[Change]
    smallest: float
    misfit: float


@dataclass(frozen=True, eq=False)
class _OneCurrent(Space, Prior):
    domain: Domain
    current: Dipoles

    @property
    def points(self) -> np.ndarray:  # type: ignore[override]
        return self.current.points

    def prior(self, learns: bool) -> Prior:
        return self

    def root(self, wavenumber: float) -> np.ndarray:
        return self.current.stacked()[self.current.place_of(wavenumber)].reshape(-1, 1)


def _merged(dipoles: Dipoles, cell: float) -> Dipoles:
    """One dipole for each cell, at the centre of its current."""
    stacked = dipoles.stacked()
    sizes = np.linalg.norm(stacked, axis=(0, 2)) + 1e-300
    numbers = np.unique(np.floor(dipoles.points / cell), axis=0, return_inverse=True)[1].ravel()
    points = np.transpose([np.bincount(numbers, sizes * line) for line in dipoles.points.T])
    moments = np.zeros((len(points), len(stacked), stacked.shape[2]), complex)
    np.add.at(moments, numbers, stacked.swapaxes(0, 1))
    points = points / np.bincount(numbers, sizes)[:, None]
    return Dipoles.of_stacked(dipoles.wavenumbers, points, moments.swapaxes(0, 1), dipoles.ground, dipoles.sources)


def _in_one_piece(points: np.ndarray, first: int) -> np.ndarray:
    """Which points are joined to the first by steps no longer than is usual among them."""
    tree = KDTree(points)
    step = 1.5 * np.median(tree.query(points, 2)[0][:, 1]) if len(points) > 1 else 0
    pieces = connected_components(tree.sparse_distance_matrix(tree, step))[1]
    return np.asarray(pieces == pieces[first])


def _share(part: np.ndarray, whole: np.ndarray) -> complex:
    return complex(np.vdot(whole, part) / (np.vdot(whole, whole).real + 1e-300))


class _Frequency:
    """The readings are of unit power, and so is the good unit's prediction of them."""

    def __init__(self, samples: SampleRows, good: Dipoles, moves: list[Dipoles], places: np.ndarray) -> None:
        self.wavenumber, forward = float(samples.wavenumbers[0]), forward_of(samples, good.ground, good.sources)
        place, readings = good.place_of(self.wavenumber), forward.readings(samples.values)
        self.readings = readings / np.sqrt(np.mean(np.abs(readings) ** 2))
        predicted, here, *moved = (forward.apply(one.points, one.stacked()[place]) for one in (good, *moves))
        size = np.sqrt(np.mean(np.abs(predicted) ** 2))
        self._forward, self._moments, self._points = forward, good.stacked()[place] / size, good.points
        self._known = np.array([predicted, *(one - here for one in moved)]) / size
        parts = [
            np.nan_to_num(forward.columns(places[rows])).astype(np.complex64) for rows in forward.batches(len(places))
        ]
        columns = np.concatenate(parts)
        powers, axes = np.linalg.eigh(columns @ columns.conj().mT)
        is_seen = powers > 0.03 * powers[:, -1:]
        # At each place, these moments have orthonormal readings.
        units = (axes * (is_seen / np.sqrt(powers.clip(1e-30)))[:, None]).conj().mT
        self._columns, self.counts = units.astype(np.complex64) @ columns, is_seen.sum(axis=1)

    def fit(self, picked: list[int]) -> None:
        basis = np.vstack([self._known, self._columns[picked].reshape(-1, len(self.readings))])
        found = np.linalg.lstsq(basis.T, self.readings, rcond=1e-6)[0]
        self.gain, self.misses = complex(found[0]), self.readings - found @ basis
        weights = found[len(self._known) :].reshape(len(picked), 1, -1 if picked else 0)
        self.additions = (weights @ self._columns[picked])[:, 0] / self.gain if picked else np.empty(0)
        self.powers = np.sum(np.abs(self._columns @ self.misses.conj().astype(np.complex64)) ** 2, axis=1)

    def noise(self, of_good: float) -> float:
        """The variance at a place, if all that is left of the readings is white."""
        return max(float(np.mean(np.abs(self.misses) ** 2)) + of_good * len(self.readings), LEAST_NOISE)

    @property
    def quiet(self) -> float:
        """The variance that the quiet places show, which is more where two measurements differ everywhere."""
        return float(np.quantile(self.powers / gamma.ppf(0.3, self.counts.clip(1)), 0.3))

    def part_near(self, place: np.ndarray, reach: float, is_definite: bool) -> tuple[np.ndarray, np.ndarray]:
        """The readings and the points of the good current in a soft window, on one wire or element if it has such."""
        gaps = np.linalg.norm(self._points - place, axis=1)
        near = np.flatnonzero(gaps <= max(2 * reach, gaps.min()))
        if is_definite:
            near = near[_in_one_piece(self._points[near], int(gaps[near].argmin()))]
        weights = np.exp(-((gaps[near, None] / (1.17 * reach)) ** 4))
        return self._forward.apply(self._points[near], weights * self._moments[near]), near

    def share_seen_at(self, number: int) -> complex:
        """The change over the good field, with both focused on one place."""
        focus = self._columns[number].conj()
        return _share(focus @ self.additions.sum(axis=0), focus @ self._known[0])

    def nearest_to(self, place: np.ndarray) -> int:
        return int(np.linalg.norm(self._points - place, axis=1).argmin())


def _likeness(samples: SampleRows, good: Dipoles) -> float:
    forward = forward_of(samples, good.ground, good.sources)
    predicted = forward.apply(good.points, good.stacked()[good.place_of(samples.wavenumbers[0])])
    return float(np.nan_to_num(abs(np.vdot(predicted, forward.readings(samples.values))) / np.linalg.norm(predicted)))


def compare(
    samples: SampleRows, good: Dipoles, good_noise: float, start: Pose, detail: float | None, is_definite: bool
) -> Difference:
    """The samples' frequencies are among the good unit's. `good_noise` is its noise's share of the power, per reading.

    That is the noise of one reading over their number, since more readings give a better fit. A current on wires or
    elements `is_definite`.
    """
    pulse(STAGE)
    parts = [part for part in at_most(samples, SAMPLES).by_frequency() if part.values.any()]
    parts = [parts[n] for n in np.unique(np.linspace(0, len(parts) - 1, FREQUENCIES).round().astype(int))]
    reach = min(REACH * 2 * np.pi / float(parts[len(parts) // 2].wavenumbers[0]), 3 * (detail or np.inf))
    rough, size = _merged(good, STEP * reach), Cube.around(good.points, reach)
    domain = Domain(ground=good.ground, sources=good.sources).holding(good.points, size)
    aligner = Aligner(parts[len(parts) // 2], _OneCurrent(domain, rough), None, good.points[:, 2].min() < reach / 10)
    # Close to a scan the merged current is too rough to be trusted, so the whole one has the last word.
    pose = max(
        start, aligner.rigid_pose(start), key=lambda one: _likeness(parts[len(parts) // 2], one.of_dipoles(good))
    )

    strongest = np.argsort(-np.linalg.norm(rough.stacked(), axis=(0, 2)))[:PLACES]
    places, good = pose.of(rough.points[strongest]), pose.of_dipoles(good)
    moves = [one.of_dipoles(rough) for one in (pose, *aligner.nudges(pose))]
    frequencies = [_Frequency(part, good, moves, places) for part in parts]
    limits = gamma.isf(CHANCE, np.sum([one.counts for one in frequencies], axis=0).clip(1))

    picked, found = list[int](), list[np.ndarray]()
    while True:
        pulse(STAGE)
        for one in frequencies:
            one.fit(picked)
        found.append(np.array([one.powers for one in frequencies]))
        noises = np.array([one.noise(good_noise) for one in frequencies])
        excess = (1 / noises) @ found[-1] / limits
        if excess.max() < 1 or len(picked) == MOST_PICKS:
            break
        picked.append(int(excess.argmax()))

    noises = np.maximum(noises, [one.quiet for one in frequencies])
    scores = np.array(found) / noises[:, None]
    clear = [number for number, place in enumerate(picked) if scores[number, :, place].sum() > limits[place]]
    changes = _changes(frequencies, places, picked, clear, scores, reach, is_definite)
    middle = frequencies[len(frequencies) // 2]
    sizes = [np.linalg.norm(middle.part_near(place, reach, is_definite)[0]) for place in places[:20]]
    smallest = np.sqrt(np.median(limits) / np.sum(1 / noises)) / np.median(sizes)
    misfit = float(np.sqrt(np.mean([np.mean(np.abs(one.misses) ** 2) for one in frequencies])))
    deviations = np.sqrt(scores[0].mean(axis=0))
    return Difference(_with_gains(good, samples), pose, places, deviations, changes, float(smallest), misfit)


def _changes(
    frequencies: list[_Frequency],
    places: np.ndarray,
    picked: list[int],
    left: list[int],
    scores: np.ndarray,
    reach: float,
    is_definite: bool,
) -> list[Change]:
    """Each pick that is `left` takes in the later ones close by. `scores` are by pick, frequency and place."""
    changes = []
    while left:
        first, position = left[0], places[picked[left[0]]]
        own = scores[first, :, picked[first]]
        at = frequencies[int(own.argmax())]
        field, part = at.part_near(position, reach, is_definite)
        group = [n for n in left if np.linalg.norm(places[picked[n]] - position) < 1.3 * reach]
        group = [n for n in group if n == first or at.nearest_to(places[picked[n]]) in part]
        left = [n for n in left if n not in group]
        shares = [_share(at.additions[group].sum(axis=0), field)]
        if not is_definite:
            shares.append(at.share_seen_at(picked[first]))
        # The window may miss some of a large part, and neighbours may hide some of its field. Either overstates it.
        ratio = 1 + min(shares, key=abs)
        changes.append(Change(position, float(np.sqrt(own.max())), at.wavenumber, complex(ratio)))
    return sorted(changes, key=lambda change: -change.deviations)


def _with_gains(good: Dipoles, samples: SampleRows) -> Dipoles:
    """At the samples' frequencies, each with the factor that fits them best."""
    stacked = []
    for part in at_most(samples, SAMPLES // 5).by_frequency():
        forward, moments = (
            forward_of(part, good.ground, good.sources),
            good.stacked()[good.place_of(part.wavenumbers[0])],
        )
        predicted = forward.apply(good.points, moments)
        stacked.append(
            moments * np.vdot(predicted, forward.readings(part.values)) / (np.vdot(predicted, predicted) or 1)
        )
    return Dipoles.of_stacked(samples.distinct_wavenumbers, good.points, np.array(stacked), good.ground, good.sources)
