"""The samples most worth measuring next, judged from a dataset's result and never from its reference."""

from dataclasses import replace

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.settings import Settings
from mcviewer.pipeline.derived.pattern import used_rows
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.planning import next_samples as planner
from mcviewer.solver.estimation.planning import reach
from mcviewer.solver.methods import METHODS
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources import sampling
from mcviewer.solver.sources.static_samples import degrade


def guiding_result(dataset: Dataset) -> Result:
    """That of least estimated error if all have one. Otherwise the latest, of adaptive or else of no rough method."""
    results = [result for result in reversed(list(dataset.results.values())) if result.method in METHODS]
    if not results:
        raise InputError(
            f"{dataset.name} holds no reconstruction to plan from; make one with `mcviewer reconstruct`, "
            "and give its file to --from"
        )
    if all("estimated_error" in result.metrics for result in results):
        return min(results, key=lambda result: result.metrics["estimated_error"])
    return min(results, key=lambda one: ("stopped" in one.details, one.method != "adaptive", METHODS[one.method].rough))


def _model_of(result: Result, stated: LatticeModel) -> LatticeModel:
    """With the kind and the p under which the result was found."""
    p = result.details.get("estimated_polarization", result.parameters.get("polarization"))
    if p is None or isinstance(p, str):
        p = stated.polarization
    return replace(stated, polarization=p, kind=result.parameters.get("model") or stated.kind)


@one_blas_thread()
def next_samples(dataset: Dataset, count: int, seed: int) -> FarField | Measurements:
    """`count` samples with no field yet. Those on a lattice come as its rows."""
    if dataset.scan is not None:
        raise InputError(f"{dataset.name} is a near-field scan, and a plan lists only directions of the far field")
    dataset.required_far_field()
    result = guiding_result(dataset)
    used = Settings.recalled([result.parameters])
    random = sampling.generator(seed, sampling.Stream.MASK)
    if (dipoles := result.field.dipoles) is not None:
        measured = dataset.measurements.select(used_rows(dataset, result))
        return reach.fill_gaps(measured, count, random, dipoles.ground is not None)

    spectrum, snr_db = result.coefficients, result.details.get("snr_db")
    if spectrum is None or not spectrum.any():
        raise InputError(
            f"the result {result.label!r} is zero, so it cannot guide a plan; check the data and solve again"
        )
    given = dataset.static_samples
    given = replace(given, model=_model_of(result, given.model))
    if isinstance(given, FarField) and result.observed is not None:
        return planner.on_lattice(given.select(result.observed.flat[given.positions]), spectrum, snr_db, count)
    seen = degrade(given, used.rate, None, used.seed, used.mask)
    if isinstance(seen, FarField):
        return planner.on_lattice(seen, spectrum, snr_db, count)
    return planner.off_lattice(seen, spectrum, snr_db, count, random)
