"""A structure's wire segments, each from its first end to its second: (S, 2, 3) in metres."""

import re
from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.io.vendors.nec_printout.runs import Structure
from mcviewer.io.vendors.nec_printout.tables import leading_columns, numbers

MAX_SEGMENTS = 200_000
_CARD = re.compile(r"^ *(G[A-Z]|CW) +([-+.\d].*)", re.MULTILINE)


def segments_of(structure: Structure) -> np.ndarray | None:
    """From NEC's table of segments. NEC-5 prints none, so there they are built from the cards that it echoes."""
    if not structure.segments:
        return _from_cards(structure.specification)
    table = leading_columns(structure.segments, 7)
    if table is None:
        return None
    centers, lengths, (rise, bearing) = table[:, 1:4], table[:, 4:5], np.radians(table[:, 5:].T)
    halves = (
        lengths / 2 * np.column_stack([np.cos(rise) * np.cos(bearing), np.cos(rise) * np.sin(bearing), np.sin(rise)])
    )
    return np.stack([centers - halves, centers + halves], axis=1)


def _from_cards(specification: str) -> np.ndarray | None:
    """None if a card is not understood."""
    model = _Model()
    actions: dict[str, Callable[[int, int, list[float]], None]] = {
        "GW": model.wire,
        "GA": model.arc,
        "GH": model.helix,
        "GS": model.scale,
        "GM": model.move,
        "GR": model.revolve,
        "GX": model.reflect,
    }
    for name, line in _CARD.findall(specification):
        if name == "GE":
            break
        first, second, *values = numbers(line) + [0.0] * 10
        if name not in actions or not 0 <= second <= MAX_SEGMENTS or not np.isfinite([first, *values]).all():
            return None
        try:
            actions[name](int(first), int(second), values)
        except OverflowError:
            return None
    return model.ends if len(model.ends) and np.isfinite(model.ends).all() else None


class _Model:
    """Each method is one card, with its two whole numbers and its list of real ones."""

    def __init__(self) -> None:
        self.ends = np.empty((0, 2, 3))
        self.tags = np.empty(0, int)

    def wire(self, tag: int, count: int, values: list[float]) -> None:
        self._add_path(tag, np.linspace(values[:3], values[3:6], count + 1))

    def arc(self, tag: int, count: int, values: list[float]) -> None:
        angles = np.radians(np.linspace(values[1], values[2], count + 1))
        self._add_path(tag, values[0] * np.column_stack([np.cos(angles), np.zeros(count + 1), np.sin(angles)]))

    def helix(self, tag: int, count: int, values: list[float]) -> None:
        """The form of NEC-4 and NEC-5: turns (negative if left-handed), length, and the radius at each end."""
        turns, length, first_radius, last_radius = values[:4]
        is_logarithmic = values[6] == 0 and min(first_radius, last_radius) > 0
        spaced = np.geomspace if is_logarithmic else np.linspace
        along = np.linspace(0, 1, count + 1)
        radii, angles = spaced(first_radius, last_radius, count + 1), 2 * np.pi * turns * along
        self._add_path(tag, np.column_stack([radii * np.cos(angles), radii * np.sin(angles), length * along]))

    def scale(self, _first: int, _second: int, values: list[float]) -> None:
        self.ends = self.ends * values[0]

    def move(self, tag_step: int, copies: int, values: list[float]) -> None:
        turn = Rotation.from_euler("xyz", values[:3], degrees=True).as_matrix()
        start = int(np.argmax(self.tags == round(values[6]))) if values[6] and len(self.tags) else 0
        ends, tags = self.ends[start:], self.tags[start:]
        if copies == 0:
            self.ends, self.tags = self.ends[:start], self.tags[:start]
        self._add_copies(ends, tags, max(copies, 1), tag_step, turn, np.array(values[3:6]))

    def revolve(self, tag_step: int, count: int, _values: list[float]) -> None:
        if count > 1:
            turn = Rotation.from_rotvec([0, 0, 2 * np.pi / count]).as_matrix()
            self._add_copies(self.ends, self.tags, count - 1, tag_step, turn, np.zeros(3))

    def reflect(self, tag_step: int, axes: int, _values: list[float]) -> None:
        """The three digits of `axes` are for x, y and z. NEC takes z first."""
        for axis in 2, 1, 0:
            if axes // 10 ** (2 - axis) % 10:
                mirror = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
                self._add_copies(self.ends, self.tags, 1, tag_step, mirror, np.zeros(3))
                tag_step *= 2

    def _add_path(self, tag: int, points: np.ndarray) -> None:
        self._add([np.stack([points[:-1], points[1:]], axis=1)], [np.full(len(points) - 1, tag, int)])

    def _add_copies(
        self, ends: np.ndarray, tags: np.ndarray, count: int, tag_step: int, turn: np.ndarray, shift: np.ndarray
    ) -> None:
        if count * len(tags) > MAX_SEGMENTS:
            raise OverflowError
        all_ends, all_tags = [], []
        for _ in range(count if len(tags) else 0):
            ends, tags = ends @ turn.T + shift, np.where(tags == 0, 0, tags + tag_step)
            all_ends.append(ends)
            all_tags.append(tags)
        self._add(all_ends, all_tags)

    def _add(self, ends: list[np.ndarray], tags: list[np.ndarray]) -> None:
        self.ends, self.tags = np.concatenate([self.ends, *ends]), np.concatenate([self.tags, *tags])
        if len(self.tags) > MAX_SEGMENTS:
            raise OverflowError
