"""What a method that completes a scan gets, and the way from a completed scan to its current."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import aslinearoperator

from mcviewer.solver.inference.by_gradients import ByGradients
from mcviewer.solver.inference.noise import POWER
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency.steps import steps
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_grid import ScanGrid

# The current of a live iterate is fitted at this noise variance, as a share of the power.
LIVE_VARIANCE = 1e-3


@dataclass(frozen=True, eq=False)
class GappedScan:
    """The `problem` has the seen rows, which lie on the `grid`."""

    problem: Problem
    grid: ScanGrid
    snr_db: float | None

    @property
    def scan(self) -> Scan:
        assert isinstance(self.problem.measurements, Scan)
        return self.problem.measurements

    @property
    def middle(self) -> int:
        """The place of the frequency that live iterates show."""
        return len(self.scan.distinct_wavenumbers) // 2

    @property
    def depth(self) -> float:
        return float(abs(self.problem.domain.cube.center[self.grid.normal] - self.grid.corner[self.grid.normal]))

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """The values (F, C, n, m), with zeros in the gaps, and a mask of those that were seen."""
        shape, cells = self.grid.array_shape(len(self.scan.distinct_wavenumbers)), self.grid.cells(self.scan)
        values, is_seen = np.zeros(shape, complex), np.zeros(shape, bool)
        values.flat[cells], is_seen.flat[cells] = self.scan.values[:, 0], True
        return values, is_seen

    @cached_property
    def _whole(self) -> tuple[Scan, np.ndarray]:
        """A row for every value, and its cell."""
        whole = self.grid.filled(self.scan)
        return whole, self.grid.cells(whole)

    def _problem_of(self, values: np.ndarray) -> Problem:
        """The source space stays as it is, so that all methods share it."""
        whole, cells = self._whole
        return Problem.of(whole.with_values(values.ravel()[cells, None]), self.problem.space, self.snr_db)

    def live_current(self, values: np.ndarray) -> Dipoles:
        """A quick fit at the middle frequency alone."""
        (whole, cells), space = self._whole, self.problem.space
        rows, prior = whole.frequency_numbers == self.middle, space.prior(False)
        if not values[self.middle].any():
            return self.problem.dipoles(prior.points, np.empty(0))
        frequency = Problem.of(whole.select(rows).with_values(values.ravel()[cells[rows], None]), space).frequencies[0]
        root = aslinearoperator(prior.root(frequency.forward.wavenumber))
        found = ByGradients(frequency, prior.points).solve(root, None, LIVE_VARIANCE * POWER, False, False)
        moments = found.size * root.matvec(found.weights).reshape(1, len(prior.points), -1)
        return replace(self.problem, frequencies=(replace(frequency, place=self.middle),)).dipoles(
            prior.points, moments
        )

    def iterate(self, values: np.ndarray, number: int, total: int, **more: Any) -> Iterate[Dipoles]:
        """Its current is fitted once. Steps that leave the middle frequency alone can be copies of one iterate."""
        return Iterate(number, total, cache(lambda: self.live_current(values)), completed=values.copy, **more)

    def explain(self, values: np.ndarray, final: Iterate[Dipoles], learns: bool = True) -> Iterator[Iterate[Dipoles]]:
        """Find the current of the completed `values`, and end on the `final` iterate with that current."""
        for step in steps(self._problem_of(values), learns):
            stage = step.stage or "finding the current"
            yield Iterate(step.number, step.total, step.snapshot, stage=stage, completed=values.copy)
        # The noise that the fit finds is that of the completion, and says nothing of the data.
        found: Mapping[str, Any] = {name: value for name, value in step.details.items() if name == "spacing"}
        yield replace(final, snapshot=step.snapshot, draws=step.draws, details={**final.details, **found})
