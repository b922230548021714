"""The fields that a per-frequency result makes near the antenna, and where they can be trusted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import METRES
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cone import cone_of
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.near_field import near_field

# In wavelengths. Nearer to the current, the field is mostly waves that die out before they reach the far field.
TRUSTED_DISTANCE = 0.3
# A dipole counts as current from this share of the strongest one's moment.
WEAKEST_SOURCE = 0.03
# Within this many radians of a source, H shows its current and E its charge, and neither says much of the other.
DECOUPLED = 0.15


@dataclass(frozen=True, eq=False)
class NearField:
    """`E` and `H` (..., 3) are peak phasors at the `wavenumber`, in the convention that the data came in.

    `E_trusted` and `H_trusted` (...) are False where a point is too close to the current, or under a ground, and
    `trusted` says that both hold. `reach` is the distance that counts as too close. A planar scan says nothing of the
    far side of its source, nor a very close scan of H anything of E, or one of E anything of H. Over a lossy
    ground the fields are `approximate`.
    """

    E: np.ndarray
    H: np.ndarray
    trusted: np.ndarray
    wavenumber: float
    approximate: bool = False
    reach: float = 0.0
    E_trusted: np.ndarray | None = None
    H_trusted: np.ndarray | None = None

    def trusted_for(self, field: str) -> np.ndarray:
        """`E_trusted` or `H_trusted`, by the field's letter."""
        own = self.E_trusted if field == "E" else self.H_trusted
        return self.trusted if own is None else own


def fields_at(
    dataset: Dataset, dipoles: Dipoles, frequency: int | None, points: Any, dtype: type = np.float64
) -> NearField:
    """At `points` (..., 3). `frequency` is a place among the data's, or None for the usual one."""
    points = _checked(points)
    place = dipoles.own_place(dataset.wavenumber_at(frequency))
    wavenumber = float(dipoles.wavenumbers[place])
    impedance = dataset.options.impedance or (FREE_SPACE_IMPEDANCE if dataset.unit in METRES else 1.0)
    fields = np.reshape(near_field(dipoles, place, points, impedance, dtype), (2, *points.shape))
    electric, magnetic = fields.conj() if dataset.convention == "engineering" else fields
    sizes = np.linalg.norm(dipoles.at([place]).stacked()[0], axis=1)
    reach = TRUSTED_DISTANCE * 2 * np.pi / wavenumber
    sources = KDTree(dipoles.points[sizes > WEAKEST_SOURCE * sizes.max(initial=0)])
    is_seen = np.full(points.shape[:-1], True) & ((ground := dipoles.ground) is None or points[..., 2] >= 0)
    distances, unread = sources.query(points, distance_upper_bound=reach)[0], ""
    if (scan := dataset.scan) is not None and sources.n:
        gap = float(sources.query(scan.probes, distance_upper_bound=2 * reach)[0].min())
        if gap * wavenumber < DECOUPLED and not np.ptp(scan.is_magnetic.astype(int)):
            unread = "E" if scan.is_magnetic[0] else "H"
        # Probes that were nearer have seen those waves.
        reach = min(reach, 0.9 * gap)
        if (cone := cone_of(scan, dipoles)) is not None:
            is_seen &= points @ cone[0] > np.median(sources.data @ cone[0])
    by_field = [np.asarray(is_seen & (distances >= reach) & (field != unread)) for field in "EH"]
    is_approximate = ground is not None and not ground.is_perfect
    return NearField(electric, magnetic, by_field[0] & by_field[1], wavenumber, is_approximate, reach, *by_field)


def _checked(points: Any) -> np.ndarray:
    problem = InputError("the points must be finite real numbers of shape (..., 3), as x, y, z in the data's lengths")
    try:
        array = np.asarray(points)
    except ValueError:
        raise problem from None
    if array.dtype.kind not in "iuf" or array.shape[-1:] != (3,) or not np.isfinite(array).all():
        raise problem
    return array.astype(float)
