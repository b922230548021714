"""The functions of the public API."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from mcviewer import simulation
from mcviewer.comparison import SceneBuilder
from mcviewer.dataset import Dataset, Result
from mcviewer.io import native_writer
from mcviewer.io.loading import load
from mcviewer.settings import Settings
from mcviewer.trial import Progress, Solve, Trial
from mcviewer.view import View
from solver.errors import InputError
from solver.methods import METHODS

__all__ = ["Dataset", "InputError", "Result", "export", "load", "reconstruct", "save", "simulate"]

FilePath = str | PathLike[str]


def reconstruct(
    data: Dataset | FilePath,
    methods: str | Iterable[str] | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    **settings: Any,
) -> Dataset:
    """Return `data` (a dataset, a path or an example's name) with the results of `methods` added.

    All methods run by default. `settings` are the options of `mcviewer reconstruct`, such as `rate=0.3`,
    `add_noise=10` or `rank="auto"`. `progress` is called at each step with an object that has `method`,
    `iteration`, `total`, `stage` and `seconds`.
    """
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(METHODS if methods is None else methods))
    chosen = Settings.from_keywords(settings)
    chosen.check(names)
    dataset = data if isinstance(data, Dataset) else load(data)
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
    order: int | None = None,
    rate: float = 1.0,
    add_noise: float | None = None,
    seed: int = 0,
) -> Dataset:
    """The far field of a known source, which is also its reference."""
    settings = Settings.from_keywords({"rate": rate, "add_noise": add_noise, "seed": seed})
    return simulation.simulate(str(source), order, settings)


def save(dataset: Dataset, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a dataset and its results as HDF5, atomically."""
    native_writer.write(dataset, Path(path), overwrite)


def export(data: Dataset | FilePath, path: FilePath, *, overwrite: bool = False) -> None:
    """Write an overview figure of the results, in the format that the suffix of `path` names."""
    from mcviewer.figures.output import write_figure

    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"cannot write {path}: its name must end in .png, .pdf or .svg")
    dataset = data if isinstance(data, Dataset) else load(data)
    write_figure("overview", SceneBuilder().build(dataset, View()), View(), Path(path), overwrite)
