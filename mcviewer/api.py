"""The functions of the public API."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.data.units import in_unit, typed_lengths
from mcviewer.exporting.formats import FLATTENINGS, PATTERN_SUFFIXES
from mcviewer.io.atomic import check_target
from mcviewer.io.native import native_writer
from mcviewer.io.writers import plan as plans
from mcviewer.pipeline import joining, planning, simulation
from mcviewer.pipeline.derived import region
from mcviewer.pipeline.derived.beam import beams_of
from mcviewer.pipeline.derived.near_field import NearField, fields_at
from mcviewer.pipeline.derived.region import Share
from mcviewer.pipeline.solve import Progress, solve_all
from mcviewer.scene import summary
from mcviewer.scene.antenna import beam_facts
from mcviewer.scene.view import dataset_view, subject_of
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.source_model import STATIC, SourceModel
from mcviewer.solver.scoring.beam import Beam

__all__ = [
    "Beam",
    "Dataset",
    "InputError",
    "NearField",
    "Result",
    "Share",
    "antenna_figures",
    "describe",
    "export",
    "load",
    "near_field",
    "plan",
    "reconstruct",
    "reconstruct_each",
    "region_power",
    "run_study",
    "save",
    "simulate",
]

FilePath = str | PathLike[str]
CUBE_AND_BAND = "center", "side", "frequencies"


def load(source: FilePath | Sequence[FilePath], **options: Any) -> Dataset:
    """Open data or saved results, in any supported format.

    Args:
        source: A path, or an example's name such as "J1" or "yagi". Several scans open as one dataset, and so do
            several files that each have frequencies of their own.
        **options: What the file does not tell: `side`, `order`, `polarization`, `model`, `convention`, `impedance`,
            `axes`, `current`, `center`, `frequency`, and `map`, a dictionary from roles to the file's names.
            `frequencies` and `part` pick from the file. A scan may need `component` and `length_unit`. `reference`
            and `compare` add volumes, and `geometry` an STL model to draw.

    Returns:
        The dataset. Its `notices` say what had to be assumed or left out.

    Raises:
        InputError: The file cannot be used, or needs an option.
    """
    sources = [source] if isinstance(source, str | bytes | PathLike) else source
    return joining.load([fspath(one) for one in sources], ImportOptions.from_keywords(options))


def reconstruct(
    data: Dataset | FilePath | Sequence[FilePath],
    methods: str | Iterable[str] | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Dataset:
    """Find the current that radiates the data, by one method or several.

    Args:
        data: A dataset, which is left as it is, or anything that `load` opens.
        methods: One name or several, such as "adaptive". By default all that suit the data run.
        progress: Called at each step with an object that has `method`, `iteration`, `total`, `stage` and `seconds`.
            A long step is reported again twice a second. An exception that it raises ends the solve.
        **settings: The options of `mcviewer reconstruct`, such as `rate=0.3`, `rank="auto"` or `support="z=0.1"`.
            With a path they include those of `load`. `ground` is "none", "perfect", or a pair of a relative
            permittivity and a conductivity in S/m. `sources` is "electric", "magnetic" or "both". `probe` is a
            pattern's file, "waveguide:WR90" or "dipole", and `align` is "auto" or "none". `against` is a good unit's
            file or dataset, with or without a result. A length may be text with its unit, such as "30cm".

    Returns:
        A new dataset with the results added. Each has its method's name as its label, with a number if that is taken.

    Raises:
        InputError: The data or a setting cannot be used, or the job would not fit in memory.
    """
    names = None if methods is None else [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    is_fixed = isinstance(data, Dataset) and not data.per_frequency
    options, chosen = _sorted_out(settings, is_fixed)
    for_reading = {name for name in options if not hasattr(chosen, name) or (is_fixed and name in CUBE_AND_BAND)}
    if isinstance(data, Dataset) and for_reading:
        raise InputError(f"{min(for_reading)} applies when a file is read; pass it to load")
    chosen.check(names or ())
    dataset = data if isinstance(data, Dataset) else load(data, **options)
    return solve_all(dataset, chosen, names, progress)


def reconstruct_each(
    files: Iterable[FilePath],
    folder: FilePath,
    methods: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    compact: bool = False,
    progress: Callable[[int, int], object] | None = None,
    **settings: Any,
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Solve each file alone, and write its result and `figures.csv` into a folder. The same call resumes.

    As for `run_study`, a script must make this call under `if __name__ == "__main__":`.

    Args:
        files: The files, or folders of them.
        folder: Where the results go.
        methods: As in `reconstruct`.
        jobs: The number of worker processes, by default one for each core.
        scheduler: The address of a dask.distributed scheduler to run on.
        overwrite: Whether to replace results that were made from other data, or with other settings.
        compact: As in `save`.
        progress: Called with the number of files done, and their total.
        **settings: As in `reconstruct`. They apply to every file.

    Returns:
        The rows of `figures.csv`, and the cause for each file that could not be solved.
    """
    from mcviewer.study.batch import Batch

    names = None if methods is None else [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    sources = [files] if isinstance(files, str | PathLike) else files
    batch = Batch([fspath(one) for one in sources], Path(folder), names, *_sorted_out(settings), compact)
    for _ in batch.run(jobs, scheduler, overwrite):
        if progress is not None:
            progress(batch.done, batch.total)
    return batch.rows, batch.failures


def _sorted_out(settings: dict[str, Any], is_fixed: bool = False) -> tuple[dict[str, Any], Settings]:
    """Those for reading, and those for solving. A cube and a band serve both, unless a lattice `is_fixed` by them."""
    options = {name: value for name, value in settings.items() if name in ImportOptions.names()}
    for_solving = {"polarization", "model", *(() if is_fixed else CUBE_AND_BAND)}
    kept = {name: value for name, value in settings.items() if name not in options or name in for_solving}
    return options, Settings.from_keywords(kept)


def simulate(
    source: FilePath,
    *,
    rate: float = 1.0,
    add_noise: float | None = None,
    seed: int = 0,
    mask: str = "uniform",
    **options: Any,
) -> Dataset:
    """Compute the far field of a known static source, which becomes the dataset's reference.

    Args:
        source: "J1", "J2", a family such as "blobs", a TOML file, or a file with volumes f and g.
        rate: The share of the samples to keep.
        add_noise: The SNR of the noise to add, in dB.
        seed: Decides the mask, the noise and a family's source. A name such as "blobs:7" fixes the source.
        mask: Which samples to keep: "uniform", "low-frequency", "aperture" or "frequencies".
        **options: `order`, `polarization` and `model`, and for volumes also `side`, `axes` and `map`. Any of
            `directions`, `sweep`, `band_start` and `theta_max` replaces the lattice by a sweep of frequencies in
            each of some directions.
    """
    settings = Settings.from_keywords({"rate": rate, "add_noise": add_noise, "seed": seed, "mask": mask})
    sweep = simulation.take_sweep(options)
    return simulation.simulate(fspath(source), ImportOptions.from_keywords(options), settings, sweep)


def plan(
    path: FilePath,
    *,
    side: float | None = None,
    order: int | None = None,
    rate: float | None = None,
    seed: int = 0,
    field: str = "H",
    polarization: tuple[float, float, float] | None = None,
    model: str | None = None,
    convention: str | None = None,
    overwrite: bool = False,
    after: Dataset | FilePath | None = None,
    add: int | None = None,
    **sweep: Any,
) -> int:
    """Write the directions and frequencies to measure as a table, and return their number.

    Args:
        path: The CSV file to write. It loads as data once its field columns are filled in.
        side: The edge of the source's cube, in metres.
        order: The highest mode to reach.
        rate: The share of the lattice to list.
        seed: Decides the random picks.
        field: "H" for Cartesian columns, or "E" for theta and phi.
        polarization: The source's p, to be noted in the table.
        model: The source's model, to be noted likewise.
        convention: "physics" or "engineering", to be noted likewise.
        overwrite: Whether to replace an existing file.
        after: A dataset with a result to go on from, which then settles the cube, the model and the sampling.
        add: With `after`, the number of samples to list. They are those most worth measuring next.
        **sweep: A sweep in place of the lattice, as `simulate` takes it.
    """
    checks = Checks()
    checks.choice("the field", field, plans.FIELD_COLUMNS)
    checks.choice("the convention", convention or "physics", CONVENTIONS)
    chosen, side = simulation.take_sweep(sweep), in_unit(typed_lengths(side), "m")
    checks.require(not sweep, f"unknown option {next(iter(sweep), '')!r}")
    if after is None:
        checks.require(add is None, "--add needs the result to go on from; give it with --from")
    else:
        unused = (side, order, rate, polarization, model, chosen)
        checks.require(
            all(value is None for value in unused), "--from takes the cube, the model and the sampling from its file"
        )
    checks.finish()
    check_target(Path(path), overwrite)
    if after is None:
        source, domain = SourceModel(STATIC, model, polarization), Domain(side=side, order=order)
        samples, notes = planning.first_plan(source, domain, rate, seed, chosen)
    else:
        dataset = _dataset(after)
        samples, notes = planning.next_plan(dataset, add, seed)
        convention = convention or dataset.convention
    plans.write(samples, Path(path), field, notes | ({"convention": convention} if convention else {}), overwrite)
    return len(samples)


def save(dataset: Dataset, path: FilePath, *, overwrite: bool = False, compact: bool = False) -> None:
    """Write a dataset and its results as mcviewer's own HDF5 file. A failure leaves any earlier file whole.

    Args:
        dataset: What `load`, `simulate` or `reconstruct` returned.
        path: The file to write.
        overwrite: Whether to replace an existing file.
        compact: Whether to leave out the earlier iterates, and the volumes that only other viewers need.
    """
    native_writer.write(dataset, Path(path), overwrite, compact)


def export(
    data: Dataset | FilePath,
    path: FilePath,
    *,
    what: str | None = None,
    results: str | Iterable[str] = (),
    level: float | None = None,
    size: tuple[int, int] | None = None,
    overwrite: bool = False,
    at: float | str | None = None,
    blur: float | None = None,
    show: str | None = None,
    width: float | None = None,
    plane: str | None = None,
    field: str | None = None,
    without: Any = None,
    compact: bool = False,
    flatten: str | None = None,
) -> None:
    """Write volumes, a pattern, a table, an isosurface or a figure.

    Figures show the view that the window saved with the results, if it did.

    Args:
        data: A dataset or its file.
        path: The file to write. Its suffix picks the format.
        what: The table or figure, such as "metrics", "aperture" or "slices"; or "report" for a PDF of it all.
        results: The labels to include, if not all.
        level: An isosurface's level, as a fraction of the peak.
        size: A PNG's width and height in pixels.
        overwrite: Whether to replace an existing file.
        at: One of a per-frequency current's frequencies, in hertz or as "2.4GHz".
        blur: That current's blur, in shortest wavelengths.
        show: A figure's quantity, such as "x" or "uncertainty", or its kind of current, as in "magnetic,x".
        width: A figure's width in millimetres, such as 89 or 183.
        plane: Where the near field or the aperture is taken, such as "z=0.4" or "z=-50mm".
        field: What a figure of the near field or of a scan shows, such as "H" or "Ex".
        without: A box, as `region_power` takes it, whose current is left out of a pattern.
        compact: As in `save`.
        flatten: What a figure of the aperture takes out of its phase: "tilt", or "curvature" too.
    """
    # These bring in Matplotlib, which a solve need not wait for.
    from mcviewer.exporting import dispatch, scan
    from mcviewer.exporting.near_field import placed

    dataset = _dataset(data)
    checks = Checks()
    checks.require(
        what in ("near-field", "aperture") or (plane is None and (field is None or what == "scan")),
        "a plane and a field are for --what near-field or aperture",
    )
    checks.choice("what to flatten", flatten or "none", FLATTENINGS)
    is_pattern = what == "pattern" or Path(path).suffix.lower() in PATTERN_SUFFIXES
    checks.require(is_pattern or without is None, "only a pattern can be made without a region; add --what pattern")
    checks.finish()
    labels = [results] if isinstance(results, str) else list(results)
    view = dispatch.tuned(dataset, dataset_view(dataset), at, blur)
    if at is not None:
        dispatch.check_solved(dataset, view, labels)
    view = dispatch.for_print(dataset, view, show, width)
    view = scan.showing(dataset, view, field) if what == "scan" else placed(view, plane, field, dataset.unit)
    view = dispatch.switching_off(dataset, replace(view, flatten=flatten or view.flatten), without)
    dispatch.export(dataset, view, Path(path), overwrite, what, labels, level, size, compact)


def near_field(
    data: Dataset | FilePath, points: Any, result: str | None = None, at: float | str | None = None
) -> NearField:
    """E and H of a per-frequency result at any points, and where they can be trusted.

    Args:
        data: A dataset with a result, or its file.
        points: An array (..., 3), in the data's unit of length.
        result: A label, by default adaptive's.
        at: One of the result's frequencies, in hertz or as "2.4GHz". By default it is the middle one.
    """
    from mcviewer.exporting import dispatch
    from mcviewer.scene.antenna.near_field import radiator

    dataset = _dataset(data)
    view = dispatch.tuned(dataset, dataset_view(dataset), at, None)
    return fields_at(dataset, radiator(dataset, view, result), view.frequency_place, points)


def region_power(data: Dataset | FilePath, box: Any, result: str | None = None) -> list[Share]:
    """How the radiated power divides between the current in a box and the rest, at each frequency.

    Args:
        data: A dataset with a per-frequency result, or its file.
        box: "X0:X1,Y0:Y1,Z0:Z1" or three pairs, in the data's unit of length; or the name of a part of the mesh.
        result: A label, by default adaptive's.
    """
    dataset = _dataset(data)
    return region.region_power(_chosen(dataset, result), box, dataset.unit)


def antenna_figures(data: Dataset | FilePath, result: str | None = None) -> list[Beam]:
    """A per-frequency result's directivity, beamwidths and other figures, at each of its frequencies.

    Args:
        data: A dataset with a result, or its file.
        result: A label, by default adaptive's.
    """
    dataset = _dataset(data)
    return beams_of(dataset, _chosen(dataset, result))


def describe(data: Dataset | FilePath) -> dict[str, Any]:
    """The facts, notices and results of a dataset, as `mcviewer info --json` prints them."""
    dataset = _dataset(data)
    facts = summary.as_json(dataset)
    for label, result in dataset.results.items():
        if result.field.dipoles is not None:
            facts["results"][label] |= beam_facts.as_json(dataset, beams_of(dataset, result))
        if found := result.elements():
            facts["results"][label]["elements"] = {
                "wavenumber": found.wavenumber,
                "notes": found.notes,
                "rows": found.rows(),
            }
        if currents := result.wires():
            facts["results"][label]["wires"] = {
                "wavenumber": currents.wavenumber,
                "unit": currents.unit,
                "notes": currents.notes,
                "rows": [wire.summary() for wire in currents.wires],
            }
    return facts


def run_study(
    study: FilePath,
    folder: FilePath,
    *,
    trials: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[dict[str, Any]]:
    """Run or resume a study, write its report, and return the rows of its trials.csv.

    The workers are fresh processes that import the calling script, so a script must make this call under
    `if __name__ == "__main__":`.

    Args:
        study: "paper", or a TOML file.
        folder: Where the trials and the report go. One with other settings or other data is refused.
        trials: The trials of each case, in place of the file's.
        jobs: The number of worker processes, by default one for each core.
        scheduler: The address of a dask.distributed scheduler to run on.
        progress: Called with the number of trials done, and their total.
    """
    from mcviewer.study import runner, spec_file

    def show(state: runner.State) -> None:
        if progress is not None:
            progress(len(state.trials), state.total)

    state = runner.run(spec_file.read(fspath(study)), Path(folder), trials, jobs, scheduler, show=show)
    if state.notice:
        warnings.warn(state.notice, stacklevel=2)
    return state.rows


def _chosen(dataset: Dataset, label: str | None) -> Result | None:
    if label is None:
        return subject_of(dataset, dataset_view(dataset))
    checks = Checks()
    checks.choice("the result", label, dataset.results)
    checks.finish()
    return dataset.results[label]


def _dataset(data: Dataset | FilePath) -> Dataset:
    return data if isinstance(data, Dataset) else load(data)
