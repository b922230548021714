"""What a method yields. The caller owns the loop, so it can show, stop or drop a solve at any step."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

if TYPE_CHECKING:
    from mcviewer.solver.inference.error_bar import ErrorBar

Current = TypeVar("Current")


@dataclass(frozen=True)
class Iterate(Generic[Current]):
    """One step of a method. Its callables hold until the method is advanced, and return fresh arrays.

    `snapshot` gives the result so far: a spectrum (3, n, n, n) complex128, or `Dipoles`. Where a method has them,
    `unprojected` gives the spectrum before the model was imposed, and `fit` the low-rank one before the data were put
    back. A step with a `stage` belongs to a search, such as for the rank, and stays out of the curves. `details` are
    facts for the result file, and must fit JSON. A last step may give up to so many `draws` from the posterior, and
    its `error_bar`. A method that fills in a scan gives it as `completed` (F, C, n, m), and its
    own values of the `curves`.
    """

    number: int
    total: int
    snapshot: Callable[[], Current]
    unprojected: Callable[[], np.ndarray] | None = None
    fit: Callable[[], np.ndarray] | None = None
    stage: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    error_bar: Callable[[], "ErrorBar"] | None = None
    draws: Callable[[int], Iterable[Current]] | None = None
    completed: Callable[[], np.ndarray] | None = None
    curves: Callable[[], Mapping[str, float]] | None = None


def last(iterates: Iterator[Iterate]) -> Iterate:
    """Run a method to its end."""
    return deque(iterates, maxlen=1)[0]
