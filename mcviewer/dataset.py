"""A dataset and its results: what one file holds."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mcviewer.version import __version__
from solver import synthesis
from solver.farfield import FarField

REFERENCE = "reference"


@dataclass(frozen=True, eq=False)
class Field:
    """A current in the cube, as Fourier `coefficients` (3, n, n, n)."""

    coefficients: np.ndarray

    def current(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        """(3, z, y, x)."""
        return synthesis.synthesize(self.coefficients, grid, dtype)

    def magnitude(self, grid: int, dtype: type = np.float64) -> np.ndarray:
        """(z, y, x)."""
        return synthesis.magnitude(self.current(grid, dtype))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One reconstruction.

    `observed` (n, n, n) marks the modes that the method saw. `parameters` are the settings that reproduce
    it, and `details` what the solve found out, such as the rank. `history` holds the curves, against
    its "iteration". `seconds` is the solve alone.
    """

    label: str
    method: str
    field: Field
    observed: np.ndarray | None
    parameters: Mapping[str, Any]
    metrics: Mapping[str, float]
    seconds: float
    history: Mapping[str, np.ndarray]
    details: Mapping[str, Any]
    version: str = __version__

    @property
    def coefficients(self) -> np.ndarray:
        """(3, n, n, n) complex, indexed [component, ℓ1+N, ℓ2+N, ℓ3+N]."""
        return self.field.coefficients

    @property
    def grid(self) -> int:
        return int(self.parameters.get("grid", 101))

    def magnitude(self, grid: int | None = None) -> np.ndarray:
        """|J|, indexed [z, y, x], on `grid` points from −side/2 to side/2."""
        return self.field.magnitude(grid or self.grid)

    def current(self, grid: int | None = None) -> np.ndarray:
        """J, indexed [z, y, x, component]."""
        return np.moveaxis(self.field.current(grid or self.grid), 0, -1)

    def __repr__(self) -> str:
        return f"<Result {self.label!r} of {self.method}>"


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Far-field samples with what is known of them, and the `results` so far by label.

    `snr_db` is the noise that the data carry, and `rank` the Hankel rank to use, where known. `notices` are
    what the user should hear about how the data were read. `origin` is the path or example that was opened.
    """

    name: str
    far_field: FarField
    reference: Field | None = None
    snr_db: float | None = None
    rank: int | None = None
    results: Mapping[str, Result] = field(default_factory=dict)
    description: str = ""
    notices: tuple[str, ...] = ()
    origin: str = ""

    @property
    def side(self) -> float:
        return self.far_field.model.side

    def with_results(self, results: Iterable[Result]) -> "Dataset":
        return replace(self, results={result.label: result for result in results})

    def adding(self, result: Result) -> "Dataset":
        """This dataset with one more result, relabelled if its label is taken."""
        label = free_label(result.label, self.results)
        return self.with_results([*self.results.values(), replace(result, label=label)])

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r} with results {list(self.results)}>"


def free_label(wanted: str, taken: Container[str]) -> str:
    label, number = wanted, 1
    while label in taken or label == REFERENCE:
        number += 1
        label = f"{wanted} {number}"
    return label
