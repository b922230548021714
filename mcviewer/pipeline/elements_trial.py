"""A trial of a per-frequency current that flows only in an array's elements."""

from collections.abc import Generator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.elements import Elements
from mcviewer.data.settings import Settings
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.io.element_table import read_elements
from mcviewer.pipeline.error_bars import ErrorBars, Step, difference, distance
from mcviewer.pipeline.per_frequency_error import REALISM, REPLICAS
from mcviewer.pipeline.per_frequency_trial import PerFrequencyTrial
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.estimation.uncertainty import dipole_replicas
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import in_elements
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements

# With fewer directions for each element than this, the prior has much of the say.
FEWEST_DIRECTIONS = 2
# A job with more points gets no estimate of its error unless the user asks for one.
QUICK_POINTS = 300


class ElementsTrial(PerFrequencyTrial):
    """The elements settle the cube, the support and the points."""

    misfit_remedy = (
        "The elements may miss part of the source: check their places, sizes and unit of length, "
        "or solve without them to see what else radiates."
    )

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        if settings.support is not None or settings.spacing is not None:
            raise InputError("the elements say where current flows, so leave out the support and the spacing")
        elements = settings.elements
        if not isinstance(elements, Elements):
            elements = read_elements(Path(str(elements)), dataset.unit)
        elements.check()
        self._boxes = elements.boxes
        super().__init__(dataset, replace(settings, elements=elements))

    def _set_up(self) -> None:
        measurements, count = self.measurements, len(self._boxes)
        self.cube = self._boxes.cube(2 * np.pi / float(measurements.distinct_wavenumbers[-1]))
        self.observation = self._prepare(measurements, self.settings.seed)
        needed = self.observation.memory + 2 * memory.volume_bytes(self.settings.grid)
        memory.require(needed, "so many elements", "give them smaller sizes, or close other programs")
        self.findings.warnings += coverage.shape_warnings(measurements)
        if (directions := int(np.bincount(measurements.frequency_numbers).min())) < FEWEST_DIRECTIONS * count:
            self.findings.warnings.append(
                f"{directions} directions are too few to tell {count} elements apart with confidence. "
                f"Measure at least {FEWEST_DIRECTIONS * count}."
            )

    def _prepare(self, measurements: Measurements, seed: int) -> in_elements.ElementProblem:
        return in_elements.prepare(measurements, self._boxes, self._snr_db)

    def _place_warnings(self, dipoles: Dipoles) -> list[str]:
        return []

    def details(self, iterate: Iterate) -> dict[str, Any]:
        found = {"center": list(self.cube.center), "side": self.cube.side, **iterate.details}
        if "snr_db_by_frequency" in iterate.details:
            found["snr_db"] = float(np.median(iterate.details["snr_db_by_frequency"]))
        return found

    def is_small(self) -> bool:
        return len(self.observation.points) <= QUICK_POINTS

    def _error_bars(
        self, anchor: DipoleCurrent, details: Mapping[str, Any], random: np.random.Generator, quick: bool
    ) -> Generator[Step, None, ErrorBars]:
        count, refits = 1 if quick else REPLICAS, []
        for number in range(1, count + 1):
            replica = dipole_replicas.replica(self.measurements, anchor.dipoles, None, random)
            found = yield from self._refit(self._prepare(replica, self.settings.seed), (number, count))
            refits.append(DipoleCurrent(found, anchor.cube))
        factor = REALISM / np.sqrt(count)
        error = float(factor * np.linalg.norm([distance(current, anchor) for current in refits]))
        deviations = tuple(difference(current, anchor, factor) for current in refits)
        return ErrorBars(anchor, error, count, None if quick else Uncertainty(deviations))
