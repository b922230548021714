"""The directions that a positioner can reach, judged by those that it has measured."""

import numpy as np
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.sources.directions import spread_evenly

# An empty cap is out of reach if its radius is this many times the usual one, or over this many radians.
GAP_RATIO, WIDEST_GAP = 2.5, np.pi / 3
FEWEST_CANDIDATES = 4000
# A sector under this share of the sphere gets fewer candidates than were asked for.
SMALLEST_SHARE = 0.02
# A candidate this close to a measured direction, in radians, would repeat it.
SAME_DIRECTION = 1e-4


def distinct_directions(measurements: Measurements) -> np.ndarray:
    return measurements.directions[np.unique(measurements.direction_numbers, return_index=True)[1]]


def reachable(measured: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """About `count` evenly spread directions that lie among the `measured` ones (D, 3), and not in a wide gap."""
    if len(measured) < 4:
        return np.empty((0, 3))
    # Each face of the hull cuts off a cap that holds no measured direction.
    faces = ConvexHull(measured, qhull_options="QJ").equations
    radii = np.arccos(np.clip(-faces[:, 3], -1, 1))
    gaps = np.unique(faces[radii > min(GAP_RATIO * np.median(radii), WIDEST_GAP)].round(6), axis=0)
    turn = Rotation.random(rng=random)

    def outside_gaps(total: int) -> np.ndarray:
        directions = turn.apply(spread_evenly(total))
        for gap in gaps:
            directions = directions[directions @ gap[:3] + gap[3] <= 0]
        return directions

    share = len(outside_gaps(FEWEST_CANDIDATES)) / FEWEST_CANDIDATES
    return outside_gaps(round(count / max(share, SMALLEST_SHARE)))


def fill_gaps(seen: Measurements, count: int, random: np.random.Generator, over_ground: bool = False) -> Measurements:
    """`count` samples: the direction farthest from all others so far, at every frequency, and then the next."""
    measured, wavenumbers = distinct_directions(seen), seen.distinct_wavenumbers
    wanted = -(-count // len(wavenumbers))
    candidates = reachable(measured, max(FEWEST_CANDIDATES, 8 * (wanted + len(measured))), random)
    if over_ground:
        candidates = candidates[candidates[:, 2] > 0]
    distances = KDTree(measured).query(candidates)[0]
    if (available := int((distances > SAME_DIRECTION).sum())) < wanted:
        raise InputError(
            f"only {available} new directions were found within the measured angular range, and {wanted} are needed; "
            "lower --add, or measure a wider sector"
        )
    chosen = []
    for _ in range(wanted):
        chosen.append(candidates[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(candidates - chosen[-1], axis=1))
    directions = np.repeat(chosen, len(wavenumbers), axis=0)[:count]
    return Measurements(directions, np.tile(wavenumbers, wanted)[:count], np.zeros((count, 3), complex))
