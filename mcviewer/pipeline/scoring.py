"""Accuracy against a reference, and what changes in a dataset when volumes join it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import Current
from mcviewer.data.dataset import Dataset, Result
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.diagnostics import metrics
from mcviewer.solver.physics import lattice

ACCURACY = "psnr", "ssim", "nmse", "rel_l2", "dice25", "dice55", "vector_error"


class Scorer:
    """Missing values of a sampled volume count as zero."""

    def __init__(self, reference: Current | None, grid: int) -> None:
        self._reference, self._grid = reference, grid

    @cached_property
    def _magnitude(self) -> np.ndarray:
        assert self._reference is not None
        return np.nan_to_num(self._reference.magnitude(self._grid), copy=False)

    def spectral_error(self, spectrum: np.ndarray | None) -> float | None:
        """The vector error, where it needs no synthesis."""
        truth = None if self._reference is None else self._reference.coefficients
        if spectrum is None or truth is None or not truth.any():
            return None
        return lattice.relative(spectrum - truth, truth)

    @one_blas_thread()
    def accuracy(self, field: Current) -> dict[str, float]:
        if (reference := self._reference) is None:
            return {}
        found = metrics.compare(np.nan_to_num(field.magnitude(self._grid), copy=False), self._magnitude)
        if (error := self.spectral_error(field.coefficients)) is not None:
            found["vector_error"] = error
        elif found and field.is_vector and reference.is_vector:
            ours, truth = (np.nan_to_num(one.current(self._grid), copy=False) for one in (field, reference))
            ours -= truth
            found["vector_error"] = lattice.relative(ours, truth)
        return found


def scored(result: Result, reference: Current | None) -> Result:
    memory.require(2 * memory.volume_bytes(result.grid), f"scoring a grid of {result.grid}", "close other programs")
    kept = {name: value for name, value in result.metrics.items() if name not in ACCURACY}
    history = {name: values for name, values in result.history.items() if name != "error"}
    return replace(result, metrics=Scorer(reference, result.grid).accuracy(result.field) | kept, history=history)


def with_reference(dataset: Dataset, reference: Current) -> Dataset:
    """Every result is scored again, since its figures spoke of the old reference."""
    return replace(dataset, reference=reference).with_results(scored(r, reference) for r in dataset.results.values())
