"""Making a far-field dataset from a known source."""

from dataclasses import replace
from pathlib import Path

from mcviewer import memory
from mcviewer.dataset import Dataset, Field
from mcviewer.examples import EXAMPLES
from mcviewer.io import source_file
from mcviewer.settings import Settings
from mcviewer.trial import degrade
from solver.errors import InputError
from solver.families import FAMILIES, draw
from solver.farfield import radiate
from solver.sources import STAND_INS, Source


def find_source(name: str, seed: int) -> Source:
    """A stand-in, a member of a family, or a file. A family takes `seed` unless its name ends in one."""
    family, _, number = name.lower().partition(":")
    if not Path(name).is_file():
        if name.upper() in STAND_INS:
            return STAND_INS[name.upper()]
        if family in FAMILIES and (not number or number.isdecimal()):
            return draw(family, int(number or seed))
        if not Path(name).suffix:
            raise InputError(f"unknown source {name!r}; give a file or one of {', '.join([*STAND_INS, *FAMILIES])}")
    return source_file.read(Path(name))


def simulate(name: str, order: int | None, settings: Settings) -> Dataset:
    settings.check()
    source = find_source(name, settings.seed)
    if order is not None:
        source = replace(source, order=order)
    model = source.model()
    memory.require(12 * 48 * (2 * model.order + 1) ** 3, f"order {model.order}", "lower the order")
    spectrum = source.spectrum()
    return Dataset(
        name=Path(name).name,
        far_field=degrade(radiate(spectrum, model), settings),
        reference=Field(spectrum),
        snr_db=settings.add_noise,
        rank=source.rank,
        description=EXAMPLES.get(name.upper(), "A simulated source"),
    )
