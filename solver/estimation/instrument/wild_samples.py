"""Samples that are far from what the others imply, such as a glitch or a dropout leaves.

A pair that is wrong alike in both directions passes. The test against neighbours is cautious, since the ridges that
flat faces radiate must be kept: on sharp sources it misses most transverse errors that are no larger than the field.
"""

import numpy as np

from mcviewer.solver.estimation.instrument.neighbour_fit import NeighbourFit
from mcviewer.solver.sources.static_samples import StaticSamples, is_ordinary, modes_of, opposite_rows

FEWEST = 40
# Faults in more than this share of the samples are no glitches, but the character of the data.
LARGEST_SHARE = 0.05
# An error under this share of the field's root mean square does little harm.
HARMLESS = 0.05
# A wild error has this many times the usual power. Gaussian noise gets there less than once in 1e10 samples.
UNUSUAL = 35.0
# Levels are taken over about this many samples of like frequency.
WINDOW = 64
# Below this radius a smooth source may have all its power in a few samples.
CORE = 2.5
# Samples with no opposite one are tested against a fit if they are this share of all. It takes the innermost only.
UNPAIRED_SHARE = 0.1
MOST_FITTED = 4000
PASSES = 3


def _power(values: np.ndarray) -> np.ndarray:
    return np.sum(np.abs(values) ** 2, axis=1)


def _level(values: np.ndarray, radii: np.ndarray, quantile: float) -> np.ndarray:
    """For each value, a quantile of those at a like frequency."""
    levels = np.empty(len(values))
    for rows in np.array_split(np.argsort(radii, kind="stable"), np.clip(len(values) // WINDOW, 1, 40)):
        levels[rows] = np.quantile(values[rows], quantile)
    return levels


def _unusual(errors: np.ndarray, powers: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Whether squared errors exceed both a noise that adds to the field and one that grows with it."""
    strong = powers >= np.quantile(powers, 0.9)
    relative = np.median(errors[strong] / np.maximum(powers[strong], 1e-300))
    usual = np.maximum(_level(errors, radii, 0.5), np.median(errors))
    return errors > UNUSUAL * np.maximum(usual, relative * powers) + HARMLESS**2


class _Search:
    """`values` are in units of the field's root mean square, and `wild` marks the rows found so far."""

    def __init__(self, samples: StaticSamples, unit: float) -> None:
        self.samples, self.unit, self.values = samples, unit, samples.values / unit
        self.modes, self.opposite, self.powers = modes_of(samples), opposite_rows(samples), _power(self.values)
        self.radii = np.linalg.norm(self.modes, axis=1)
        self.wild = np.zeros(len(samples), bool)

    def radial(self) -> None:
        """A far field has no part along its direction."""
        errors = np.abs(np.sum(self.modes * self.values, axis=1) / self.radii) ** 2
        self.wild |= _unusual(errors, (self.powers - errors).clip(0), self.radii)

    def giants(self) -> None:
        """Far above the whole field, with no opposite sample of its size. Among dipoles, no other test finds these."""
        level = np.maximum(_level(self.powers, self.radii, 0.9), np.quantile(self.powers, 0.98))
        confirmed = (self.opposite >= 0) & (self.powers[self.opposite] > self.powers / 4)
        self.wild |= (self.powers > UNUSUAL * level) & ~confirmed & (self.radii > CORE)

    def pairs(self) -> None:
        """Of a pair that disagrees, the one far from its neighbours' prediction, or both if that cannot tell."""
        first = np.flatnonzero((self.opposite > np.arange(len(self.wild))) & ~self.wild & ~self.wild[self.opposite])
        if len(first) < FEWEST / 2:
            return
        both = np.column_stack([first, self.opposite[first]])
        errors = _power(self.values[first] - self.values[both[:, 1]].conj())
        both = both[_unusual(errors, self.powers[both].min(axis=1), self.radii[first])]
        self.wild[both] = True
        if not 0 < len(both) <= min(LARGEST_SHARE * len(self.wild), WINDOW) or (fit := self._fit()) is None:
            return
        for ours, theirs in both:
            expected = fit.predict(self.modes[ours]) / self.unit
            distances = _power(np.array([self.values[ours], self.values[theirs].conj()]) - expected)
            self.wild[[ours, theirs]] = distances >= distances.max() / 2

    def unpaired(self) -> None:
        if np.mean(self.opposite < 0) < UNPAIRED_SHARE:
            return
        # Wild samples blunt the fit, so those that they hid may show once they are out: a tenth of the faint ones.
        for _ in range(PASSES):
            if (fit := self._fit()) is None:
                return
            rows = self._sound_rows()
            found = rows[fit.outliers(HARMLESS * self.unit) & (self.opposite[rows] < 0)]
            if not len(found):
                return
            self.wild[found] = True

    def _sound_rows(self) -> np.ndarray:
        rows = np.flatnonzero(~self.wild)
        return rows[np.argsort(self.radii[rows], kind="stable")[:MOST_FITTED]]

    def _fit(self) -> NeighbourFit | None:
        return NeighbourFit.of(self.samples.select(self._sound_rows()))


def find(samples: StaticSamples, calibrated: bool = True) -> np.ndarray:
    """A mask of the wild rows. Unless the samples are `calibrated`, only tests that are blind to phase are made."""
    wild, ordinary = np.zeros(len(samples), bool), is_ordinary(samples)
    if np.count_nonzero(ordinary) < FEWEST:
        return wild
    sizes = np.abs(samples.values[ordinary]).max(axis=1)
    ceiling = np.quantile(sizes, 0.99)
    if not 0 < ceiling < np.inf:
        return wild
    search = _Search(samples.select(ordinary), ceiling * np.sqrt(np.mean(np.minimum(sizes / ceiling, 1) ** 2)))
    search.radial()
    search.giants()
    if calibrated:
        search.pairs()
        search.unpaired()
    if search.wild.mean() <= LARGEST_SHARE:
        wild[ordinary] = search.wild
    return wild
