"""What probes read near a source."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.solver.model.measurements import SampleRows
from mcviewer.solver.model.probe import Probe
from mcviewer.solver.model.scan_surfaces import PLANE, ScanSurfaces, surfaces_of


@dataclass(frozen=True, eq=False)
class Scan(SampleRows):
    """Each row is one component of E or of H, at one point and one frequency, for exp(−iωt).

    `positions` (M, 3) are in the data's unit of length, and `axes` (M, 3) are the components' unit vectors. `values`
    (M, 1) hold E, or where a row `is_magnetic` (M,) H times the impedance of free space, so that all are in V/m.
    With a `probe`, a row is what that reads when it is polarized along the axis.
    """

    positions: np.ndarray
    axes: np.ndarray
    is_magnetic: np.ndarray
    wavenumbers: np.ndarray
    values: np.ndarray
    probe: Probe | None = None

    @cached_property
    def has_phase(self) -> bool:
        """Values that are all real and positive are amplitudes."""
        return bool(self.values.imag.any() or (self.values.real < 0).any() or not self.values.any())

    @cached_property
    def surfaces(self) -> ScanSurfaces | None:
        return surfaces_of(self.probes, 2 * np.pi / float(self.distinct_wavenumbers[-1]))

    @property
    def normal(self) -> int | None:
        """The axis across its plane or its planes, if it lies on such."""
        return self.surfaces.axis if self.surfaces is not None and self.surfaces.shape == PLANE else None

    def nearest_plane(self, side: int) -> "Scan":
        """The rows of the plane that lies farthest to one `side` along the normal."""
        assert self.surfaces is not None
        numbers = self.surfaces.numbers(self.positions)
        return self.select(numbers == (numbers.min() if side < 0 else numbers.max()))

    @cached_property
    def places(self) -> np.ndarray:
        return self.positions / (np.abs(self.positions).max(initial=0) or 1)

    @cached_property
    def neighbourhoods(self) -> np.ndarray:
        return np.column_stack([self.places, self.axes, 2 * self.is_magnetic])

    @property
    def probes(self) -> np.ndarray:
        """The distinct positions, in the order of `place_numbers`: (P, 3)."""
        return self.positions[np.unique(self.place_numbers, return_index=True)[1]]
