"""Choosing the samples to measure, and the facts to note beside them."""

from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.io.writers import plan as plans
from mcviewer.pipeline.next_samples import next_samples
from mcviewer.solver.errors import Checks
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import STATIC, SourceModel
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources import directions
from mcviewer.solver.sources.sweeps import MAX_SAMPLES, Sweep

Plan = tuple[FarField | Measurements, dict[str, str]]


def _notes(samples: FarField | Measurements, source: SourceModel, domain: Domain) -> dict[str, str]:
    """Rows on a lattice show their cube. Others must state it."""
    facts: dict[str, object] = {"polarization": source.polarization, "model": source.kind}
    if isinstance(samples, Measurements):
        facts |= {"current": source.current, "side": domain.side, "order": domain.order, "center": domain.center}
    texts = {name: " ".join(map(str, value)) if isinstance(value, tuple) else value for name, value in facts.items()}
    return {name: str(text) for name, text in texts.items() if text is not None}


def first_plan(source: SourceModel, domain: Domain, rate: float | None, seed: int, sweep: Sweep | None) -> Plan:
    checks = Checks()
    for name in "side", "order":
        checks.require(getattr(domain, name) is not None, f"a plan needs the cube's {name}; give it with --{name}")
    checks.require(rate is not None or sweep, "give the share of the lattice with --rate, or a sweep with --directions")
    checks.finish()
    rate = 1.0 if rate is None else rate
    with checks.collecting():
        Settings(rate=rate, seed=seed).check()
    with checks.collecting():
        model = LatticeModel(source.polarization, source.kind or "mixed", domain.cube.side, domain.order or 0)
    checks.finish()
    samples: FarField | Measurements
    if sweep is None:
        samples = plans.samples(model, rate, seed)
    else:
        samples = directions.thin(sweep.samples(model.side, model.order, seed), rate, seed)
    return samples, _notes(samples, SourceModel(STATIC, source.kind, model.polarization), domain)


def next_plan(dataset: Dataset, count: int | None, seed: int) -> Plan:
    checks = Checks()
    checks.whole("the number of samples to add (--add)", count, 1, MAX_SAMPLES)
    checks.finish()
    assert count is not None
    samples = next_samples(dataset, count, seed)
    return samples, _notes(samples, dataset.source, dataset.domain)
