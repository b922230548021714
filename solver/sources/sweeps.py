"""A sampling that a chamber can measure: the same few frequencies in each of some directions."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import Checks
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.sources.directions import spread_evenly
from mcviewer.solver.sources.sampling import Stream, generator

MAX_SAMPLES = 2_000_000


@dataclass(frozen=True)
class Sweep:
    """`sweep` frequencies in each of so many `directions`, up to `theta_max` degrees from the z axis.

    The frequencies rise in equal steps to that of the mode (N, 0, 0). They start one step above `band_start`,
    a share of that highest one.
    """

    directions: int = 100
    sweep: int = 12
    band_start: float = 0.0
    theta_max: float = 180.0

    def __post_init__(self) -> None:
        checks = Checks()
        if checks.whole("the number of directions", self.directions, 1, MAX_SAMPLES):
            checks.whole("the frequencies of a sweep", self.sweep, 1, MAX_SAMPLES // self.directions)
        checks.number("the band's start, a share of its end,", self.band_start, 0, 0.99)
        checks.positive("the largest θ, in degrees,", self.theta_max, 180)
        checks.finish()

    def _directions(self, seed: int) -> np.ndarray:
        random = generator(seed, Stream.MASK)
        # A real current's field in one direction settles that in the opposite one. So the directions fill a half
        # sphere at most, and every second one is then turned round where that is within reach.
        lowest = np.cos(np.radians(self.theta_max))
        directions = spread_evenly(self.directions, max(lowest, 0.0))
        directions[1::2] *= np.where(-directions[1::2, 2:] >= lowest, -1, 1)
        turn = Rotation.from_rotvec([0, 0, random.uniform(0, 2 * np.pi)])
        return (Rotation.random(rng=random) if self.theta_max == 180 else turn).apply(directions)

    def samples(self, side: float, order: int, seed: int) -> Measurements:
        """By frequency, and with no field yet."""
        wavenumbers = 2 * np.pi * order / side * np.linspace(self.band_start, 1, self.sweep + 1)[1:]
        directions = np.tile(self._directions(seed), (self.sweep, 1))
        return Measurements(directions, np.repeat(wavenumbers, self.directions), np.zeros(directions.shape, complex))
