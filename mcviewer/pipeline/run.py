"""How far a method has come."""

from collections import defaultdict
from dataclasses import dataclass, field

from mcviewer.data.replay import Recorder
from mcviewer.solver.methods.iterate import Iterate


@dataclass(frozen=True)
class Progress:
    method: str
    iteration: int
    total: int
    stage: str
    seconds: float


@dataclass(eq=False)
class Run:
    """The last `iterate` of one method on one trial, and what was noted on the way to it."""

    iterate: Iterate | None = None
    history: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    recorder: Recorder = field(default_factory=Recorder)
    seconds: float = 0.0
    finished: bool = False
