"""Square images in rows and columns, beside one colour bar.

Matplotlib's own layouts clip labels around fixed aspects.
"""

from typing import Any

import numpy as np

from mcviewer.scene.scales import Scale

# Inches for the labels on the left, for the colour bar, between panels, under each, and for a line of a title.
LEFT, RIGHT, GAP, BELOW, LINE = 0.62, 0.68, 0.07, 0.32, 0.125
MARGINS = LEFT + RIGHT
NARROWEST, WIDEST = 0.68, 2.2
MISSING_COLOR = "#808080"


def _spaces(rows: int, title_lines: int, every_row: bool) -> tuple[float, float]:
    """The room above the first row, and between rows."""
    above = 0.1 + LINE * max(title_lines, 2)
    return above, BELOW + (LINE * title_lines + 0.05 if every_row and rows > 1 else 0)


def height(width: float, rows: int, columns: int, title_lines: int, every_row: bool = False) -> float:
    """`every_row` has titles, or else the first alone."""
    above, between = _spaces(rows, title_lines, every_row)
    size = min(WIDEST, (width - MARGINS - GAP * (columns - 1)) / columns)
    return above + rows * (size + between) - between + BELOW


def place(
    figure: Any, rows: int, columns: int, title_lines: int, every_row: bool = False
) -> tuple[list[list[Any]], Any]:
    """The panels' axes, and the colour bar's."""
    wide, high = figure.bbox.size / figure.dpi
    above, between = _spaces(rows, title_lines, every_row)
    size = min((wide - MARGINS - GAP * (columns - 1)) / columns, (high - above - BELOW + between) / rows - between)
    across, down = columns * (size + GAP) - GAP, rows * (size + between) - between
    x, y = LEFT + (wide - MARGINS - across) / 2, BELOW + (high - above - BELOW - down) / 2

    def axes_at(x: float, y: float, width: float, height: float) -> Any:
        return figure.add_axes((x / wide, y / high, width / wide, height / high))

    grid = [
        [axes_at(x + column * (size + GAP), y + row * (size + between), size, size) for column in range(columns)]
        for row in reversed(range(rows))
    ]
    for row in grid:
        for axes in row[1:]:
            axes.tick_params(labelleft=False)
    return grid, axes_at(x + across + 0.1, y, 0.09, down)


def show(axes: Any, values: np.ndarray, scale: Scale, extent: list[float]) -> None:
    axes.set_facecolor(MISSING_COLOR)
    clipped = np.clip(values, scale.low, scale.high)
    axes.imshow(clipped, scale.colormap, scale.norm(), origin="lower", extent=extent, interpolation="none")
