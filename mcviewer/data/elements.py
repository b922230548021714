"""An array's elements as a setting: their names, boxes and design. It imports no numerics until they are needed."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from mcviewer.solver.errors import LARGEST_CURRENT, InputError, is_number

if TYPE_CHECKING:
    from mcviewer.solver.model.elements import Boxes

MOST_ELEMENTS = 1600


class Element(NamedTuple):
    """A box's centre and size. The design's `amplitude` is linear, and its `phase` in degrees."""

    name: str
    x: float
    y: float
    z: float
    size_x: float
    size_y: float
    size_z: float
    amplitude: float | None = None
    phase: float | None = None


@dataclass(frozen=True)
class Elements:
    """`file` is where they were read, if anywhere. It is never read again. `notices` name the rows left out."""

    rows: tuple[Element, ...]
    file: str = field(default="", compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def boxes(self) -> "Boxes":
        import numpy as np

        from mcviewer.solver.model.elements import Boxes

        numbers = np.array([row[1:7] for row in self.rows], float)
        return Boxes(numbers[:, :3], numbers[:, 3:])

    def record(self) -> dict[str, Any]:
        return {"file": self.file, "rows": [list(row) for row in self.rows]}

    @classmethod
    def recalled(cls, record: Mapping[str, Any]) -> "Elements":
        try:
            elements = cls(tuple(Element(*row) for row in record["rows"]), str(record.get("file", "")))
        except (KeyError, TypeError):
            raise InputError(f"the elements need rows of {', '.join(Element._fields)}; give them again") from None
        elements.check()
        return elements

    @classmethod
    def grid(
        cls,
        normal: int,
        counts: tuple[int, int],
        pitches: tuple[float, float],
        center: tuple[float, ...],
        size: tuple[float, ...],
    ) -> "Elements":
        """`counts` and `pitches` are of the columns and the rows, on the first and second axis across `normal`."""
        axes, rows = [axis for axis in range(3) if axis != normal], []
        for row, column in product(range(counts[1]), range(counts[0])):
            place = list(center)
            for axis, number, count, pitch in zip(axes, (column, row), counts, pitches, strict=True):
                place[axis] = float(f"{center[axis] + (number - (count - 1) / 2) * pitch:.12g}")
            rows.append(Element(f"R{row + 1}C{column + 1}", *place, *size))
        return cls(tuple(rows))

    def check(self) -> None:
        if not 0 < len(self) <= MOST_ELEMENTS:
            raise InputError(f"there are {len(self)} elements; give from 1 to {MOST_ELEMENTS}")
        for row in self.rows:
            numbers = [*row[1:7], *(value for value in row[7:] if value is not None)]
            if not isinstance(row.name, str) or not all(is_number(v) and abs(v) < LARGEST_CURRENT for v in numbers):
                raise InputError(f"element {row.name!r} needs a name and finite numbers; mend it")
            if min(row[4:7]) < 0:
                raise InputError(f"element {row.name!r} has a negative size; give 0 or more")
            if (row.amplitude or 0) < 0:
                raise InputError(f"element {row.name!r} has a negative amplitude; head a column in dB amplitude_db")
        for name in "amplitude", "phase":
            lacking = [row.name for row in self.rows if getattr(row, name) is None]
            if 0 < len(lacking) < len(self):
                raise InputError(f"element {lacking[0]!r} has no {name}; give one for every element, or for none")
        if all(row.amplitude == 0 for row in self.rows):
            raise InputError("every amplitude of the design is 0; mend the column, or remove it")
        name, count = Counter(row.name for row in self.rows).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} elements are named {name!r}; give each its own name")
        if pair := self.boxes.overlap():
            first, second = (self.rows[place].name for place in pair)
            raise InputError(
                f"elements {first!r} and {second!r} overlap, so their currents cannot be told apart; make them smaller"
            )
