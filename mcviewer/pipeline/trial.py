"""One mask and one noise, which every method then gets alike. Each kind of problem has its own subclass."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mcviewer.data.comparison import Comparison
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.replay import Frame
from mcviewer.data.settings import Settings
from mcviewer.data.units import in_unit
from mcviewer.data.wiring import Wiring
from mcviewer.pipeline.error_bars import ANCHOR, ErrorBars, Step, is_zero
from mcviewer.pipeline.scoring import Scorer
from mcviewer.pipeline.trust import Findings
from mcviewer.solver.errors import LARGEST_CURRENT, InputError
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import SCAN_PATCH, Parameters
from mcviewer.solver.model.domain import Surface
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.sources.sampling import Stream, generator


def resolve(dataset: Dataset, settings: Settings) -> Settings:
    """Fill in the choices that the settings leave to the dataset."""
    stated: dict[str, Any] = {
        "rank": dataset.rank or "auto",
        "patch": Parameters.patch if dataset.scan is None else SCAN_PATCH,
        "snr": "auto" if dataset.snr_db is None else dataset.snr_db,
    }
    if dataset.per_frequency:
        stated |= {"center": dataset.domain.center, "side": dataset.domain.side}
    else:
        # Data with no p were read in order to estimate it, or for the free model, which has none.
        unknown = None if dataset.problem(settings.model) == FREE else "auto"
        stated |= {"polarization": dataset.source.polarization or unknown, "model": dataset.source.kind}
    lengths = {name: in_unit(getattr(settings, name), dataset.unit) for name in ("center", "side", "spacing")}
    return replace(settings, **lengths | {name: one for name, one in stated.items() if getattr(settings, name) is None})


class Trial(ABC):
    """`observation` is all that a method may see, and `observed` marks its modes, or its rows of a scan.

    If it `estimates_errors`, adaptive's solve leaves the `error_bars`. Unless adaptive is among the trial's methods,
    which is to say that it `includes_anchor`, the first of them solves it too.
    """

    observation: Any
    observed: np.ndarray | None = None
    surface: Surface | None = None
    setup = Setup()
    comparison: Comparison | None = None
    estimates_errors = False
    includes_anchor = False
    error_bars: ErrorBars | None = None

    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        self.dataset = dataset
        self.settings = resolve(dataset, settings)
        self.problem = dataset.problem(settings.model)
        self.parameters = self.settings.parameters()
        self.findings, self.scorer = Findings(), Scorer(dataset.reference, self.settings.grid)

    def check_size(self, peak: float) -> None:
        """`peak` is the size of the current that the data imply."""
        if peak == 0:
            self.findings.warnings.append("The far field is zero everywhere, so every reconstruction is zero.")
        elif not 1 / LARGEST_CURRENT < peak < LARGEST_CURRENT:
            raise InputError(
                f"the data imply a current of size {peak:.3g}, outside {1 / LARGEST_CURRENT:g} to "
                f"{LARGEST_CURRENT:g}; check the side and the unit of the field"
            )

    def find_error_bars(self, anchor: Frame, iterate: Iterate | None, quick: bool) -> Iterator[Step]:
        """From adaptive's result, and its last step if at hand. A zero current has no relative error, and gets none."""
        if not is_zero(anchor):
            random = generator(self.settings.seed, Stream.REFITS)
            self.error_bars = yield from self._error_bars(anchor, iterate, random, quick)

    def with_error_bars(self, result: Result) -> Result:
        """A result that was finished before adaptive gets them only this way."""
        if self.error_bars is None or "estimated_error" in result.metrics:
            return result
        return self.error_bars.given_to(result)

    def wiring(self, iterate: Iterate) -> Wiring | None:
        """The current on each segment, if the support is wires."""
        return None

    def posed(self, method: str, observation: Any) -> Any:
        """The observation in the form that this method takes."""
        return observation

    def completed_scan(self, iterate: Iterate) -> Scan | None:
        """The scan with its gaps filled, if the method does that."""
        return None

    def left_out_metrics(self, result: Result) -> dict[str, float]:
        """How well a result predicts the points of a scan that the rate left out."""
        return {}

    def _refit(self, observation: Any, step: Step) -> Generator[Step, None, Any]:
        for iterate in METHODS[ANCHOR].load(self.problem).solve(observation, self.parameters):  # noqa: B007
            yield step
        return iterate.snapshot()

    @abstractmethod
    def _error_bars(
        self, anchor: Any, iterate: Iterate | None, random: np.random.Generator, quick: bool
    ) -> Generator[Step, None, ErrorBars]:
        """Do the refits."""

    @abstractmethod
    def estimates_unasked(self, needs_ranking: bool) -> bool:
        """Whether results get a quick estimate of their error, though nobody asked for one."""

    @abstractmethod
    def current_of(self, iterate: Iterate) -> Frame:
        """The iterate's snapshot. It shares no memory with the solve."""

    @abstractmethod
    def curves(self, iterate: Iterate, current: Any) -> dict[str, float]:
        """The values of the curves at one step."""

    @abstractmethod
    def details(self, iterate: Iterate) -> dict[str, Any]:
        """What the trial and the method found out."""

    @abstractmethod
    def assess(self, method: str, current: Any) -> tuple[dict[str, float], list[str]]:
        """The metrics of a result, and the warnings that it calls for."""

    @abstractmethod
    def without_held_out(self) -> Any:
        """The observation less some samples: the same for every method, and apart from any method's own."""

    @abstractmethod
    def held_out_error(self, current: Any) -> float:
        """How well a current that was found without those samples predicts them."""
