"""A trial on a near-field scan. The points that the rate leaves out are its truth."""

from functools import cached_property

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.pipeline.per_frequency_trial import PerFrequencyTrial
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.misfit import misfit


class ScanTrial(PerFrequencyTrial):
    measurements: Scan
    observed: np.ndarray

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        super().__init__(dataset, settings)
        assert dataset.scan is not None
        self._scan = scan = dataset.scan
        numbered = scan.with_values(np.arange(len(scan))[:, None])
        self.observed = np.zeros(len(scan), bool)
        self.observed[self._thinned(self._in_band(numbered)).values[:, 0]] = True

    @cached_property
    def _left_out(self) -> np.ndarray:
        """The rows that no method saw, at the frequencies that are solved."""
        return np.flatnonzero(~self.observed & np.isin(self._scan.wavenumbers, self.measurements.distinct_wavenumbers))

    def left_out_metrics(self, result: Result) -> dict[str, float]:
        truth = self._scan.select(self._left_out)
        if not truth.values.any():
            return {}
        if result.completed_scan is not None:
            return {"scan_error": misfit(truth, result.completed_scan.values[self._left_out])}
        assert result.field.dipoles is not None
        return {"scan_error": misfit(truth, radiate(result.field.dipoles, truth))}
