"""Making a far-field dataset from a known source."""

from dataclasses import replace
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
from mcviewer.pipeline.lattice_trial import degrade
from mcviewer.solver.errors import InputError
from mcviewer.solver.physics.far_field import radiate
from mcviewer.solver.sources.families import FAMILIES, draw
from mcviewer.solver.sources.shapes import STAND_INS, Source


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


def simulate(name: str, options: ImportOptions, settings: Settings) -> Dataset:
    settings.check()
    options.check()
    source = find_source(name, settings.seed, options)
    if options.side not in (None, source.side):
        raise InputError(f"{name} is laid out in a cube of side {source.side:g}; write a TOML source for another")
    if options.convention or options.impedance or options.reference or options.compare:
        raise InputError("simulate takes no convention, impedance, reference or volume to compare")
    changes: dict[str, Any] = {"order": options.order, "polarization": options.polarization, "kind": options.model}
    source = replace(source, **{key: value for key, value in changes.items() if value is not None})
    model = source.model()
    memory.require(12 * 48 * (2 * model.order + 1) ** 3, f"order {model.order}", "lower the order")
    spectrum = source.spectrum()
    return Dataset(
        name=Path(name).name,
        far_field=degrade(radiate(spectrum, model), settings),
        reference=SpectralCurrent(spectrum),
        snr_db=settings.add_noise,
        rank=source.rank,
        description=EXAMPLES.get(name.upper(), "A simulated source"),
    )
