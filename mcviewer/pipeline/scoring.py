"""Accuracy against a reference, and what changes in a dataset when volumes join it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import Current, DipoleCurrent, Grid, middle
from mcviewer.data.dataset import Dataset, Result
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model import lattice
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring import metrics
from mcviewer.solver.scoring.current_error import current_errors, error_blur
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import spread_evenly

ACCURACY = "psnr", "ssim", "nmse", "rel_l2", "dice25", "dice55", "vector_error", "current_error", "pattern_error"
# The whole pattern is compared in this many directions, spread over the sphere. A ground leaves those of the sky.
PATTERN_DIRECTIONS = 1000


class Scorer:
    """Missing values of a sampled volume count as zero. If a calibration left the sign open, the better counts."""

    def __init__(self, reference: Current | None, grid: int, sign_is_open: bool = False) -> None:
        self._reference, self._grid = reference, grid
        self._signs = (1, -1) if sign_is_open else (1,)

    @cached_property
    def _magnitude(self) -> np.ndarray:
        assert self._reference is not None
        return np.nan_to_num(self._reference.magnitude(self._grid), copy=False)

    def spectral_error(self, spectrum: np.ndarray | None) -> float | None:
        """The vector error, where it needs no synthesis."""
        truth = None if self._reference is None else self._reference.coefficients
        if spectrum is None or truth is None or not truth.any():
            return None
        return min(lattice.relative(sign * spectrum - truth, truth) for sign in self._signs)

    def current_error(self, dipoles: Dipoles, detail: float | None = None) -> float | None:
        """The root mean square over the frequencies. A magnetic current cannot be compared with an electric one."""
        truth = self._reference.counterpart(dipoles) if isinstance(self._reference, DipoleCurrent) else None
        if truth is None or {truth.dipoles.sources, dipoles.sources} == {ELECTRIC, MAGNETIC}:
            return None
        errors = current_errors(dipoles, truth.dipoles, detail)
        errors = errors[np.isfinite(errors)]
        return float(np.sqrt(np.mean(errors**2))) if len(errors) else None

    def _dipole_accuracy(self, field: DipoleCurrent, reference: DipoleCurrent) -> dict[str, float]:
        """At the frequencies that both have. Those of |J| are the middle one's, under the current error's blur."""
        if not (shared := [place for place, one in enumerate(field.dipoles.wavenumbers) if reference.dipoles.has(one)]):
            return {}
        field = replace(field, dipoles=field.dipoles.at(shared))
        wavenumbers = field.dipoles.wavenumbers
        wavenumber = middle(wavenumbers)
        grid = Grid.around([field.cube, reference.cube], self._grid, wavenumber, error_blur(wavenumber, field.detail))
        is_alike = field.dipoles.sources == reference.dipoles.sources
        found = metrics.compare(field.magnitude(grid), reference.magnitude(grid)) if is_alike else {}
        if (error := self.current_error(field.dipoles, field.detail)) is not None:
            found["current_error"] = error
        sphere = np.tile(spread_evenly(PATTERN_DIRECTIONS), (len(wavenumbers), 1))
        everywhere = Measurements(sphere, np.repeat(wavenumbers, PATTERN_DIRECTIONS), sphere)
        truth = replace(
            reference.dipoles.at(list(map(reference.dipoles.place_of, wavenumbers))), wavenumbers=wavenumbers
        )
        found["pattern_error"] = misfit(
            replace(everywhere, values=radiate(truth, everywhere)), radiate(field.dipoles, everywhere)
        )
        return found

    @one_blas_thread()
    def accuracy(self, field: Current) -> dict[str, float]:
        if (reference := self._reference) is None:
            return {}
        if isinstance(field, DipoleCurrent) and isinstance(reference, DipoleCurrent):
            truth = reference.counterpart(field.dipoles)
            return {} if truth is None else self._dipole_accuracy(field, truth)
        found = metrics.compare(np.nan_to_num(field.magnitude(self._grid), copy=False), self._magnitude)
        if (error := self.spectral_error(field.coefficients)) is not None:
            found["vector_error"] = error
        elif found and field.is_vector and reference.is_vector:
            ours, theirs = (np.nan_to_num(one.current(self._grid), copy=False) for one in (field, reference))
            found["vector_error"] = min(lattice.relative(sign * ours - theirs, theirs) for sign in self._signs)
        return found


def scored(result: Result, reference: Current | None) -> Result:
    memory.require(2 * memory.volume_bytes(result.grid), f"scoring a grid of {result.grid}", "close other programs")
    kept = {name: value for name, value in result.metrics.items() if name not in ACCURACY}
    history = {name: values for name, values in result.history.items() if name != "error"}
    return replace(
        result,
        metrics=Scorer(reference, result.grid, bool(result.details.get("sign_is_open"))).accuracy(result.field) | kept,
        history=history,
    )


def with_reference(dataset: Dataset, reference: Current) -> Dataset:
    """Every result is scored again, since its figures spoke of the old reference."""
    return replace(dataset, reference=reference).with_results(scored(r, reference) for r in dataset.results.values())
