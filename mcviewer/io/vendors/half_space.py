"""Patterns that are exactly zero on one side of a coordinate plane, as solvers write them over an infinite ground."""

from dataclasses import replace

import numpy as np

from mcviewer.io.vendors.pattern import Pattern

# Directions this close to the plane lie in it.
IN_PLANE = 1e-6


def without_empty_half(pattern: Pattern) -> Pattern:
    """Such zeros are no samples of a field in free space, so they are dropped."""
    has_field = np.asarray(pattern.field.any(axis=1))
    if has_field.all():
        return pattern
    for axis in 2, 0, 1:
        for sign, side in (1, "<"), (-1, ">"):
            height = sign * pattern.directions[:, axis]
            kept = height >= -IN_PLANE
            # A null on the axis alone is no ground.
            off_axis = ~kept & (height > IN_PLANE - 1)
            if not off_axis.any() or has_field[~kept].any() or not has_field[height > IN_PLANE].any():
                continue
            notice = (
                f"The field is zero wherever {'xyz'[axis]} {side} 0, as over a ground plane. Only the other half is "
                "used, and the antenna's image in the ground is part of the source."
            )
            if (axis, sign) == (2, 1):
                notice += " For the antenna alone, state the ground with --ground perfect or --ground EPS,SIGMA."
            return replace(
                pattern,
                directions=pattern.directions[kept],
                hertz=pattern.hertz[kept],
                field=pattern.field[kept],
                notices=(*pattern.notices, notice),
            )
    return pattern
