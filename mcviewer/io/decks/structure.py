"""The wire segments that NEC's geometry cards build (Burke and Poggio, NEC-2 manual, part III)."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.wires import Wires

MAX_SEGMENTS = 200_000
MAX_TAG = 10**9
# In metres. Squares of lengths within these bounds neither overflow nor vanish.
SHORTEST, FARTHEST = 1e-15, 1e15
REAL_FIELDS = 7


def _is_by_turns(count: int, values: list[float]) -> bool:
    """Whether a GH card is NEC-4's. That ends in two wire radii and a 0 or 1, where NEC-2's has the helix's radii."""
    turns, _, first, last, wire, _, kind = values[:REAL_FIELDS]
    return kind in (0, 1) and 0 < wire < max(first, last) / 5 and 0 < 3 * abs(turns) <= count


class Builder:
    """Each action is one card, with its two whole numbers and its real ones."""

    def __init__(self) -> None:
        # Runs of segments with their tags, joined only when a card needs them all.
        self._ends, self._tags, self._count = [np.empty((0, 2, 3))], [np.empty(0, int)], 0
        self._last_card = ""
        self.notices: list[str] = []
        self.actions = {
            "GW": self._wire,
            "GC": self._taper,
            "GA": self._arc,
            "GH": self._helix,
            "GS": self._scale,
            "GM": self._move,
            "GR": self._revolve,
            "GX": self._reflect,
        }

    def take(self, card: str, fields: Sequence[float]) -> None:
        """Fields that are left out are 0."""
        first, second, *values = [*fields, *[0.0] * (2 + REAL_FIELDS - len(fields))]
        if not abs(first) <= MAX_TAG or abs(first - round(first)) > 1e-6:
            raise InputError(f"its first field must be a whole number, not {first:g}")
        least = card in ("GW", "GA", "GH", "GR")
        # A count that a formula gives is rounded.
        if not least - 0.5 < second <= MAX_SEGMENTS:
            raise InputError(f"its second field must be from {least:d} to {MAX_SEGMENTS:,}, not {second:g}")
        with np.errstate(all="ignore"):
            self.actions[card](round(first), round(second), values)
        self._last_card = card

    def wires(self) -> Wires:
        self._ends, self._tags = [np.concatenate(self._ends)], [np.concatenate(self._tags)]
        return Wires(self._ends[0], self._tags[0])

    def _wire(self, tag: int, count: int, values: list[float]) -> None:
        self._add_path(tag, np.linspace(values[:3], values[3:6], count + 1))

    def _taper(self, form: int, _second: int, values: list[float]) -> None:
        if self._last_card != "GW":
            raise InputError("it must follow the GW card of the wire that it tapers")
        if form or values[0] <= 0:
            raise InputError("only NEC-2's form is read, which is GC 0 0 RATIO RADIUS RADIUS with a ratio above 0")
        ends, tags = self._pop()
        along = np.append(0, np.cumsum(values[0] ** np.arange(len(tags))))
        self._add_path(tags[0], ends[0, 0] + np.outer(along / along[-1], ends[-1, 1] - ends[0, 0]))

    def _arc(self, tag: int, count: int, values: list[float]) -> None:
        if abs(values[2] - values[1]) > 360.00001:
            raise InputError("an arc cannot span more than 360°")
        angles = np.radians(np.linspace(values[1], values[2], count + 1))
        self._add_path(tag, values[0] * np.column_stack([np.cos(angles), np.zeros(count + 1), np.sin(angles)]))

    def _helix(self, tag: int, count: int, values: list[float]) -> None:
        """NEC-2's form: the turns' spacing, the length (negative if left-handed), and each end's radii in x and y."""
        if _is_by_turns(count, values):
            self.notices.append("A GH card was read in NEC-4's form, as turns, length and the radius at each end.")
            self.helix_by_turns(tag, count, values)
            return
        spacing, length, first_x, first_y, last_x, last_y = values[:6]
        if spacing == 0 or length == 0:
            raise InputError("programs differ on a flat spiral, which has no spacing or no length; give the printout")
        if first_x == last_x:
            first_y = last_y = first_y or first_x
        along = np.linspace(0, 1, count + 1)
        angles = 2 * np.pi * abs(length) / spacing * along
        x = np.linspace(first_x, last_x, count + 1) * np.cos(angles)
        y = np.linspace(first_y, last_y or last_x, count + 1) * np.sin(angles)
        self._add_path(tag, np.column_stack([*((x, y) if length > 0 else (y, x)), abs(length) * along]))

    def helix_by_turns(self, tag: int, count: int, values: list[float]) -> None:
        """The form of NEC-4 and NEC-5: turns (negative if left-handed), length, and the radius at each end."""
        turns, length, first_radius, last_radius = values[:4]
        is_logarithmic = values[6] == 0 and min(first_radius, last_radius) > 0
        spaced = np.geomspace if is_logarithmic else np.linspace
        along = np.linspace(0, 1, count + 1)
        radii, angles = spaced(first_radius, last_radius, count + 1), 2 * np.pi * turns * along
        self._add_path(tag, np.column_stack([radii * np.cos(angles), radii * np.sin(angles), length * along]))

    def _scale(self, _first: int, _second: int, values: list[float]) -> None:
        if values[0] <= 0:
            raise InputError(f"its factor must be above 0, not {values[0]:g}")
        self.wires()
        ends, tags = self._pop()
        self._add(ends * values[0], tags)

    def _move(self, tag_step: int, copies: int, values: list[float]) -> None:
        """It takes the segments from the first one with the tag in its last field. There 2.005 is the tags 2 to 5."""
        wires = self.wires()
        first, last = divmod(round(min(abs(values[6]), MAX_TAG) * 1000), 1000)
        if missing := [tag for tag in (first, last) if tag and tag not in wires.tags]:
            raise InputError(f"it names the tag {missing[0]}, which no wire above it has")
        start = int((wires.tags == first).argmax()) if first else 0
        end = len(wires) - (int((wires.tags[::-1] == last).argmax()) if last else 0)
        if values[6] < 0 or (last and end <= start):
            raise InputError(f"its last field, {values[6]:g}, is no tag and no range of tags such as 2.005")
        if end < len(wires):
            self.notices.append("A GM card names a range of tags. It takes only those; nec2c takes all from the first.")
        if copies == 0:
            self._pop()
            self._add(wires.segments[:start], wires.tags[:start])
        turn = Rotation.from_euler("xyz", np.mod(values[:3], 360), degrees=True).as_matrix()
        taken = Wires(wires.segments[start:end], wires.tags[start:end])
        self._add_copies(taken, copies or 1, tag_step, turn, values[3:6])
        if copies == 0:
            self._add(wires.segments[end:], wires.tags[end:])

    def _revolve(self, tag_step: int, count: int, _values: list[float]) -> None:
        self._add_copies(self.wires(), count - 1, tag_step, Rotation.from_rotvec([0, 0, 2 * np.pi / count]).as_matrix())

    def _reflect(self, tag_step: int, axes: int, _values: list[float]) -> None:
        """The three digits of `axes` are for x, y and z. NEC takes z first."""
        for axis in 2, 1, 0:
            if axes // 10 ** (2 - axis) % 10:
                self._add_copies(self.wires(), 1, tag_step, np.diag(np.where(np.arange(3) == axis, -1.0, 1.0)))
                tag_step *= 2

    def _add_path(self, tag: int, points: np.ndarray) -> None:
        self._add(np.stack([points[:-1], points[1:]], axis=1), np.full(len(points) - 1, tag, int))

    def _add_copies(
        self, wires: Wires, count: int, tag_step: int, turn: np.ndarray, shift: Sequence[float] = (0, 0, 0)
    ) -> None:
        ends, tags = wires.segments, wires.tags
        self._check_room(count * len(tags))
        for _ in range(count if len(tags) else 0):
            ends, tags = ends @ turn.T + shift, np.where(tags == 0, 0, tags + tag_step)
            self._add(ends, tags)

    def _add(self, ends: np.ndarray, tags: np.ndarray) -> None:
        self._check_room(len(tags))
        if not (np.abs(ends) < FARTHEST).all():
            raise InputError("it puts a wire impossibly far away")
        if (np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) < SHORTEST).any():
            raise InputError("it makes a segment of no length")
        self._ends.append(ends)
        self._tags.append(tags)
        self._count += len(tags)

    def _pop(self) -> tuple[np.ndarray, np.ndarray]:
        self._count -= len(self._tags[-1])
        return self._ends.pop(), self._tags.pop()

    def _check_room(self, count: int) -> None:
        if self._count + count > MAX_SEGMENTS:
            raise InputError(f"it brings the structure to over {MAX_SEGMENTS:,} segments")
