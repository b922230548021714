"""A dataset with other programs' volumes joined to it, and scored."""

from collections.abc import Sequence
from dataclasses import replace

from mcviewer.data.dataset import Dataset, imported_result
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import in_unit
from mcviewer.io import loading, several
from mcviewer.io.volumes import volume_reader
from mcviewer.pipeline import scoring
from mcviewer.pipeline.geometry import with_geometry
from mcviewer.solver.errors import InputError


def with_volume(dataset: Dataset, source: str, axes: str | None, as_reference: bool) -> Dataset:
    if dataset.per_frequency:
        raise InputError("a volume is real and has no frequency, so it cannot be compared with a per-frequency current")
    found = volume_reader.load(source, axes, dataset.side, dataset.unit)
    dataset = replace(dataset, notices=(*dataset.notices, *found.notices))
    if as_reference:
        return scoring.with_reference(dataset, found.volume)
    return dataset.adding(scoring.scored(imported_result(found.label, found.volume), dataset.reference))


def load(source: str | Sequence[str], options: ImportOptions) -> Dataset:
    sources = [source] if isinstance(source, str) else source
    if not sources:
        raise InputError("no file is given")

    def read(unit: str) -> Dataset:
        told = replace(options, center=in_unit(options.center, unit), side=in_unit(options.side, unit))
        return loading.read(sources[0], told) if len(sources) == 1 else several.read(sources, told)

    dataset = read("m")
    if (in_unit(options.center, dataset.unit), in_unit(options.side, dataset.unit)) != (options.center, options.side):
        dataset = read(dataset.unit)
    if options.geometry is not None:
        dataset = with_geometry(dataset, options.geometry)
    if options.reference is not None:
        dataset = with_volume(dataset, options.reference, options.axes, as_reference=True)
    for other in options.compare:
        dataset = with_volume(dataset, other, options.axes, as_reference=False)
    return dataset
