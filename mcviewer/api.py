"""The functions of the public API."""

from collections.abc import Callable, Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.exporting import dispatch
from mcviewer.io.native import native_writer
from mcviewer.io.writers import plan as plans
from mcviewer.pipeline import joining, simulation
from mcviewer.pipeline.trial import Progress, Solve, Trial
from mcviewer.scene.view import View
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.methods import METHODS
from mcviewer.solver.physics.lattice_model import LatticeModel

__all__ = ["Dataset", "InputError", "Result", "export", "load", "plan", "reconstruct", "save", "simulate"]

FilePath = str | PathLike[str]


def load(source: FilePath, **options: Any) -> Dataset:
    """Open a file of any supported format, or an example by its name: "J1", "J2" or "meep-a".

    `options` tell what the file does not: `side`, `order`, `polarization`, `model`, `convention`, `impedance`,
    `axes`, and `map`, a dictionary from roles to the file's names. `reference` and `compare` add volumes.
    """
    return joining.load(fspath(source), ImportOptions.from_keywords(options))


def reconstruct(
    data: Dataset | FilePath,
    methods: str | Iterable[str] | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Dataset:
    """Return `data` (a dataset, a path or an example's name) with the results of `methods` added.

    All methods run by default. `settings` are the options of `mcviewer reconstruct`, such as `rate=0.3`,
    `add_noise=10` or `rank="auto"`; with a path they include those of `load`. `progress` is called at each step
    with an object that has `method`, `iteration`, `total`, `stage` and `seconds`.
    """
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(METHODS if methods is None else methods))
    options = {name: value for name, value in settings.items() if name in ImportOptions.names()}
    for_reading = set(options) - {"polarization", "model"}
    if isinstance(data, Dataset) and for_reading:
        raise InputError(f"{min(for_reading)} applies when a file is read; pass it to load")
    chosen = Settings.from_keywords({name: value for name, value in settings.items() if name not in for_reading})
    chosen.check(names)
    dataset = data if isinstance(data, Dataset) else load(data, **options)
    trial = Trial(dataset, chosen, names)
    for name in names:
        solve = Solve(trial, name)
        for step in solve:
            if progress is not None:
                progress(step)
        dataset = dataset.adding(solve.result())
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
    `order`, `polarization` and `model`, and for volumes also `side`, `axes` and `map`.
    """
    settings = Settings.from_keywords({"rate": rate, "add_noise": add_noise, "seed": seed, "mask": mask})
    return simulation.simulate(fspath(source), ImportOptions.from_keywords(options), settings)


def plan(
    path: FilePath,
    *,
    side: float,
    order: int,
    rate: float,
    seed: int = 0,
    field: str = "H",
    polarization: tuple[float, float, float] | None = None,
    model: str | None = None,
    convention: str | None = None,
    overwrite: bool = False,
) -> int:
    """Write the directions and frequencies to measure as a table, and return their number.

    `field` is "H" for Cartesian columns or "E" for theta and phi. The facts after it are noted in the table.
    """
    checks = Checks()
    checks.choice("the field", field, plans.FIELD_COLUMNS)
    checks.choice("the convention", convention or "physics", CONVENTIONS)
    with checks.collecting():
        Settings(rate=rate, seed=seed).check()
    with checks.collecting():
        known = LatticeModel((0, 0, 1) if polarization is None else polarization, model or "mixed", side, order)
    checks.finish()
    p = None if polarization is None else " ".join(map(str, known.polarization))
    notes = {name: text for name, text in (("polarization", p), ("model", model), ("convention", convention)) if text}
    samples = plans.samples(known, rate, seed)
    plans.write(samples, Path(path), field, notes, overwrite)
    return len(samples)


def save(dataset: Dataset, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a dataset and its results as HDF5, atomically."""
    native_writer.write(dataset, Path(path), overwrite)


def export(
    data: Dataset | FilePath,
    path: FilePath,
    *,
    what: str | None = None,
    results: str | Iterable[str] = (),
    level: float | None = None,
    size: tuple[int, int] | None = None,
    overwrite: bool = False,
) -> None:
    """Write volumes, a table, an isosurface or a figure, as the suffix of `path` says.

    Figures show the view that the window saved with the results, if it did.

    `what` names the table or figure, and `results` the labels to include. `level` is an isosurface's, as a
    fraction of the peak. `size` is a PNG's width and height in pixels.
    """
    dataset = data if isinstance(data, Dataset) else load(data)
    labels = [results] if isinstance(results, str) else list(results)
    dispatch.export(dataset, View.restored(dataset.session), Path(path), overwrite, what, labels, level, size)
