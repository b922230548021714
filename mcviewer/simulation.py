"""Making a far-field dataset from a known source."""

from dataclasses import replace

from mcviewer import memory
from mcviewer.dataset import Dataset, Field
from mcviewer.examples import EXAMPLES
from mcviewer.settings import Settings
from mcviewer.trial import degrade
from solver.errors import InputError
from solver.farfield import radiate
from solver.sources import STAND_INS, Source


def find_source(name: str) -> Source:
    if name.upper() in STAND_INS:
        return STAND_INS[name.upper()]
    raise InputError(f"unknown source {name!r}; choose one of {', '.join(STAND_INS)}")


def simulate(name: str, order: int | None, settings: Settings) -> Dataset:
    settings.check()
    source = find_source(name)
    if order is not None:
        source = replace(source, order=order)
    model = source.model()
    memory.require(12 * 48 * (2 * model.order + 1) ** 3, f"order {model.order}", "lower the order")
    spectrum = source.spectrum()
    return Dataset(
        name=name,
        far_field=degrade(radiate(spectrum, model), settings),
        reference=Field(spectrum),
        snr_db=settings.add_noise,
        rank=source.rank,
        description=EXAMPLES.get(name.upper(), "A simulated source"),
    )
