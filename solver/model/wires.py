"""Known wires, along which alone current may flow."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Wires:
    """`segments` (S, 2 ends, 3) are in the user's frame, and `tags` (S,) number the wire that each belongs to."""

    segments: np.ndarray
    tags: np.ndarray
