"""One trial of one case. A task carries all that it needs, so a worker needs no files."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.pipeline import simulation
from mcviewer.pipeline.conditioning import Conditioner
from mcviewer.pipeline.solve import Solve, begin_trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.sources import mismatch
from mcviewer.solver.thread_pool import on_one_core
from mcviewer.study.spec import Case, Row, Study, Variant
from mcviewer.version import __version__


@dataclass(frozen=True, eq=False)
class Task:
    case: Case
    trial: int
    seed: int
    grid: int
    variants: tuple[Variant, ...]
    data: Dataset | None
    swept_family: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, study: Study, case: Case, trial: int) -> "Task":
        return cls(
            case,
            trial,
            study.seed_of(trial),
            study.grid,
            study.variants,
            study.sources[case.source],
            study.swept_families.get(case.source),
        )

    def _drawn(self) -> Dataset:
        keywords = dict(self.swept_family or {"family": self.case.source})
        family = keywords.pop("family")
        return simulation.simulate(family, ImportOptions(), Settings(seed=self.seed), simulation.take_sweep(keywords))

    @one_blas_thread()
    def dataset(self) -> Dataset:
        dataset, case = self.data or self._drawn(), self.case
        if case.f_term:
            truth, extra = dataset.reference, SpectralCurrent(mismatch.f_term(dataset.static_samples, case.f_term))
            whole = (
                SpectralCurrent(truth.coefficients + extra.coefficients) if isinstance(truth, SpectralCurrent) else None
            )
            dataset = replace(dataset, reference=whole)
            dataset = dataset.with_values(dataset.measurements.values + _radiated(extra, dataset))
        if case.pointing:
            assert isinstance(dataset.reference, SpectralCurrent)
            radiate = partial(dataset.reference.far_field, cube=dataset.domain.cube)
            dataset = dataset.with_values(mismatch.mispointed(dataset.measurements, case.pointing, self.seed, radiate))
        if case.phase or case.delay or case.drift:
            dataset = dataset.with_values(
                mismatch.miscalibrated(dataset.measurements, dataset.side, case.phase, case.delay, case.drift)
            )
        return dataset

    def solve(self, dataset: Dataset, variant: Variant, conditioner: Conditioner, curves: bool) -> Result:
        case = self.case
        p = mismatch.tilted(dataset.static_samples.model, case.p_error, self.seed) if case.p_error else None
        common = Settings(case.rate, case.snr_db, self.seed, mask=case.mask, grid=self.grid, polarization=p)
        # With no reference, the held-out error is all that can rank the methods.
        settings = replace(common, **{"held_out": dataset.reference is None, **variant.settings})
        solve = Solve(begin_trial(dataset, settings, [variant.method], conditioner), variant.method, curves)
        for _ in solve:
            pass
        return replace(solve.result(), label=variant.label)

    def reconstruct(self, curves: bool) -> Dataset:
        """The very results that the trial's rows describe."""
        dataset, conditioner = self.dataset(), Conditioner()
        results = [self.solve(dataset, variant, conditioner, curves) for variant in self.variants]
        description = f"Trial {self.trial} of {self.case.title()}"
        return replace(dataset, name=self.case.source, description=description).with_results(results)

    def row(self, variant: Variant) -> Row:
        return asdict(self.case) | {
            "trial": self.trial,
            "seed": self.seed,
            "method": variant.label,
            "version": __version__,
        }

    def failed(self, error: BaseException | str) -> list[Row]:
        return [self.row(variant) | {"error": describe(error)} for variant in self.variants]


def _radiated(current: SpectralCurrent, dataset: Dataset) -> np.ndarray:
    if dataset.lattice is not None:
        about_center = replace(dataset.lattice.measurements, values=dataset.lattice.predict(current.coefficients))
        return about_center.about(np.negative(dataset.domain.cube.center)).values
    return current.far_field(dataset.measurements, dataset.domain.cube)


def describe(error: BaseException | str) -> str:
    return str(error) if isinstance(error, InputError | str) else f"{type(error).__name__}: {error}"


@on_one_core()
def run(task: Task) -> list[Row]:
    dataset, conditioner, rows = task.dataset(), Conditioner(), []
    for variant in task.variants:
        try:
            result = task.solve(dataset, variant, conditioner, curves=False)
        except Exception as error:
            rows.append(task.row(variant) | {"error": describe(error)})
        else:
            rank = {"rank": result.details["rank"]} if "rank" in result.details else {}
            rows.append(task.row(variant) | dict(result.metrics) | rank | {"seconds": result.seconds})
    return rows
