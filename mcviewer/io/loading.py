"""Opening a path or an example as a dataset."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from mcviewer.dataset import Dataset
from mcviewer.examples import find_example, resource
from mcviewer.io import hdf5, native
from mcviewer.io.reading import reading
from solver.errors import InputError


def load(source: str | PathLike[str]) -> Dataset:
    """Open a file, or an example by its name: "J1", "J2" or "meep-a"."""
    example = find_example(source) if isinstance(source, str) else None
    path = Path(source) if example is None else resource(f"{example}.h5")
    with reading(path), hdf5.open_for_reading(path) as file:
        if not native.is_native(file):
            raise InputError('the attribute format is not "mcviewer"; check that it is the right file')
        return replace(native.read(file, example or path.name), origin=example or str(path.resolve()))
