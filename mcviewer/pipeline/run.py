"""How far a method has come."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter

from mcviewer.data.replay import Recorder
from mcviewer.solver.methods.iterate import Iterate


@dataclass(frozen=True)
class Progress:
    method: str
    iteration: int
    total: int
    stage: str
    seconds: float


class Reporter:
    """Passes each step on to `show`, and repeats the last when the solver's pulses show that the next is long."""

    def __init__(self, show: Callable[[Progress], object] | None, method: str) -> None:
        self._show, self._last, self._shown_at = show, Progress(method, 0, 1, "starting", 0.0), perf_counter()

    def __call__(self, step: Progress) -> None:
        self._last, self._shown_at = step, perf_counter()
        if self._show is not None:
            self._show(step)

    def hear(self, stage: str) -> None:
        self._last = replace(self._last, stage=stage or self._last.stage or "solving")
        if perf_counter() - self._shown_at > 0.5:
            self(self._last)


@dataclass(eq=False)
class Run:
    """The last `iterate` of one method on one trial, and what was noted on the way to it."""

    iterate: Iterate | None = None
    history: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    recorder: Recorder = field(default_factory=Recorder)
    seconds: float = 0.0
    finished: bool = False
