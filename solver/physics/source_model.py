"""What kind of current is sought. It says nothing of where."""

from dataclasses import dataclass

STATIC, PER_FREQUENCY = "static", "per-frequency"
CURRENTS = {STATIC: "one real current for all frequencies", PER_FREQUENCY: "a complex current at each frequency"}
KINDS = "curl", "mixed"


@dataclass(frozen=True)
class SourceModel:
    """A static current is J = f p + p × ∇g, with p its `polarization`. Its `kind` is "mixed", or "curl" where f = 0."""

    current: str = STATIC
    kind: str | None = None
    polarization: tuple[float, float, float] | None = None
