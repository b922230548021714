"""What a method that completes a scan gets, and the way from a completed scan to its current."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency.on_sheet import SheetFit, SheetProblem
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_grid import ScanGrid
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator

# The current of a live iterate is fitted at this noise variance, in so many steps.
LIVE_VARIANCE, LIVE_STEPS = 1e-3, 8


@dataclass(frozen=True, eq=False)
class GappedScan:
    """The `problem` has the seen rows, which lie on the `grid`. `prepare` makes the problem of another scan."""

    problem: Problem
    grid: ScanGrid
    snr_db: float | None
    prepare: Callable[[Scan], Problem]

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
        """A sheet stays where it is, so that all methods share it."""
        whole, cells = self._whole
        scan = whole.with_values(values.ravel()[cells, None])
        if not isinstance(self.problem, SheetProblem):
            return self.prepare(scan)
        return replace(
            self.problem, measurements=scan, is_held=held_groups(whole.place_numbers, generator(0, Stream.HOLD_OUT))
        )

    @cached_property
    def _live_fit(self) -> SheetFit:
        problem = self._problem_of(self.arrays()[0])
        assert isinstance(problem, SheetProblem)
        return problem.fit_at(self.middle)

    def live_current(self, values: np.ndarray) -> Dipoles:
        """A quick fit at the middle frequency alone. Any source but a sheet is zero until the end."""
        problem, wavenumbers = self.problem, self.scan.distinct_wavenumbers
        if not isinstance(problem, SheetProblem):
            points, moments = np.array([problem.domain.cube.center], float), np.zeros((len(wavenumbers), 1, 3), complex)
            return Dipoles(wavenumbers.copy(), points, moments)
        if not values[self.middle].any():
            return problem.dipoles({})
        whole, cells = self._whole
        fit, at_middle = self._live_fit, values.ravel()[cells[whole.frequency_numbers == self.middle], None]
        current = fit.solve(problem.flat_prior, LIVE_VARIANCE, LIVE_STEPS, readings=fit.forward.readings(at_middle))
        return problem.dipoles({self.middle: current})

    def iterate(self, values: np.ndarray, number: int, total: int, **more: Any) -> Iterate[Dipoles]:
        """Its current is fitted once. Steps that leave the middle frequency alone can be copies of one iterate."""
        return Iterate(number, total, cache(lambda: self.live_current(values)), completed=values.copy, **more)

    def explain(self, values: np.ndarray, final: Iterate[Dipoles], learns: bool = True) -> Iterator[Iterate[Dipoles]]:
        """Find the current of the completed `values`, and end on the `final` iterate with that current."""
        for step in self._problem_of(values).solve(learns):
            stage = step.stage or "finding the current"
            yield Iterate(step.number, step.total, step.snapshot, stage=stage, completed=values.copy)
        # The noise that the fit finds is that of the completion, and says nothing of the data.
        found: Mapping[str, Any] = {name: value for name, value in step.details.items() if name == "spacing"}
        yield replace(final, snapshot=step.snapshot, on_wires=step.on_wires, details={**final.details, **found})
