"""All that a method gets. Each source space has its own kind, and `spaces.prepare` makes the one that fits."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan

MIRRORED = (
    "The scan speaks against its time convention: with the other one, its waves come from a more compact source. If "
    "this one is wrong, the picture is a mirror image. Check it, and state it with --convention."
)


class Problem(ABC):
    """The `domain` has its cube filled in. `misfit_remedy` says what to check if no current fits the data."""

    measurements: Measurements | Scan
    domain: Domain
    misfit_remedy: str

    @property
    @abstractmethod
    def memory(self) -> int:
        """About the most bytes that either method holds."""

    @property
    def least_error(self) -> float:
        """No estimate claims less, because this source space leaves that much open whatever the data."""
        return 0.0

    @abstractmethod
    def solve(self, learns: bool) -> Iterator[Iterate[Dipoles]]:
        """adaptive `learns` its prior from the data, and min-norm only that prior's size."""

    def warnings(self) -> list[str]:
        """That the samples cannot show what this source space holds."""
        return []

    def place_warnings(self, dipoles: Dipoles) -> list[str]:
        """That a result speaks against the source space."""
        return []
