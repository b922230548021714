"""A scene seen in the Fourier lattice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import METHOD_PARAMETERS, Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.scene.builder import Memo
from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.scales import Scale
from mcviewer.scene.view import UNCERTAINTY, View, quantities_of
from mcviewer.scene.volume.quantities import part_of
from mcviewer.solver.errors import InputError, is_number
from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import Observation

SPAN = 1e-6
MODES = "ℓ1", "ℓ2", "ℓ3"
# Singular values come from the Gram matrix, whose rounding error hides anything smaller.
SMALLEST_SINGULAR_VALUE = 1e-8


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The cubes hold the quantity's size at [ℓ3, ℓ2, ℓ1], as volumes do; `measured` is NaN off the mask.

    `shells` and `shell_errors` are root mean squares by |ℓ|. `singular_values` are relative to the largest.
    `peak` is the baseline's largest size.
    """

    layer: Layer
    measured: np.ndarray | None
    completed: np.ndarray
    error: np.ndarray | None
    shells: np.ndarray
    shell_errors: np.ndarray | None
    singular_values: np.ndarray
    peak: float

    @property
    def rank(self) -> int | None:
        rank = None if self.layer.result is None else self.layer.result.details.get("rank")
        return rank if isinstance(rank, int) and 1 <= rank <= len(self.singular_values) else None

    @property
    def ladder(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The ranks that rank auto tried, and their held-out errors."""
        details = {} if self.layer.result is None else self.layer.result.details
        ranks, errors = details.get("ladder"), details.get("ladder_errors")
        if isinstance(ranks, list) and isinstance(errors, list) and len(ranks) == len(errors) > 0:
            return (np.array(ranks), np.array(errors)) if all(map(is_number, ranks + errors)) else None
        return None


def _by_shell(sizes: np.ndarray) -> np.ndarray:
    shells = np.rint(lattice.radii(lattice.order_of(sizes))).astype(int).ravel()
    return np.sqrt(np.bincount(shells, sizes.ravel() ** 2) / np.bincount(shells))


def _observe(dataset: Dataset, settings: Mapping[str, Any]) -> Observation | None:
    try:
        seen = StaticTrial(dataset, Settings.recalled([settings, {"rank": "auto", "patch": 2}]), []).observation
    except InputError:
        return None
    return seen if isinstance(seen, Observation) else None


class SpectrumBuilder:
    def __init__(self) -> None:
        self._memo = Memo()

    def _seen(self, dataset: Dataset, result: Result | None) -> Observation | None:
        """The mask and the noise are drawn again from the result's own settings."""
        if result is None or result.observed is None:
            return None
        shared = {name: value for name, value in result.parameters.items() if name not in METHOD_PARAMETERS}
        seen = self._memo(repr(shared), lambda: _observe(dataset, shared))
        return seen if seen is not None and np.array_equal(seen.observed, result.observed) else None

    def _spectrum(self, dataset: Dataset, layer: Layer, base: np.ndarray | None, quantity: str) -> Spectrum:
        spectrum, result, p = layer.field.coefficients, layer.result, dataset.source.polarization
        assert spectrum is not None
        spectrum = spectrum.astype(complex, copy=False)

        def sizes(cube: np.ndarray) -> np.ndarray:
            part = cube[["xyz".index(quantity)]] if quantity in "xyz" else part_of(cube, quantity, p)
            return np.linalg.norm(part, axis=0).T

        patch = Settings.recalled([result.parameters]).parameters().patch if result else Parameters.patch
        values = self._memo((layer.field, patch), lambda: completion.singular_values(spectrum, patch))
        error, seen = None if base is None or base is spectrum else sizes(spectrum - base), self._seen(dataset, result)
        return Spectrum(
            layer,
            None if seen is None else np.where(seen.observed.T, sizes(seen.spectrum), np.nan),
            sizes(spectrum),
            error,
            _by_shell(sizes(spectrum)),
            None if error is None else _by_shell(error),
            np.fmax(values / (values[0] or 1), SMALLEST_SINGULAR_VALUE),
            float(sizes(spectrum if base is None else base).max()) or 1.0,
        )

    def build(self, dataset: Dataset, scene: Scene, quantity: str) -> list[Spectrum]:
        self._memo.begin()
        quantity = quantity if quantity in quantities_of(dataset) else "magnitude"
        base = None if scene.base is None else scene.base.field.coefficients
        layers = [layer for layer in scene.layers if layer.field.coefficients is not None]
        found = [self._spectrum(dataset, layer, base, quantity) for layer in layers]
        self._memo.end()
        return found


def lattice_rows(
    spectra: Sequence[Spectrum], scene: Scene
) -> tuple[list[Spectrum], dict[str, list[np.ndarray | None]]]:
    """The spectra that get a column, and each row's name and cubes."""
    shown = [one for one in spectra if one.layer.result is not None] or list(spectra)
    cubes: dict[str, list[np.ndarray | None]] = {
        "measured": [one.measured for one in shown],
        "completed": [one.completed for one in shown],
        "error" if scene.baseline_is_reference else "difference": [one.error for one in shown],
    }
    return shown, {name: row for name, row in cubes.items() if any(cube is not None for cube in row)}


def lattice_scale(spectra: Sequence[Spectrum], view: View) -> Scale:
    return Scale(SPAN * spectra[0].peak, spectra[0].peak, view.colormap, log=True)


def lattice_title(scene: Scene, view: View) -> str:
    return f"spectrum of {'J' if view.quantity == UNCERTAINTY else scene.quantity.strip('Δ|')}"
