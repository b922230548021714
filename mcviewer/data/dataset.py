"""A dataset and its results: what one file holds."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mcviewer.data.currents import Current, SampledCurrent
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.replay import Replay
from mcviewer.data.settings import DEFAULT_GRID, MAX_GRID, MIN_GRID
from mcviewer.solver.errors import InputError
from mcviewer.solver.physics.far_field import FarField
from mcviewer.version import __version__

REFERENCE = "reference"
# The method of another program's volume.
IMPORTED = "imported"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One reconstruction.

    `observed` (n, n, n) marks the modes that the method saw. `parameters` are the settings that reproduce
    it, and `details` what the solve found out, such as the rank. `history` holds the curves, against
    its "iteration". `seconds` is the solve alone. `replay` holds earlier iterates.
    """

    label: str
    method: str
    field: Current
    observed: np.ndarray | None
    parameters: Mapping[str, Any]
    metrics: Mapping[str, float]
    seconds: float
    history: Mapping[str, np.ndarray]
    details: Mapping[str, Any]
    version: str = __version__
    replay: Replay | None = None

    @property
    def coefficients(self) -> np.ndarray | None:
        """(3, n, n, n) complex, indexed [component, ℓ1+N, ℓ2+N, ℓ3+N]; None for another program's volume."""
        return self.field.coefficients

    @property
    def grid(self) -> int:
        return int(self.parameters.get("grid", DEFAULT_GRID))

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
    what the user should hear about how the data were read. `origin` is the path or example that was opened,
    with `options`. `convention` is the one in which the data came; `far_field` is always exp(−iωt). `unit` is that
    of length, if known. A dataset of volumes alone has no far field, and its side is `volume_side`.
    `session` is the window's view when it saved the file.
    """

    name: str
    far_field: FarField | None
    reference: Current | None = None
    snr_db: float | None = None
    rank: int | None = None
    results: Mapping[str, Result] = field(default_factory=dict)
    description: str = ""
    notices: tuple[str, ...] = ()
    origin: str = ""
    options: ImportOptions = field(default_factory=ImportOptions)
    convention: str = "physics"
    unit: str = ""
    volume_side: float = 1.0
    session: Mapping[str, Any] = field(default_factory=dict)

    @property
    def side(self) -> float:
        return self.volume_side if self.far_field is None else self.far_field.model.side

    def required_far_field(self) -> FarField:
        if self.far_field is None:
            raise InputError(f"{self.name} holds volumes and no far field, so there is nothing to reconstruct from")
        return self.far_field

    def fields(self) -> dict[str, Current]:
        """The reference, if there is one, and every result, by label."""
        reference = {} if self.reference is None else {REFERENCE: self.reference}
        return reference | {label: result.field for label, result in self.results.items()}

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


def imported_result(label: str, volume: SampledCurrent) -> Result:
    grid = min(MAX_GRID, max(MIN_GRID, *volume.values.shape[1:]))
    return Result(label, IMPORTED, volume, None, {"grid": grid}, {}, 0.0, {}, {})
