"""Opening a path or an example as a dataset, whatever its format."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from mcviewer.data.band import rows_in_band
from mcviewer.data.dataset import Dataset, imported_result
from mcviewer.data.examples import EXAMPLES, example_file, find_example
from mcviewer.data.import_options import ImportOptions
from mcviewer.io import formats, hashes
from mcviewer.io.containers import arrays, container_files, hdf5
from mcviewer.io.guards import naming_errors
from mcviewer.io.native import native_reader
from mcviewer.io.rows import facts, far_field_arrays, far_field_table, settings
from mcviewer.io.scans import named_arrays, scan_dataset, table, telling
from mcviewer.io.scans.readings import NEAR, Readings
from mcviewer.io.vendors import pattern_dataset
from mcviewer.io.volumes import volume_reader
from mcviewer.solver.errors import Checks, InputError


def locate(source: str) -> tuple[Path, str | None, str | None]:
    """The file that a name means, the volume named after a colon, and the example that it is."""
    if (example := find_example(source)) is not None:
        return example_file(example), None, example
    return *volume_reader.split_name(source), None


def is_far_field(entries: arrays.Entries, options: ImportOptions) -> bool:
    """Anything that is no volume is tried as a far field, whose messages then say what is missing."""
    paths = far_field_arrays.paths_in(entries, options.map, Checks())
    return bool(options.map) or far_field_arrays.holds_far_field(paths) or not volume_reader.candidates(entries)


def _volume_alone(path: Path, entries: arrays.Entries, name: str | None, options: ImportOptions) -> Dataset:
    found, checks = volume_reader.read(entries, name, options.axes), Checks()
    stated = {key: value for key, value in facts.from_arrays(entries, {}).items() if key == "side"}
    side = options.side or found.side or facts.merged(stated, ImportOptions(), checks).get("side")
    checks.finish()
    notices = found.notices if side else (*found.notices, "The side is not stated, and was taken as 1.")
    dataset = Dataset(path.name, None, volume_side=side or 1.0, notices=notices, unit=found.unit)
    label = volume_reader.label_for(path, volume_reader.candidates(entries), found.label)
    return dataset.adding(imported_result(label, found.volume))


def _table(path: Path, options: ImportOptions, may_ask: bool = True) -> Dataset:
    layout, could_be_scan = telling.scan_layout(path, options)
    if layout is not None:
        return scan_dataset.dataset_of(path.name, table.read(path, layout, options), options)
    if could_be_scan and may_ask:
        return telling.as_far_field(partial(_table, path, may_ask=False), options)
    return far_field_table.read(path, options)


def _arrays(name: str, entries: arrays.Entries, options: ImportOptions) -> Dataset:
    if options.part == NEAR:
        return scan_dataset.dataset_of(name, named_arrays.read(entries, options), options)
    return far_field_arrays.read(name, entries, options)


def read_file(path: Path, array: str | None, options: ImportOptions) -> Dataset:
    kind, array = container_files.format_of(path), array or options.map.get("volume")
    if array is None and (vendor := formats.vendor_of(path, kind, options)) is not None:
        if not isinstance(found := vendor.module.read(path, options), Readings):
            return pattern_dataset.dataset_of(path.name, found, options)
        if options.map:
            raise InputError(f"a {found.format} file says which column is which; leave out --map")
        return scan_dataset.dataset_of(path.name, found, options)
    if kind == "table":
        return _table(path, options)
    if kind == "native" and array is None:
        settings.refuse_part(options.part)
        with hdf5.open_for_reading(path) as file:
            return native_reader.read(file, path.name, options)
    with container_files.open_arrays(path) as entries:
        is_scan, could_be_scan = telling.scan_arrays(entries, options) if array is None else (False, False)
        if is_scan:
            return scan_dataset.dataset_of(path.name, named_arrays.read(entries, options), options)
        if array is None and is_far_field(entries, options):
            read = partial(_arrays, path.name, entries)
            return (
                telling.as_far_field(read, options)
                if could_be_scan
                else far_field_arrays.read(path.name, entries, options)
            )
        settings.refuse_part(options.part)
        return _volume_alone(path, entries, array, options)


def in_band(dataset: Dataset, band: tuple[float, float]) -> Dataset:
    if dataset.scan is not None:
        scan = dataset.scan.select(rows_in_band(dataset.scan.wavenumbers, band, dataset.unit))
        return dataset if dataset.results else replace(dataset, scan=scan)
    far_field = dataset.required_far_field().select(rows_in_band(dataset.measurements.wavenumbers, band, dataset.unit))
    if dataset.results and len(far_field) < len(dataset.required_far_field()):
        # The results were made from those samples, so the file must keep them.
        if not dataset.per_frequency:
            raise InputError("its results were made with all its frequencies; pick some in the original data")
        return dataset
    return replace(dataset, far_field=far_field)


def _refuse_scan_options(dataset: Dataset, options: ImportOptions) -> None:
    # A vendor's far field has checked its part, which may be a request with any name.
    if options.component or options.length_unit or not dataset.format:
        raise InputError(f"the file holds no scan; leave out --component, --length-unit and --part {NEAR}")


def read(source: str, options: ImportOptions) -> Dataset:
    options.check()
    path, array, example = locate(source)
    with naming_errors(path):
        dataset = read_file(path, array, options)
        if dataset.scan is None and (options.component or options.length_unit or options.part == NEAR):
            _refuse_scan_options(dataset, options)
        if options.frequencies is not None:
            dataset = in_band(dataset, options.frequencies)
    if example is not None:
        dataset = replace(dataset, description=dataset.description or EXAMPLES[example])
    origin = example or str(path.resolve()) + (f":{array}" if array else "")
    found = dataset.hashes or {example or path.name: hashes.of_file(path)}
    return replace(dataset, name=example or path.name, origin=origin, options=options, hashes=found)
