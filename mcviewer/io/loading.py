"""Opening a path or an example as a dataset, whatever its format."""

from dataclasses import replace
from pathlib import Path

from mcviewer import scoring
from mcviewer.dataset import Dataset
from mcviewer.examples import find_example, resource
from mcviewer.import_options import ImportOptions
from mcviewer.io import arrays, containers, facts, far_field_arrays, far_field_table, hdf5, native, volumes
from mcviewer.io.reading import reading
from solver.errors import Checks


def locate(source: str) -> tuple[Path, str | None, str | None]:
    """The file that a name means, the volume named after a colon, and the example that it is."""
    if (example := find_example(source)) is not None:
        return resource(f"{example}.h5"), None, example
    return *volumes.split_name(source), None


def is_far_field(entries: arrays.Entries, options: ImportOptions) -> bool:
    """Anything that is no volume is tried as a far field, whose messages then say what is missing."""
    paths = far_field_arrays.paths_in(entries, options.map, Checks())
    return bool(options.map) or far_field_arrays.holds_far_field(paths) or not volumes.candidates(entries)


def _volume_alone(path: Path, entries: arrays.Entries, name: str | None, options: ImportOptions) -> Dataset:
    found, checks = volumes.read(entries, name, options.axes), Checks()
    stated = {key: value for key, value in facts.from_arrays(entries, {}).items() if key == "side"}
    side = options.side or found.side or facts.merged(stated, ImportOptions(), checks, needs_p=False).get("side")
    checks.finish()
    notices = found.notices + ("The side is not stated, and was taken as 1.",) * (side is None)
    dataset = Dataset(path.name, None, volume_side=side or 1.0, notices=notices)
    label = volumes.label_for(path, volumes.candidates(entries), found.label)
    return dataset.adding(scoring.imported_result(dataset, label, found.volume))


def _read(path: Path, array: str | None, options: ImportOptions) -> Dataset:
    kind, array = containers.format_of(path), array or options.map.get("volume")
    if kind == "table":
        return far_field_table.read(path, options)
    if kind == "native" and array is None:
        with hdf5.open_for_reading(path) as file:
            return native.read(file, path.name, options)
    with containers.open_arrays(path) as entries:
        if array is None and is_far_field(entries, options):
            return far_field_arrays.read(path.name, entries, options)
        return _volume_alone(path, entries, array, options)


def with_volume(dataset: Dataset, source: str, axes: str | None, as_reference: bool) -> Dataset:
    found = volumes.load(source, axes, dataset.side)
    dataset = replace(dataset, notices=(*dataset.notices, *found.notices))
    if as_reference:
        return scoring.with_reference(dataset, found.volume)
    return dataset.adding(scoring.imported_result(dataset, found.label, found.volume))


def load(source: str, options: ImportOptions) -> Dataset:
    options.check()
    path, array, example = locate(source)
    with reading(path):
        dataset = _read(path, array, options)
    origin = example or str(path.resolve()) + (f":{array}" if array else "")
    dataset = replace(dataset, name=example or path.name, origin=origin, options=options)
    if options.reference is not None:
        dataset = with_volume(dataset, options.reference, options.axes, as_reference=True)
    for other in options.compare:
        dataset = with_volume(dataset, other, options.axes, as_reference=False)
    return dataset
