"""A trial of a per-frequency current, from samples in any directions. Nothing of the reference reaches its cube."""

from collections.abc import Generator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.band import rows_in_band
from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Dataset
from mcviewer.data.settings import Settings
from mcviewer.io.support import read_support
from mcviewer.pipeline import per_frequency_error
from mcviewer.pipeline.error_bars import ErrorBars, Step
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent import coverage
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import problem as problems
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring import misfit
from mcviewer.solver.sources import directions, sampling

# The curves follow the middle frequency, at no more than this many of its directions.
CURVE_DIRECTIONS = 400
# A misfit is taken over no more than this many directions at each frequency.
MISFIT_DIRECTIONS = 5000


class PerFrequencyTrial(Trial):
    cube: Cube
    misfit_remedy = misfit.CUBE_REMEDY

    @one_blas_thread()
    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        super().__init__(dataset, settings)
        settings = self.settings
        self.measurements = measurements = self._degraded(dataset.measurements)
        peak = float(np.abs(measurements.values).max()) * 4 * np.pi / middle(measurements.distinct_wavenumbers)
        if peak == 0:
            raise InputError("the far field is zero everywhere, so it shows no source; check the file")
        self.check_size(peak)

        self._snr_db = None
        if isinstance(settings.snr, int | float):
            self._snr_db = sampling.combined_snr(settings.snr, settings.add_noise)
        elif settings.snr == "clean":
            # No solver's output is exact, and a level that is too low ruins the fit. So it is found all the same.
            self._snr_db = settings.add_noise
        self._set_up()

    def _set_up(self) -> None:
        """Make the observation and the cube."""
        settings, measurements = self.settings, self.measurements
        support = None if settings.support is None else read_support(settings.support)
        self._stated = Domain(settings.center, settings.side, spacing=settings.spacing, support=support)
        self.observation = self._prepare(measurements, settings.seed)
        self.cube = self.observation.domain.cube
        memory.require(
            problems.memory(self.observation) + 2 * memory.volume_bytes(settings.grid),
            "a cube of this size in wavelengths",
            "give --support, a smaller --side or fewer --frequencies, or close other programs",
        )
        self.findings.warnings += coverage.sampling_warnings(measurements, self.observation.domain)

    def _prepare(self, measurements: Measurements, seed: int) -> Any:
        return problems.prepare(measurements, self._stated, self._snr_db, seed)

    def _place_warnings(self, dipoles: Dipoles) -> list[str]:
        return coverage.face_warnings(dipoles, self.observation.domain)

    def _degraded(self, measurements: Measurements) -> Measurements:
        settings = self.settings
        if settings.frequencies is not None:
            measurements = measurements.select(
                rows_in_band(measurements.wavenumbers, settings.frequencies, self.dataset.unit)
            )
        if settings.add_noise is not None:
            measurements = directions.add_noise(measurements, settings.add_noise, settings.seed)
        return directions.thin(measurements, settings.rate, settings.seed, settings.mask)

    def current_of(self, iterate: Iterate) -> DipoleCurrent:
        return DipoleCurrent(iterate.snapshot(), self.cube)

    @cached_property
    def _followed(self) -> Measurements:
        at_middle = self.measurements.wavenumbers == middle(self.measurements.distinct_wavenumbers)
        return directions.at_most(self.measurements.select(at_middle), CURVE_DIRECTIONS)

    def curves(self, iterate: Iterate, current: DipoleCurrent) -> dict[str, float]:
        dipoles, followed = current.dipoles, self._followed
        place = [dipoles.place_of(followed.wavenumbers[0])]
        alone = Dipoles(dipoles.wavenumbers[place], dipoles.points, dipoles.moments[place])
        found = {"data_misfit": misfit.misfit(followed, radiate(alone, followed))}
        if (error := self.scorer.current_error(alone)) is not None:
            found["error"] = error
        return found

    def details(self, iterate: Iterate) -> dict[str, Any]:
        domain = self.observation.domain
        found = {
            "center": [float(at) for at in domain.cube.center],
            "side": float(domain.cube.side),
            "spacing": domain.spacing,
            "snr_db_by_frequency": [float(level) for level in self.observation.snr_db],
            **iterate.details,
        }
        return {"snr_db": float(np.median(found["snr_db_by_frequency"])), **found}

    def assess(self, method: str, current: DipoleCurrent) -> tuple[dict[str, float], list[str]]:
        dipoles = current.dipoles
        if not np.isfinite(dipoles.moments).all():
            raise InputError(f"{method} diverged; state a lower SNR with --snr")
        measured = directions.at_most(self.measurements, MISFIT_DIRECTIONS)
        predicted = radiate(dipoles, measured)
        warnings = self._place_warnings(dipoles)
        if warning := misfit.misfit_warning(measured, predicted, self._snr_db, self.misfit_remedy):
            warnings.append(warning)
        metrics = self.scorer.accuracy(current) | {"data_misfit": misfit.misfit(measured, predicted)}
        return metrics, [f"{method}: {warning}" for warning in warnings]

    @cached_property
    def _split(self) -> tuple[Any, Measurements]:
        """The cube and the noise are found again, so that the held-out samples have no say in them."""
        random = sampling.generator(self.settings.seed, sampling.Stream.VALIDATION)
        fitted, held = directions.hold_out(self.measurements, random)
        return self._prepare(fitted, self.settings.seed), directions.at_most(held, MISFIT_DIRECTIONS)

    def without_held_out(self) -> Any:
        return self._split[0]

    def held_out_error(self, current: DipoleCurrent) -> float:
        held = self._split[1]
        return misfit.misfit(held, radiate(current.dipoles, held))

    def is_small(self) -> bool:
        return per_frequency_error.is_small(self.observation)

    def _error_bars(
        self, anchor: DipoleCurrent, details: Mapping[str, Any], random: np.random.Generator, quick: bool
    ) -> Generator[Step, None, ErrorBars]:
        has_echoes = details.get("echo_db") is not None
        return per_frequency_error.error_bars(
            self.observation, self._snr_db, anchor, has_echoes, self._refit, random, quick
        )
