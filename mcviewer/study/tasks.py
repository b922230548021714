"""One trial of one case. A task carries all that it needs, so a worker needs no files."""

import os
from dataclasses import asdict, dataclass, replace

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.pipeline import simulation
from mcviewer.pipeline.solve import Solve, begin_trial
from mcviewer.solver.blas import one_blas_thread, one_blas_thread_for_good
from mcviewer.solver.errors import InputError
from mcviewer.solver.sources import mismatch
from mcviewer.study.spec import Case, Row, Study, Variant


@dataclass(frozen=True, eq=False)
class Task:
    case: Case
    trial: int
    seed: int
    grid: int
    variants: tuple[Variant, ...]
    data: Dataset | None

    @classmethod
    def of(cls, study: Study, case: Case, trial: int) -> "Task":
        return cls(case, trial, study.seed_of(trial), study.grid, study.variants, study.sources[case.source])

    @one_blas_thread()
    def dataset(self) -> Dataset:
        dataset = self.data or simulation.simulate(self.case.source, ImportOptions(), Settings(seed=self.seed))
        if self.case.f_term:
            far_field, truth = dataset.lattice, dataset.reference
            assert far_field is not None
            extra = mismatch.f_term(far_field, self.case.f_term)
            dataset = replace(
                dataset,
                far_field=replace(far_field, values=far_field.values + far_field.predict(extra)),
                reference=None
                if truth is None or truth.coefficients is None
                else SpectralCurrent(truth.coefficients + extra),
                origin="",
            )
        return dataset

    def solve(self, dataset: Dataset, variant: Variant, curves: bool) -> Result:
        case = self.case
        p = (
            mismatch.tilted(dataset.lattice.model, case.p_error, self.seed)
            if case.p_error and dataset.lattice
            else None
        )
        common = Settings(case.rate, case.snr_db, self.seed, mask=case.mask, grid=self.grid, polarization=p)
        # With no reference, the held-out error is all that can rank the methods.
        settings = replace(common, **{"held_out": dataset.reference is None, **variant.settings})
        solve = Solve(begin_trial(dataset, settings, [variant.method]), variant.method, curves)
        for _ in solve:
            pass
        return replace(solve.result(), label=variant.label)

    def reconstruct(self, curves: bool) -> Dataset:
        """The very results that the trial's rows describe."""
        dataset = self.dataset()
        results = [self.solve(dataset, variant, curves) for variant in self.variants]
        description = f"Trial {self.trial} of {self.case.title()}"
        return replace(dataset, name=self.case.source, description=description).with_results(results)

    def row(self, variant: Variant) -> Row:
        return asdict(self.case) | {"trial": self.trial, "seed": self.seed, "method": variant.label}

    def failed(self, error: BaseException | str) -> list[Row]:
        return [self.row(variant) | {"error": describe(error)} for variant in self.variants]


def describe(error: BaseException | str) -> str:
    return str(error) if isinstance(error, InputError | str) else f"{type(error).__name__}: {error}"


def become_worker() -> None:
    """The other cores have workers of their own."""
    os.environ["MCVIEWER_THREADS"] = "1"
    one_blas_thread_for_good()


def run(task: Task) -> list[Row]:
    become_worker()
    dataset, rows = task.dataset(), []
    for variant in task.variants:
        try:
            result = task.solve(dataset, variant, curves=False)
        except Exception as error:
            rows.append(task.row(variant) | {"error": describe(error)})
        else:
            rank = {"rank": result.details["rank"]} if "rank" in result.details else {}
            rows.append(task.row(variant) | dict(result.metrics) | rank | {"seconds": result.seconds})
    return rows
