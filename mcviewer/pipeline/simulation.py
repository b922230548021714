"""Making a far-field dataset from a known source."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from mcviewer.data import memory
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import EXAMPLES
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.io import source_file
from mcviewer.io.containers.container_files import format_of
from mcviewer.io.guards import naming_errors
from mcviewer.io.volumes import sampled_source
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField, radiate
from mcviewer.solver.sources.families import FAMILIES, draw
from mcviewer.solver.sources.shapes import STAND_INS, Source
from mcviewer.solver.sources.static_samples import StaticSamples, degrade
from mcviewer.solver.sources.sweeps import Sweep


def find_source(name: str, seed: int, options: ImportOptions) -> Source:
    """A stand-in, a member of a family, or a file. A family takes `seed` unless its name ends in one."""
    family, _, number = name.lower().partition(":")
    if not Path(name).is_file():
        if name.upper() in STAND_INS:
            return STAND_INS[name.upper()]
        if family in FAMILIES and (not number or number.isdecimal()):
            return draw(family, int(number or seed))
        if not Path(name).suffix:
            raise InputError(f"unknown source {name!r}; give a file or one of {', '.join([*STAND_INS, *FAMILIES])}")
    with naming_errors(Path(name)):
        is_text = format_of(Path(name)) == "table"
    return source_file.read(Path(name)) if is_text else sampled_source.read(Path(name), options)


def simulate(name: str, options: ImportOptions, settings: Settings, sweep: Sweep | None = None) -> Dataset:
    """On the lattice, or from the source's closed forms at the samples of a `sweep`."""
    settings.check()
    options.check()
    source = find_source(name, settings.seed, options)
    if options.side not in (None, source.side):
        raise InputError(f"{name} is laid out in a cube of side {source.side:g}; write a TOML source for another")
    if options.convention or options.impedance or options.reference or options.compare:
        raise InputError("simulate takes no convention, impedance, reference or volume to compare")
    if options.model == FREE or options.polarization == "auto":
        raise InputError("a simulated source has a known p; give the free model or auto when you reconstruct it")
    changes: dict[str, Any] = {"order": options.order, "polarization": options.polarization, "kind": options.model}
    source = replace(source, **{key: value for key, value in changes.items() if value is not None})
    model = source.model()
    memory.require(12 * 48 * (2 * model.order + 1) ** 3, f"order {model.order}", "lower the order")
    spectrum = source.spectrum()
    if sweep is None:
        samples: StaticSamples = radiate(spectrum, model)
    else:
        layout = sweep.samples(model.side, model.order, settings.seed)
        samples = OffLattice(layout.directions, layout.wavenumbers, source.far_field(layout.wavevectors), model)
    samples = degrade(samples, settings.rate, settings.add_noise, settings.seed, settings.mask)
    return Dataset(
        name=Path(name).name,
        far_field=samples if isinstance(samples, FarField) else samples.measurements,
        source=model.source,
        domain=model.domain,
        reference=SpectralCurrent(spectrum),
        snr_db=settings.add_noise,
        rank=source.rank if sweep is None else None,
        description=EXAMPLES.get(name.upper(), "A simulated source"),
    )


def take_sweep(keywords: dict[str, Any]) -> Sweep | None:
    """The sweep that some of the keywords describe, if any do. Those are removed."""
    given = {field.name: keywords.pop(field.name, None) for field in fields(Sweep)}
    given = {name: value for name, value in given.items() if value is not None}
    return Sweep(**given) if given else None
