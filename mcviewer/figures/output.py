"""The table of figures, and writing one to a file."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from threading import Lock
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mcviewer.data.dataset import Dataset
from mcviewer.figures import images, lines, surfaces
from mcviewer.figures.style import RC
from mcviewer.io.atomic import atomic_file
from mcviewer.scene import cuts
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.comparison import PLANES, Scene, baseline_label
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError

Draw = Callable[[Any, Scene, View], None]
DPI = 200
CAPTION_INCHES = 0.25

# Matplotlib's settings and font cache belong to the whole process.
_DRAWING = Lock()


def _overview(figure: Any, scene: Scene, view: View) -> None:
    parts: list[tuple[Draw, float]] = [(images.slices, 2.6), (surfaces.isosurfaces, 1.15)]
    if scene.projected(view):
        parts.append((images.projections, 1.5))
    if any(layer.result and layer.result.history for layer in scene.layers):
        parts.append((lines.curves, 1.4))
    rows = figure.subfigures(len(parts), 1, height_ratios=[height for _, height in parts])
    for row, (draw, _) in zip(rows, parts, strict=True):
        draw(row, scene, view)


def _central_slices(figure: Any, scene: Scene, view: View) -> None:
    images.slices(figure, scene, view, PLANES[:1])


def _across(scene: Scene, view: View) -> float:
    return 1.6 + 1.4 * len(cuts.columns_of(scene, view))


# How each figure is drawn, and its natural width and height in inches.
FIGURES: dict[str, tuple[Draw, Callable[[Scene, View], tuple[float, float]]]] = {
    "overview": (_overview, lambda scene, view: (max(7.5, _across(scene, view)), 12.5)),
    "slices": (images.slices, lambda scene, view: (_across(scene, view), 5.4)),
    "paper-slices": (_central_slices, lambda scene, view: (_across(scene, view), 2.0)),
    "profile": (lines.profile, lambda scene, view: (5.5, 3.2)),
    "isosurfaces": (surfaces.isosurfaces, lambda scene, view: (max(4.5, 1.8 * len(scene.layers)), 2.2)),
    "errors": (images.projections, lambda scene, view: (1.6 + 2.1 * len(scene.projected(view)), 2.8)),
    "curves": (lines.curves, lambda scene, view: (8.0, 2.9)),
}
FIGURES |= {"paper-isosurfaces": FIGURES["isosurfaces"], "paper-errors": FIGURES["errors"]}


def preset_view(name: str, dataset: Dataset, view: View) -> View:
    """The paper's figures show |J| through the centre, at its levels, and compare aloha with mc-hankel."""
    if not name.startswith("paper-"):
        return view
    others = [label for label, result in dataset.results.items() if result.method not in ("aloha", "mc-hankel")]
    only_the_pair = name == "paper-errors" and len(others) < len(dataset.results)
    baseline = baseline_label(dataset, view) or ""
    hidden = (*view.hidden, *(others if only_the_pair else ()))
    # An antenna need not pass through the centre, nor lie in one slice.
    return replace(
        view.plain(), baseline=baseline, hidden=hidden, cut="projections" if dataset.per_frequency else "slices"
    )


def render(
    draw: Callable[[Figure], object],
    inches: tuple[float, float],
    kinds: Iterable[str],
    pixels: tuple[int, int] | None = None,
) -> dict[str, bytes]:
    """A figure in each of some formats: "png", "pdf" or "svg". `pixels` sets the exact size."""
    dpi: float = DPI
    if pixels is not None:
        dpi = min(pixels[0] / inches[0], pixels[1] / inches[1])
        # Matplotlib rounds the size down, so aim at the middle of the last pixel.
        inches = (pixels[0] + 0.5) / dpi, (pixels[1] + 0.5) / dpi
    files = {}
    with _DRAWING, matplotlib.rc_context(RC):
        figure = Figure(inches, dpi, layout="constrained")
        draw(figure)
        if not any(axes.get_subplotspec() for axes in figure.axes):
            figure.set_layout_engine("none")
        for kind in kinds:
            figure.savefig(stream := BytesIO(), format=kind, dpi=dpi)
            files[kind] = stream.getvalue()
    return files


def figure_bytes(
    name: str, dataset: Dataset, view: View, kinds: Iterable[str], pixels: tuple[int, int] | None = None
) -> dict[str, bytes]:
    if name not in FIGURES:
        raise InputError(f"the figure must be one of {', '.join(FIGURES)}, not {name!r}")
    view = preset_view(name, dataset, replace(view, page="Profile") if name == "profile" else view)
    scene = SceneBuilder().build(dataset, view).flickering(view.flicker)
    if not scene.layers:
        raise InputError("nothing is on show; show a result first")
    draw, size = FIGURES[name]
    view = scene.aimed(view)
    width, height = size(scene, view)

    def with_caption(figure: Any) -> None:
        picture, caption = figure.subfigures(2, 1, height_ratios=[height, CAPTION_INCHES])
        draw(picture, scene, view)
        caption.text(
            0.5, 0.5, f"{scene.setting}. The simplest current that explains the data.", ha="center", va="center", size=7
        )

    if scene.setting:
        return render(with_caption, (width, height + CAPTION_INCHES), kinds, pixels)
    return render(lambda figure: draw(figure, scene, view), (width, height), kinds, pixels)


def write_figure(
    name: str, dataset: Dataset, view: View, path: Path, overwrite: bool, pixels: tuple[int, int] | None = None
) -> None:
    (content,) = figure_bytes(name, dataset, view, [path.suffix[1:].lower()], pixels).values()
    with atomic_file(path, overwrite) as stream:
        stream.write(content)
