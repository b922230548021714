"""A trial on a near-field scan. The points that the rate leaves out are its truth."""

from functools import cached_property
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.pipeline.per_frequency_trial import CURVE_DIRECTIONS, PerFrequencyTrial
from mcviewer.solver.estimation.instrument import wild_readings
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.scan.band import band_bytes
from mcviewer.solver.methods.scan.gapped import GappedScan
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import as_read
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import at_most


class ScanTrial(PerFrequencyTrial):
    measurements: Scan
    observed: np.ndarray

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        super().__init__(dataset, settings)
        assert dataset.scan is not None
        self._scan = scan = dataset.scan
        self.observed = np.zeros(len(scan), bool)
        self.observed[self._kept] = True

    def posed(self, method: str, observation: Any) -> Any:
        if not METHODS[method].completes_scans:
            return observation
        grid = self.dataset.scan_grid
        assert grid is not None
        needed = band_bytes(grid, self.parameters)
        memory.require(needed, f"completing this scan with patch {self.parameters.patch}", "give a smaller --patch")
        return GappedScan(observation, grid, self._snr_db)

    @cached_property
    def _whole(self) -> tuple[Scan, np.ndarray, np.ndarray]:
        """Every row of the grid, those at the frequencies that are solved, and their cells."""
        grid = self.dataset.scan_grid
        assert grid is not None
        whole = grid.filled(self._scan)
        solved = np.flatnonzero(np.isin(whole.wavenumbers, self.measurements.distinct_wavenumbers))
        return whole, solved, grid.cells(whole.select(solved))

    def completed_scan(self, iterate: Iterate) -> Scan | None:
        if iterate.completed is None:
            return None
        whole, solved, cells = self._whole
        values = np.zeros((len(whole), 1), complex)
        values[solved, 0] = iterate.completed().ravel()[cells]
        return whole.with_values(values)

    @cached_property
    def _left_out(self) -> np.ndarray:
        """The rows that the rate left out, at the frequencies that are solved. Wild ones are no truth."""
        solved = np.flatnonzero(np.isin(self._scan.wavenumbers, self.measurements.distinct_wavenumbers))
        rows = np.setdiff1d(solved, self._given)
        return (
            np.setdiff1d(rows, solved[wild_readings.find(self._scan.select(solved))])
            if len(rows) and self._scan.has_phase
            else rows
        )

    def curves(self, iterate: Iterate, current: DipoleCurrent) -> dict[str, float]:
        found = dict(iterate.curves()) if iterate.curves else super().curves(iterate, current)
        at_middle = self._scan.wavenumbers[self._left_out] == middle(self.measurements.distinct_wavenumbers)
        truth = self._scan.select(rows := self._left_out[at_middle])
        if not truth.values.any():
            return found
        found.pop("error", None)
        if (completed := self.completed_scan(iterate)) is not None:
            return found | {"scan_error": misfit(truth, completed.values[rows])}
        truth = at_most(truth, CURVE_DIRECTIONS)
        return found | {"scan_error": misfit(truth, as_read(current.dipoles, truth, self.setup))}

    def left_out_metrics(self, result: Result) -> dict[str, float]:
        truth = self._scan.select(self._left_out)
        if not truth.values.any():
            return {}
        if result.completed_scan is not None:
            return {"scan_error": misfit(truth, result.completed_scan.values[self._left_out])}
        assert result.field.dipoles is not None
        return {"scan_error": misfit(truth, as_read(result.field.dipoles, truth, self.setup))}
