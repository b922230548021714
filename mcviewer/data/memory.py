"""Refusing work that would not fit in memory, before any of it is allocated."""

from mcviewer.solver.errors import InputError
from mcviewer.solver.machine import free_bytes

# Synthesis and the metrics hold about this many float64 volumes at once.
_VOLUMES_AT_PEAK = 9


def volume_bytes(grid: int) -> int:
    return _VOLUMES_AT_PEAK * 8 * grid**3


def require(needed: int, what: str, remedy: str) -> None:
    if needed > (free := free_bytes()):
        raise InputError(
            f"{what} needs about {needed / 1e9:.3g} GB of memory and {free / 1e9:.3g} GB is free; {remedy}"
        )
