"""Writing a dataset in the format that a file's name asks for. The window, the command line and the API share it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcviewer.data import memory, units
from mcviewer.data.dataset import REFERENCE, Dataset
from mcviewer.data.import_options import hertz_of
from mcviewer.data.settings import MAX_BLUR, MIN_BLUR
from mcviewer.exporting import (
    aperture,
    beam,
    box_fields,
    changes,
    dipoles,
    elements,
    near_field,
    patterns,
    scan,
    surface,
    wires,
)
from mcviewer.exporting.formats import BOX_SUFFIXES, FIGURE_SUFFIXES, FORMATS, MAX_PIXELS, PATTERN_SUFFIXES, TABLES
from mcviewer.io.atomic import check_target
from mcviewer.io.native import native_writer
from mcviewer.io.writers import bundles, meshes, spreadsheets, vti
from mcviewer.pipeline.derived import region
from mcviewer.scene import summary
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.comparison import common_grid
from mcviewer.scene.kinds import kinds_of
from mcviewer.scene.view import MAX_PRINT_WIDTH, MIN_PRINT_WIDTH, UNCERTAINTY, View, quantities_of, subject_of
from mcviewer.scene.volume import isosurface
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.dipoles import SAME_WAVENUMBER

_VOLUME_WRITERS = {".vti": vti.write, ".mat": bundles.write_mat, ".npz": bundles.write_npz}
_TABLES_OF_ONE_RESULT = {
    "figures": beam.write,
    "pattern": patterns.write,
    "dipoles": dipoles.write,
    "elements": elements.write,
    "wires": wires.write,
    "near-field": near_field.write,
    "scan": scan.write,
    "aperture": aperture.write,
    "changes": changes.write,
}


def _write_surface(
    dataset: Dataset, view: View, results: Sequence[str], level: float, path: Path, overwrite: bool
) -> None:
    """The isosurface of |J|, or of its estimated error, of the last volume on show."""
    check_solved(dataset, view, results)
    scene = SceneBuilder().build(
        dataset, replace(view.plain(), quantity=UNCERTAINTY) if view.quantity == UNCERTAINTY else view.plain()
    )
    if not scene.layers:
        raise InputError("none of the chosen results has an estimate of its error; solve with --uncertainty")
    layer = scene.layers[-1]
    points, faces = isosurface.extract(layer.values, level * scene.peak, scene.side)
    points += scene.center
    if not len(faces):
        raise InputError(
            f"{layer.label} has no surface at {level:.0%} of the peak of {scene.baseline}; change the level"
        )
    (meshes.write_stl if path.suffix.lower() == ".stl" else meshes.write_ply)(points, faces, path, overwrite)


def tuned(dataset: Dataset, view: View, at: float | str | None, blur: float | None) -> View:
    """The view at another frequency, or under another blur."""
    checks = Checks()
    checks.require(
        dataset.per_frequency or (at is None and blur is None), "a static current has no frequency and no blur"
    )
    if blur is not None and checks.number("the blur, in shortest wavelengths,", blur, MIN_BLUR, MAX_BLUR):
        view = replace(view, blur=blur)
    (wanted, *_) = hertz_of(at)
    valid = at is not None and checks.positive("the frequency, in hertz or as 2.4GHz,", wanted)
    checks.finish()
    if not valid:
        return view
    # Data with no unit of length have wavenumbers alone.
    wavenumber = units.to_wavenumber(wanted, dataset.unit) if dataset.unit in units.METRES else wanted
    place = int(abs(dataset.wavenumbers - wavenumber).argmin())
    if abs((nearest := dataset.wavenumber_at(place)) - wavenumber) > SAME_WAVENUMBER * wavenumber:
        raise InputError(
            f"the data have no frequency near {at}; they have {summary.band_text(dataset)}, "
            f"and the nearest is {units.frequency_text(nearest, dataset.unit)}"
        )
    return replace(view, frequency=place)


def check_solved(dataset: Dataset, view: View, results: Sequence[str]) -> None:
    """Refuse the view's frequency if one of these results lacks it, or with none named, if all do."""
    if not results and all(dataset.lacks(result.field, view.frequency_place) for result in dataset.results.values()):
        results = list(dataset.results)
    dataset.require_frequency([label for label in results if label in dataset.fields()], view.frequency_place)


def for_print(dataset: Dataset, view: View, show: str | None, width: float | None) -> View:
    """The view with another quantity, such as "x", "magnetic" or "magnetic,x", or for a figure of another width."""
    checks = Checks()
    kinds = kinds_of(dataset)
    for word in () if show is None else map(str.strip, str(show).split(",")):
        if checks.choice("the quantity to show", word, [*quantities_of(dataset), *kinds]):
            view = replace(view, kind=word) if word in kinds else replace(view, quantity=word)
    if isinstance(width := units.typed_lengths(width), units.Metres):
        width = units.in_unit(width, "mm")
    if width is not None and checks.number("the width, in millimetres,", width, MIN_PRINT_WIDTH, MAX_PRINT_WIDTH):
        view = replace(view, print_width=width)
    checks.finish()
    return view


def switching_off(dataset: Dataset, view: View, box: Any) -> View:
    """The view without the current in a box or on a part of the mesh, if one is given."""
    if box is None:
        return view
    region.dipoles_of(result := subject_of(dataset, view))
    if isinstance(found := region.parse_region(result, box, dataset.unit), region.MeshPart):
        return replace(view, switching_off=True, off_part=found.name)
    return replace(view, switching_off=True, off_box=found, off_part="")


@one_blas_thread()
def export(
    dataset: Dataset,
    view: View,
    path: Path,
    overwrite: bool,
    what: str | None = None,
    results: Sequence[str] = (),
    level: float | None = None,
    size: tuple[int, int] | None = None,
    compact: bool = False,
) -> None:
    suffix, checks, fields = path.suffix.lower(), Checks(), dataset.fields()
    checks.require(suffix in FORMATS, f"cannot write {path}: its name must end in one of {', '.join(FORMATS)}")
    for label in results:
        checks.choice("the result", label, fields)
    checks.require(suffix == ".h5" or not compact, "only an .h5 file can be compact")
    if level is not None:
        checks.require(suffix in (".stl", ".ply"), "only an STL or PLY file has a level")
        checks.positive("the level (a fraction of the peak)", level, 10)
    if size is not None and checks.require(suffix == ".png" and len(size) == 2, "only a PNG file has a size in pixels"):
        for name, pixels in zip(("width", "height"), size, strict=True):
            checks.whole(f"the {name}", pixels, 100, MAX_PIXELS)
    if what == "report":
        checks.require(suffix == ".pdf", f"a report is a PDF, so {path} must end in .pdf")
    elif what is not None and suffix == ".csv":
        checks.choice("the table", what, TABLES)
    elif what is not None and not (what == "pattern" and suffix in PATTERN_SUFFIXES):
        checks.require(suffix in FIGURE_SUFFIXES, f"a {suffix} file holds one thing, so leave out {what!r}")
    if (
        suffix not in (".h5", ".mat", ".npz")
        and what not in ("pattern", "scan")
        and not (dataset.results if suffix == ".csv" else fields)
    ):
        checks.problems.append(f"{dataset.name} has no results to export; reconstruct first")
    checks.finish()
    check_target(path, overwrite)

    if results:
        keep = {*results} if suffix in (".stl", ".ply") else {*results, REFERENCE}
        view = replace(view, hidden=tuple(label for label in fields if label not in keep), subject=results[-1])
    elif set(fields) <= set(view.hidden):
        view = replace(view, hidden=())
    if what == "report":
        from mcviewer.exporting import report

        report.write(dataset, view, path, overwrite)
    elif suffix in BOX_SUFFIXES:
        box_fields.write(dataset, view, path, overwrite)
    elif suffix in FIGURE_SUFFIXES:
        from mcviewer.figures.output import write_figure

        write_figure(what or "overview", dataset, view, path, overwrite, size)
    elif suffix in PATTERN_SUFFIXES:
        patterns.write(dataset, view, path, overwrite)
    elif suffix == ".csv" and what in _TABLES_OF_ONE_RESULT:
        _TABLES_OF_ONE_RESULT[what](dataset, view, path, overwrite)
    elif suffix == ".vtp":
        surface.write(dataset, view, path, overwrite)
    elif suffix in (".stl", ".ply"):
        _write_surface(dataset, view, results, level or view.levels[0], path, overwrite)
    else:
        chosen = dataset.with_results(r for r in dataset.results.values() if not results or r.label in results)
        if suffix == ".h5":
            native_writer.write(chosen, path, overwrite, compact)
        elif suffix == ".csv":
            (spreadsheets.write_curves if what == "curves" else spreadsheets.write_metrics)(chosen, path, overwrite)
        else:
            chosen.require_frequency(chosen.results, view.frequency_place)
            if chosen.reference is not None and chosen.lacks(chosen.reference, view.frequency_place):
                chosen = replace(chosen, reference=None)
            points = common_grid(chosen.results.values())
            memory.require(memory.volume_bytes(points), f"exporting a grid of {points}", "close other programs")
            grid = chosen.grid(chosen.fields().values(), points, view.frequency_place, view.blur)
            _VOLUME_WRITERS[suffix](chosen, grid, path, overwrite)
