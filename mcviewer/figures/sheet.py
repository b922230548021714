"""What a figure is drawn from, and how its panels share the width."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from mcviewer.data.dataset import Dataset
from mcviewer.scene.comparison import Scene
from mcviewer.scene.view import View

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`width` is in inches."""

    dataset: Dataset
    scene: Scene
    view: View
    width: float = 0.0
    _computed: dict[str, Any] = field(default_factory=dict)

    def shared(self, name: str, make: Callable[[], T]) -> T:
        """What both a figure's size and its drawing need is made once."""
        if name not in self._computed:
            self._computed[name] = make()
        return self._computed[name]

    def wrap(self, count: int, narrowest: float, margins: float = 0.0) -> tuple[int, int]:
        """The rows and columns for panels that are at least this wide, with the rows evenly filled."""
        rows = math.ceil(count / max(1, int((self.width - margins) / narrowest))) or 1
        return rows, max(1, math.ceil(count / rows))


@dataclass(frozen=True)
class FigureKind:
    """`usual_width` holds unless the user gives one, and `height` follows the sheet's width. Both are in inches."""

    draw: Callable[[Any, Sheet], None]
    usual_width: Callable[[Sheet], float]
    height: Callable[[Sheet], float]
