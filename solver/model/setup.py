"""How a measurement departs from a perfect one: the antenna's pose, each plane's offset and gain, and the probe."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from mcviewer.solver.model.measurements import Sensed
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.probe import Probe
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import ScanSurfaces


@dataclass(frozen=True, eq=False)
class Planes:
    """Each of the `surfaces` lay further along its normal than is listed, by its entry in `offsets` (S,).

    What was read there is the field times its `gains` (F, S), which differ between the `wavenumbers` (F,) if F > 1.
    """

    surfaces: ScanSurfaces
    offsets: np.ndarray
    wavenumbers: np.ndarray
    gains: np.ndarray

    @classmethod
    def as_listed(cls, surfaces: ScanSurfaces, wavenumbers: np.ndarray) -> Planes:
        count = len(surfaces.levels)
        return cls(surfaces, np.zeros(count), wavenumbers, np.ones((len(wavenumbers), count), complex))

    def placed(self, scan: Scan) -> Scan:
        offsets = self.offsets[self.surfaces.numbers(scan.positions), None]
        return replace(scan, positions=scan.positions + offsets * self.surfaces.normals(scan.positions))

    def gains_of(self, scan: Scan) -> np.ndarray:
        """Each row's (M,)."""
        places = np.searchsorted((self.wavenumbers[1:] + self.wavenumbers[:-1]) / 2, scan.wavenumbers)
        return np.asarray(self.gains[places, self.surfaces.numbers(scan.positions)])


@dataclass(frozen=True, eq=False)
class Setup:
    pose: Pose = field(default_factory=Pose)
    planes: Planes | None = None
    probe: Probe | None = None

    @property
    def is_perfect(self) -> bool:
        return self.pose.is_identity and self.planes is None and self.probe is None

    def placed(self, samples: Sensed) -> tuple[Sensed, np.ndarray | float]:
        """The samples where they really were, with their probe; and the gain with which each was read."""
        if not isinstance(samples, Scan):
            return samples, 1.0
        scan = samples if self.probe is None else replace(samples, probe=self.probe)
        if self.planes is None:
            return cast(Sensed, scan), 1.0
        return cast(Sensed, self.planes.placed(scan)), self.planes.gains_of(scan)

    def corrected(self, samples: Sensed) -> Sensed:
        """Where they really were, and all with one gain."""
        placed, gains = self.placed(samples)
        return placed.with_values(placed.values / np.reshape(gains, (-1, 1)))
