"""Several files, far fields with frequencies of their own or else scans, as one dataset."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import frequency_text, hertz_text
from mcviewer.io import loading
from mcviewer.io.preview import question_of
from mcviewer.io.rows import repeats
from mcviewer.io.scans import joined as joined_scans
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import BOTH


def _each_with_its_component(count: int, options: ImportOptions) -> list[ImportOptions]:
    if len(options.components) < 2:
        return [options] * count
    if len(options.components) != count:
        raise InputError(f"{len(options.components)} components are given for {count} files; give one for each")
    return [replace(options, component=component) for component in options.components]


def _each_with_its_frequencies(sources: Sequence[str], options: ImportOptions) -> list[Dataset]:
    """The user's frequencies go, in order, to the files that state none."""
    options, given = replace(options, frequency=(), frequencies=None), options.frequency
    each = _each_with_its_component(len(sources), options)
    counts = [question_of(source, told).frequencies for source, told in zip(sources, each, strict=True)]
    mismatch = InputError(
        f"the files hold {sum(counts)} far fields that state no frequency, and {len(given)} are given; "
        "give one for each with --frequency, in the order of the files"
    )
    # Scans, such as E and H, may share one frequency.
    if is_shared := len(given) == 1 and sum(counts) > 1 == max(counts):
        given *= sum(counts)
    if sum(counts) != len(given):
        raise mismatch
    datasets = []
    for source, count, told in zip(sources, counts, each, strict=True):
        own, given = given[:count], given[count:]
        dataset = loading.read(source, replace(told, frequency=own))
        if is_shared and dataset.scan is None:
            raise mismatch
        if own:
            taken = f"{dataset.name} at {', '.join(map(hertz_text, own))}"
            dataset = replace(dataset, assumptions=(*dataset.assumptions, taken))
        datasets.append(dataset)
    return datasets


def _check_together(datasets: Sequence[Dataset]) -> None:
    checks, first, owners = Checks(), datasets[0], dict[str, str]()
    for dataset in datasets:
        checks.require(not dataset.results, f"{dataset.name} holds results; open it alone")
        checks.require(dataset.lattice is None, f"{dataset.name} lies on a lattice; open it alone, or join the tables")
        for name in "source", "unit", "convention":
            same = getattr(dataset, name) == getattr(first, name)
            checks.require(same, f"{first.name} and {dataset.name} differ in their {name}; open them one at a time")
        same = dataset.domain.ground == first.domain.ground and dataset.unmodelled_ground == first.unmodelled_ground
        checks.require(same, f"{first.name} and {dataset.name} differ in their ground; open them one at a time")
        same = (dataset.scan is None) == (first.scan is None)
        checks.require(same, f"of {first.name} and {dataset.name} only one is a scan; open them one at a time")
        if dataset.scan is not None:
            same = dataset.scale_known == first.scale_known
            checks.require(same, f"of {first.name} and {dataset.name} only one has a known scale; open it alone")
            same = first.scan is None or dataset.scan.has_phase == first.scan.has_phase
            checks.require(same, f"of {first.name} and {dataset.name} only one has phases; open that one alone")
            continue
        names = [frequency_text(float(one), dataset.unit) for one in dataset.measurements.distinct_wavenumbers]
        if shared := [name for name in names if name in owners]:
            checks.problems.append(f"{owners[shared[0]]} and {dataset.name} both hold {shared[0]}; leave one out")
        owners |= dict.fromkeys(names, dataset.name)
    checks.finish()


def _joint_reference(datasets: Sequence[Dataset]) -> DipoleCurrent | None:
    """The files' true currents, if every file has one on the same points."""
    parts = [dataset.reference.dipoles for dataset in datasets if isinstance(dataset.reference, DipoleCurrent)]
    if len(parts) < len(datasets) or any(not np.array_equal(part.points, parts[0].points) for part in parts):
        return None
    wavenumbers = np.concatenate([part.wavenumbers for part in parts])
    sources = parts[0].sources if len({part.sources for part in parts}) == 1 else BOTH
    moments = np.concatenate([part.stacked(sources) for part in parts])
    wavenumbers, first, places = np.unique(wavenumbers, return_index=True, return_inverse=True)
    # Scans may share a frequency, and must then have one current there.
    if np.linalg.norm(moments - moments[first][places]) > 1e-3 * np.linalg.norm(moments):
        return None
    return DipoleCurrent.of(Dipoles.of_stacked(wavenumbers, parts[0].points, moments[first], parts[0].ground, sources))


def _joint_far_field(datasets: Sequence[Dataset]) -> Measurements:
    directions, wavenumbers, values = (
        np.concatenate([getattr(dataset.measurements, name) for dataset in datasets])
        for name in ("directions", "wavenumbers", "values")
    )
    return repeats.merge(directions, wavenumbers, values).measurements


def read(sources: Sequence[str], options: ImportOptions) -> Dataset:
    options.check()
    datasets = _each_with_its_frequencies(sources, options)
    _check_together(datasets)
    first, *others = datasets
    joined = replace(
        first,
        name=f"{first.name} and {len(others)} more",
        far_field=_joint_far_field(datasets) if first.scan is None else None,
        reference=_joint_reference(datasets),
        snr_db=first.snr_db if all(other.snr_db == first.snr_db for other in others) else None,
        notices=tuple(dict.fromkeys(notice for dataset in datasets for notice in dataset.notices)),
        assumptions=tuple(dict.fromkeys(text for dataset in datasets for text in dataset.assumptions)),
        format=", ".join(dict.fromkeys(dataset.format for dataset in datasets if dataset.format)),
        scale_known=all(dataset.scale_known for dataset in datasets),
        options=options,
        hashes={name: value for dataset in datasets for name, value in dataset.hashes.items()},
        more_origins=tuple(other.origin for other in others),
    )
    if first.scan is not None:
        joined = joined_scans.with_scans(joined, datasets)
    return joined if options.frequencies is None else loading.in_band(joined, options.frequencies)
