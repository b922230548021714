"""Patterns over an infinite ground plane, which solvers write with a lower half of zeros."""

from dataclasses import replace

from mcviewer.io.vendors.pattern import Pattern

# A direction this little under the horizon lies on it, but for the rounding of its angles.
ON_HORIZON = 1e-6


def above_ground(pattern: Pattern) -> Pattern:
    """The pattern without its lower half, if that is exactly zero: no current in free space radiates such a field."""
    below = pattern.directions[:, 2] < -ON_HORIZON
    # A null on the axis is no ground.
    off_axis = below & (pattern.directions[:, 2] > ON_HORIZON - 1)
    if not off_axis.any() or pattern.field[below].any() or not pattern.field.any():
        return pattern
    notice = (
        "The field under z = 0 is exactly zero, as over a ground plane. So only θ ≤ 90° is used, and the antenna's "
        "image is part of the source."
    )
    return replace(
        pattern,
        directions=pattern.directions[~below],
        hertz=pattern.hertz[~below],
        field=pattern.field[~below],
        notices=(*pattern.notices, notice),
    )
