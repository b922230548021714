"""The few low-frequency samples on which the checks of the data work, whatever the size of the problem."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.sources.static_samples import StaticSamples, is_ordinary, modes_of, opposite_rows

# With fewer samples than this a fit can tell nothing.
FEWEST = 24
# No mode beyond this radius is used, which bounds the grid in space.
FARTHEST = 11.0
# Dense samples are thinned to one in each cell of these sizes, until those kept reach out to this radius.
CELLS = 1e-4, 0.35, 0.5, 0.7, 1.0
REACH = 4.5
# The upper half space. No lattice mode lies in its plane.
_UP = np.array([1e-3 * np.pi, 1e-2 * np.e, 1.0])


@dataclass(frozen=True, eq=False)
class InnerSamples:
    """`modes` (M, 3) are k side/2π. Each of the `values` (M, 3) is the mean of so many `counts`, in this `unit`."""

    modes: np.ndarray
    values: np.ndarray
    counts: np.ndarray
    unit: float

    def __len__(self) -> int:
        return len(self.modes)

    @property
    def radii(self) -> np.ndarray:
        return np.linalg.norm(self.modes, axis=1)


def is_lower(modes: np.ndarray) -> np.ndarray:
    return modes @ _UP < 0


def inner_samples(samples: StaticSamples, count: int, merge: bool = True, thin: bool = True) -> InnerSamples | None:
    """At most `count` samples, or None if there are too few or they are zero.

    To `merge` opposite directions into their mean takes the current to be real. Otherwise one of the two is kept.
    """
    modes = modes_of(samples)
    radii = np.linalg.norm(modes, axis=1)
    rows = np.flatnonzero(is_ordinary(samples) & (radii <= FARTHEST))
    rows = rows[np.argsort(radii[rows].round(9), kind="stable")]
    if len(rows) < FEWEST:
        return None
    near = samples.select(rows)
    modes, radii, values, opposite = modes[rows], radii[rows], near.values, opposite_rows(near)
    counts = np.ones(len(rows))
    if merge:
        values = np.where(opposite[:, None] >= 0, (values + values[opposite].conj()) / 2, values)
        counts[opposite >= 0] = 2
    upper = np.where(is_lower(modes)[:, None], -modes, modes)
    for cell in CELLS:
        cells = np.ravel_multi_index(np.rint((upper + FARTHEST) / cell).astype(int).T, (10**6,) * 3)
        kept = np.sort(np.unique(cells, return_index=True)[1])[:count]
        if not thin or radii[kept[-1]] >= min(REACH, 0.9 * radii[-1]):
            break
    peak = float(np.abs(values[kept]).max())
    if len(kept) < FEWEST or not 0 < peak < np.inf:
        return None
    return InnerSamples(modes[kept], values[kept] / peak, counts[kept], peak)
