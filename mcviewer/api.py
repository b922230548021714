"""The functions of the public API."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.exporting.formats import PATTERN_SUFFIXES
from mcviewer.io.atomic import check_target
from mcviewer.io.native import native_writer
from mcviewer.io.writers import plan as plans
from mcviewer.pipeline import joining, planning, simulation
from mcviewer.pipeline.derived import region
from mcviewer.pipeline.derived.beam import beams_of
from mcviewer.pipeline.derived.near_field import NearField, fields_at
from mcviewer.pipeline.derived.region import Share
from mcviewer.pipeline.solve import Progress, Solve, begin_trial
from mcviewer.scene import summary
from mcviewer.scene.antenna import beam_facts
from mcviewer.scene.view import dataset_view, subject_of
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.methods import methods_for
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
    "region_power",
    "run_study",
    "save",
    "simulate",
]

FilePath = str | PathLike[str]


def load(source: FilePath | Sequence[FilePath], **options: Any) -> Dataset:
    """Open a file of any supported format, or an example by its name: "J1", "yagi" and so on.

    Several files, each with frequencies of its own, open as one dataset, and so do several scans.

    `options` tell what the file does not: `side`, `order`, `polarization`, `model`, `convention`, `impedance`,
    `axes`, `current`, `center`, `frequency`, and `map`, a dictionary from roles to the file's names. `frequencies` and
    `part` pick from the file. A scan may need `component` and `length_unit`. `reference` and `compare` add volumes.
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
    """Return `data` (a dataset, a path or an example's name) with the results of `methods` added.

    All methods that suit the data run by default.

    `settings` are the options of `mcviewer reconstruct`, such as `rate=0.3`,
    `add_noise=10` or `rank="auto"`; with a path they include those of `load`. `ground` is "none", "perfect" or a
    pair of a relative permittivity and a conductivity in S/m. `sources` is "electric", "magnetic" or "both": by
    default electric, or what a near-field scan prefers. `progress` is called at each step
    with an object that has `method`, `iteration`, `total`, `stage` and `seconds`.
    """
    names = None if methods is None else [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    options = {name: value for name, value in settings.items() if name in ImportOptions.names()}
    # A per-frequency current's cube and band can change from one solve to the next. A lattice's are fixed.
    for_solving = {"polarization", "model"}
    if not isinstance(data, Dataset) or data.per_frequency:
        for_solving |= {"center", "side", "frequencies"}
    for_reading = set(options) - for_solving
    if isinstance(data, Dataset) and for_reading:
        raise InputError(f"{min(for_reading)} applies when a file is read; pass it to load")
    chosen = Settings.from_keywords({name: value for name, value in settings.items() if name not in for_reading})
    chosen.check(names or ())
    dataset = data if isinstance(data, Dataset) else load(data, **options)
    names = methods_for(dataset.problem(chosen.model), chosen.rate) if names is None else names
    trial = begin_trial(dataset, chosen, names)
    results = []
    for name in names:
        solve = Solve(trial, name)
        for step in solve:
            if progress is not None:
                progress(step)
        results.append(solve.result())
    for result in results:
        dataset = dataset.adding(trial.with_error_bars(result))
    return dataset


def simulate(
    source: FilePath,
    *,
    rate: float = 1.0,
    add_noise: float | None = None,
    seed: int = 0,
    mask: str = "uniform",
    **options: Any,
) -> Dataset:
    """The far field of a known source, which is also its reference.

    `source` is "J1", "J2", a family such as "blobs", a TOML file, or a file with volumes f and g. `options` are
    `order`, `polarization` and `model`, and for volumes also `side`, `axes` and `map`. Any of `directions`, `sweep`,
    `band_start` and `theta_max` replaces the lattice by a sweep of frequencies in each of some directions.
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

    `field` is "H" for Cartesian columns or "E" for theta and phi. The facts after it are noted in the table.

    The samples are a share of the lattice, or a `sweep` as `simulate` takes it. With `after`, a dataset that has a
    result, they are the `add` samples that are most worth measuring next.
    """
    checks = Checks()
    checks.choice("the field", field, plans.FIELD_COLUMNS)
    checks.choice("the convention", convention or "physics", CONVENTIONS)
    chosen = simulation.take_sweep(sweep)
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
    """Write a dataset and its results as HDF5, atomically. A `compact` file has no volumes and no earlier iterates."""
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
) -> None:
    """Write volumes, a table, an isosurface or a figure, as the suffix of `path` says.

    Figures show the view that the window saved with the results, if it did.

    `what` names the table or figure, and `results` the labels to include. `level` is an isosurface's, as a
    fraction of the peak. `size` is a PNG's width and height in pixels. A per-frequency current is taken `at` one
    of its frequencies, in hertz or as "2.4GHz", and blurred by `blur` shortest wavelengths. `show` names a
    figure's quantity, such as "x" or "uncertainty", its kind of current, as in "magnetic" or "magnetic,x".
    `width` is a figure's in millimetres, such as 89 or 183.

    The near field is taken on a `plane` such as "z=0.4", and its figure shows a `field` such as "H" or "Ex". So does
    a scan's, where that is a component that was measured. A pattern
    is made `without` the current in a box, as `region_power` takes it. `compact` is as in `save`.
    """
    # These bring in Matplotlib, which a solve need not wait for.
    from mcviewer.exporting import dispatch, scan
    from mcviewer.exporting.near_field import placed

    dataset = _dataset(data)
    checks = Checks()
    checks.require(
        what == "near-field" or (plane is None and (field is None or what == "scan")),
        "a plane and a field are for --what near-field",
    )
    is_pattern = what == "pattern" or Path(path).suffix.lower() in PATTERN_SUFFIXES
    checks.require(is_pattern or without is None, "only a pattern can be made without a region; add --what pattern")
    checks.finish()
    labels = [results] if isinstance(results, str) else list(results)
    view = dispatch.tuned(dataset, dataset_view(dataset), at, blur)
    if at is not None:
        dispatch.check_solved(dataset, view, labels)
    view = dispatch.for_print(dataset, view, show, width)
    view = scan.showing(dataset, view, field) if what == "scan" else placed(view, plane, field)
    view = dispatch.switching_off(dataset, view, without)
    dispatch.export(dataset, view, Path(path), overwrite, what, labels, level, size, compact)


def near_field(
    data: Dataset | FilePath, points: Any, result: str | None = None, at: float | str | None = None
) -> NearField:
    """E and H of a per-frequency result at `points` (..., 3), and where they can be trusted.

    `result` is a label, by default adaptive's. `at` picks one of its frequencies, by default the middle one.
    """
    from mcviewer.exporting import dispatch
    from mcviewer.scene.antenna.near_field import radiator

    dataset = _dataset(data)
    view = dispatch.tuned(dataset, dataset_view(dataset), at, None)
    return fields_at(dataset, radiator(dataset, view, result), view.frequency_place, points)


def region_power(data: Dataset | FilePath, box: Any, result: str | None = None) -> list[Share]:
    """How the radiated power divides between the current in a box and the rest, at each frequency.

    `box` is "X0:X1,Y0:Y1,Z0:Z1" or three pairs, in the data's lengths. `result` is as in `near_field`.
    """
    return region.region_power(_chosen(_dataset(data), result), box)


def antenna_figures(data: Dataset | FilePath, result: str | None = None) -> list[Beam]:
    """A per-frequency result's directivity, beamwidths and other figures, at each of its frequencies.

    `result` is as in `near_field`.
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
    """Run or resume a study, "paper" or a TOML file, and write its report. Return the rows of its trials.csv.

    `progress` is called with the trials done and their total. The workers are fresh processes that import the calling
    script, so a script must make this call under `if __name__ == "__main__":`.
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
