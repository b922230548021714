"""What kind of current is sought. It says nothing of where."""

from dataclasses import dataclass

STATIC, PER_FREQUENCY = "static", "per-frequency"
CURRENTS = {STATIC: "one real current for all frequencies", PER_FREQUENCY: "a complex current at each frequency"}
# The kinds of per-frequency current.
SOURCES = ELECTRIC, MAGNETIC, BOTH = "electric", "magnetic", "both"
FREE = "free"
KINDS = "curl", "mixed", FREE


@dataclass(frozen=True)
class SourceModel:
    """A static current of the `kind` "mixed" is J = f p + p × ∇g, with p its `polarization` where that is known.

    The kind "curl" has f = 0, and a "free" current is any real one.
    """

    current: str = STATIC
    kind: str | None = None
    polarization: tuple[float, float, float] | None = None
