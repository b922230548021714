"""A ground, as people type it and read it. `--help` imports this, so the numerics load only on use."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from mcviewer.solver.errors import InputError

if TYPE_CHECKING:
    from mcviewer.solver.model.surroundings import Ground

NONE, PERFECT = "none", "perfect"


def read_ground(text: object) -> Ground | None:
    """From none, perfect or EPS,SIGMA. Its unit of length is the metre."""
    from mcviewer.solver.model.surroundings import Ground

    words = text.lower().replace(",", " ").split() if isinstance(text, str) else []
    if words == [NONE]:
        return None
    if words == [PERFECT]:
        return Ground()
    try:
        permittivity, conductivity = map(float, words)
    except ValueError:
        raise InputError(
            "the ground must be none, perfect, or a relative permittivity and a conductivity in S/m, "
            f"such as 13,0.005, not {text!r}"
        ) from None
    if not (1 <= permittivity < math.inf and 0 <= conductivity < math.inf):
        raise InputError(
            f"a ground needs a finite permittivity of at least 1 and a finite conductivity of at least 0, not {text!r}"
        )
    return Ground(permittivity, conductivity)


def typed_ground(ground: Ground | None) -> str:
    """The inverse of `read_ground`."""
    if ground is None:
        return NONE
    return PERFECT if ground.is_perfect else f"{ground.permittivity:g},{ground.conductivity:g}"


def ground_text(ground: Ground | None) -> str:
    if ground is None or ground.is_perfect:
        return typed_ground(ground)
    return f"εr {ground.permittivity:g}, σ {ground.conductivity:g} S/m"
