"""The table of figures, and writing one to a file."""

import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from threading import Lock
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mcviewer.data.dataset import Dataset
from mcviewer.figures import (
    beam,
    boards,
    elements,
    fonts,
    images,
    lines,
    metrics_table,
    near_field,
    overview,
    pattern,
    scan,
    spectral,
    surfaces,
    wires,
)
from mcviewer.figures.sheet import Sheet
from mcviewer.figures.style import MILLIMETRES_PER_INCH, RC
from mcviewer.io.atomic import atomic_file
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.comparison import baseline_label
from mcviewer.scene.overview import narrowed
from mcviewer.scene.view import View, absence_note
from mcviewer.solver.errors import InputError

DPI = 600
# A study's report holds dozens of figures, which are for the screen.
REPORT_DPI = 200
# Inches for each line of the notes under a figure, and for one letter of them.
NOTE_LINE, NOTE_LETTER = 0.13, 0.047
# These show no volume, so no blur applies to them.
OF_ONE_RESULT = "pattern", "beam", "elements", "wires", "near-field", "scan", "aperture", "changes"
# These do not follow the frequency or the blur on show.
OF_NO_FREQUENCY = "metrics", "curves"

# Matplotlib's settings and font cache belong to the whole process.
_DRAWING = Lock()


FIGURES = {
    "overview": overview.OVERVIEW,
    "slices": images.SLICES,
    "isosurfaces": surfaces.SURFACES,
    "errors": images.ERRORS,
    "curves": lines.CURVES,
    "profile": lines.PROFILE,
    "metrics": metrics_table.METRICS,
    "spectrum": spectral.SPECTRUM,
    "shells": spectral.SHELLS,
    "pattern": pattern.PATTERN,
    "beam": beam.BEAM,
    "elements": elements.ELEMENTS,
    "wires": wires.WIRES,
    "near-field": near_field.NEAR_FIELD,
    "scan": scan.SCAN,
    "aperture": boards.APERTURE,
    "changes": boards.CHANGES,
    "paper-slices": images.CENTRAL_SLICES,
    "paper-isosurfaces": surfaces.SURFACES,
    "paper-errors": images.ERRORS,
}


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
        view.plain(),
        baseline=baseline,
        hidden=hidden,
        print_width=view.print_width,
        cut="projections" if dataset.per_frequency else "slices",
    )


@contextmanager
def _drawn(draw: Callable[[Figure], object], inches: tuple[float, float], dpi: float) -> Iterator[Figure]:
    with _DRAWING, matplotlib.rc_context(RC), warnings.catch_warnings():
        # The figure itself says which letters have no font.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(inches, dpi, layout="constrained")
        draw(figure)
        fonts.make_legible(figure)
        if not any(axes.get_subplotspec() for axes in figure.axes):
            figure.set_layout_engine("none")
        yield figure


def render_pages(pages: Iterable[Callable[[Figure], object]], inches: tuple[float, float]) -> bytes:
    """As one PDF."""
    with matplotlib.rc_context(RC), PdfPages(stream := BytesIO()) as document:
        for draw in pages:
            with _drawn(draw, inches, REPORT_DPI) as figure:
                document.savefig(figure, dpi=REPORT_DPI)
    return stream.getvalue()


def render(
    draw: Callable[[Figure], object],
    inches: tuple[float, float],
    kinds: Iterable[str],
    pixels: tuple[int, int] | None = None,
    dpi: float = REPORT_DPI,
) -> dict[str, bytes]:
    """A figure in each of some formats: "png", "pdf" or "svg". `pixels` sets the exact size."""
    if pixels is not None:
        dpi = min(pixels[0] / inches[0], pixels[1] / inches[1])
        # Matplotlib rounds the size down, so aim at the middle of the last pixel.
        inches = (pixels[0] + 0.5) / dpi, (pixels[1] + 0.5) / dpi
    files = {}
    with _drawn(draw, inches, dpi) as figure:
        for kind in kinds:
            figure.savefig(stream := BytesIO(), format=kind, dpi=dpi)
            files[kind] = stream.getvalue()
    return files


def write(
    draw: Callable[[Figure], object],
    inches: tuple[float, float],
    path: Path,
    overwrite: bool,
    pixels: tuple[int, int] | None = None,
) -> None:
    (content,) = render(draw, inches, [path.suffix[1:].lower()], pixels, DPI).values()
    with atomic_file(path, overwrite) as stream:
        stream.write(content)


def _notes(name: str, sheet: Sheet) -> list[str]:
    """The lines under a figure."""
    notes = []
    if name not in OF_ONE_RESULT and sheet.scene.setting:
        if name not in OF_NO_FREQUENCY:
            notes.append(f"{sheet.scene.setting}. The simplest current that explains the data.")
        notes.append(absence_note(sheet.dataset, sheet.view))
    return textwrap.wrap(" ".join(notes), int(sheet.width / NOTE_LETTER))


def drawing(name: str, dataset: Dataset, view: View) -> tuple[Callable[[Figure], object], tuple[float, float]]:
    """What draws a figure, and its width and height in inches."""
    if name not in FIGURES:
        raise InputError(f"the figure must be one of {', '.join(FIGURES)}, not {name!r}")
    # The star compares a result with the window's set-up, which a figure does not show.
    view = replace(view, stale=())
    view = preset_view(name, dataset, replace(view, page=name.capitalize()) if name in ("profile", "errors") else view)
    scene = SceneBuilder().build(dataset, view).flickering(view.flicker)
    if name == "overview":
        scene = narrowed(scene, dataset, view)
    if not scene.layers and name not in OF_ONE_RESULT:
        raise InputError(absence_note(dataset, view) or "nothing is on show; show a result first")
    if name in OF_NO_FREQUENCY and not any(layer.result for layer in scene.layers):
        dataset.require_frequency(dataset.results, view.frequency_place)
    kind, sheet = FIGURES[name], Sheet(dataset, scene, scene.aimed(view))
    sheet = replace(sheet, width=view.print_width / MILLIMETRES_PER_INCH or max(kind.usual_width(sheet), 3.0))
    height, notes = kind.height(sheet), _notes(name, sheet)
    below = NOTE_LINE * (len(notes) + 0.5) if notes else 0.0

    def draw(figure: Any) -> None:
        if notes:
            figure, foot = figure.subfigures(2, 1, height_ratios=[height, below])
            foot.text(0.5, 0.5, "\n".join(notes), ha="center", va="center", size=6)
        kind.draw(figure, sheet)

    return draw, (sheet.width, height + below)


def figure_bytes(name: str, dataset: Dataset, view: View, kinds: Iterable[str]) -> dict[str, bytes]:
    return render(*drawing(name, dataset, view), kinds)


def write_figure(
    name: str, dataset: Dataset, view: View, path: Path, overwrite: bool, pixels: tuple[int, int] | None = None
) -> None:
    write(*drawing(name, dataset, view), path, overwrite, pixels)
