"""The directions in which a scan vouches for the far field: those whose rays from the source meet the probes."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan

# The antenna's size leaves out this share of the current's power at either end of each axis.
TAIL = 0.025
# Seen from the source, a direction is covered if a probe is within this many times the usual angle between probes.
REACH = 1.5


def cone_of(scan: Scan, dipoles: Dipoles) -> tuple[np.ndarray, float] | None:
    """The axis of a planar scan's cone, and its half-angle in radians: atan((scan − antenna) / 2 distance).

    That is the rule of A. D. Yaghjian, "An Overview of Near-Field Antenna Measurements" (1986), for the nearest edge.
    """
    if (normal := scan.normal) is None:
        return None
    low, high = _outline(dipoles)
    assert scan.surfaces is not None
    rises = scan.surfaces.levels - (low[normal] + high[normal]) / 2
    if rises[0] * rises[-1] < 0:
        return None
    nearest = int(np.abs(rises).argmin())
    rise, scan = rises[nearest], scan.select(scan.surfaces.numbers(scan.positions) == nearest)
    spare = np.delete([low - scan.positions.min(axis=0), scan.positions.max(axis=0) - high], normal, axis=1).min()
    return np.copysign(1, rise) * np.eye(3)[normal] + 0.0, float(np.arctan2(max(spare, 0), abs(rise)))


def vouched_for(scan: Scan, dipoles: Dipoles, directions: np.ndarray) -> np.ndarray:
    """Whether each of the `directions` (M, 3) is."""
    if (cone := cone_of(scan, dipoles)) is not None:
        return directions @ cone[0] >= np.cos(cone[1])
    seen = scan.probes - _outline(dipoles).mean(axis=0)
    tree = KDTree(seen := seen / np.linalg.norm(seen, axis=1, keepdims=True))
    usual = np.quantile(tree.query(seen[:: 1 + len(seen) // 2000], [min(5, len(seen))])[0], 0.9)
    return tree.query(directions)[0] <= REACH * min(usual, 0.35)


def _outline(dipoles: Dipoles) -> np.ndarray:
    powers = np.sum(np.abs(dipoles.stacked()) ** 2, axis=2)
    shares = np.sum(powers / powers.sum(axis=1, keepdims=True).clip(1e-300), axis=0) + 1e-300
    ends = []
    for places in dipoles.points.T:
        order = np.argsort(places)
        ends.append(places[order][np.searchsorted(np.cumsum(shares[order]) / shares.sum(), [TAIL, 1 - TAIL])])
    return np.transpose(ends)
