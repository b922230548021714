"""A trial of a per-frequency current, from a pattern or a scan. Nothing of the reference reaches its cube."""

from collections.abc import Generator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.band import rows_in_band
from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.dataset import Dataset
from mcviewer.data.elements import Elements
from mcviewer.data.ground_text import NONE
from mcviewer.data.settings import DEFAULT_BLUR, Settings
from mcviewer.data.units import METRES
from mcviewer.data.wiring import Wiring
from mcviewer.io import hashes
from mcviewer.io.design import read_design
from mcviewer.io.element_table import read_elements
from mcviewer.io.probe import read_probe
from mcviewer.io.support import is_mesh, read_plane, read_surface
from mcviewer.pipeline import against, corrections, per_frequency_error, source_warnings
from mcviewer.pipeline.error_bars import ErrorBars, Step
from mcviewer.pipeline.ground import check_above_ground, ground_of, ground_warnings
from mcviewer.pipeline.trial import Trial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cone import cone_of
from mcviewer.solver.estimation.instrument import wild_readings
from mcviewer.solver.inference import checks, posing
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model.domain import Domain, Support, Surface
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import ELECTRIC
from mcviewer.solver.operators.forward import as_read, radiate
from mcviewer.solver.pulse import pulse
from mcviewer.solver.scoring import misfit
from mcviewer.solver.sources import directions, hold_out, sampling
from mcviewer.solver.spaces.wires import OnWires

# The curves follow the middle frequency, at no more than this many of its directions.
CURVE_DIRECTIONS = 400
# A misfit is taken over no more than this many directions at each frequency.
MISFIT_DIRECTIONS = 5000
# So many draws from the posterior give the deviation of each segment's current.
WIRE_DRAWS = 64
UNFINISHED = "The solve stopped at its limit of rounds, while the current was still changing."


class PerFrequencyTrial(Trial):
    observation: Problem

    @one_blas_thread()
    def __init__(self, dataset: Dataset, settings: Settings) -> None:
        super().__init__(dataset, _with_elements_read(dataset, settings))
        settings = self.settings
        self.findings.warnings += source_warnings.of_reading(dataset, settings)
        self.measurements = measurements = self._sound(self._degraded(dataset.required_samples()))
        peak = float(np.abs(measurements.values).max()) * 4 * np.pi / middle(measurements.distinct_wavenumbers)
        if peak == 0:
            raise InputError("the field is zero everywhere, so it shows no source; check the file")
        self.check_size(peak)

        self._snr_db = None
        if isinstance(settings.snr, int | float):
            self._snr_db = sampling.combined_snr(settings.snr, settings.add_noise)
        elif settings.snr == "clean":
            # No solver's output is exact, and a level that is too low ruins the fit. So it is found all the same.
            self._snr_db = settings.add_noise

        self._design = design = read_design(settings.support, dataset) if isinstance(settings.support, str) else None
        self.findings.warnings += design.notices if design else ()
        self.findings.warnings += settings.elements.notices if isinstance(settings.elements, Elements) else ()
        self._stated = Domain(
            settings.center,
            settings.side,
            spacing=settings.spacing,
            support=design.wires if design else _support(dataset, settings),
            ground=ground_of(dataset, settings),
            sources=settings.sources,
            zero_field=settings.zero_field,
            face=dataset.domain.face,
        )
        check_above_ground(self._stated)
        probe, name = None, ""
        if settings.probe not in (None, NONE):
            pulse("reading the probe")
            probe, name = read_probe(str(settings.probe), dataset, measurements.distinct_wavenumbers)
        self._instrument = posing.Instrument(probe, settings.align != NONE, design.dipoles if design else None)
        self.observation = self._prepare(measurements)
        self.setup = self.observation.setup
        self.findings.details |= corrections.details(self.observation, name, dataset.unit, dataset.convention)
        self.surface = support if isinstance(support := self.observation.domain.support, Surface) else None
        self.cube = self.observation.domain.cube
        memory.require(
            self.observation.memory + 2 * memory.volume_bytes(settings.grid),
            "a source of this size in wavelengths",
            "give --support, a smaller --side, smaller elements or fewer --frequencies, or close other programs",
        )
        self.findings.warnings += source_warnings.before_solving(self.observation, dataset.unit)
        if isinstance(measurements, Measurements):
            self.findings.warnings += ground_warnings(dataset, settings, measurements, self.observation.domain)
        if isinstance(good := settings.against, Dataset):
            self.comparison, details, warnings = against.compared(self.observation, good, dataset, settings.elements)
            for note in details.pop("notes"):
                self.findings.note(note)
            self.findings.details |= details
            self.findings.warnings += warnings
        self.findings.details["files"] = hashes.of_settings(settings)

    def _prepare(self, measurements: Measurements | Scan) -> Problem:
        return posing.prepare(measurements, self._stated, self._snr_db, self.settings.seed, self._instrument)

    def _degraded(self, measurements: Measurements | Scan) -> Measurements | Scan:
        settings, measurements = self.settings, self._in_band(measurements)
        if settings.add_noise is not None:
            measurements = directions.add_noise(measurements, settings.add_noise, settings.seed)
        return self._thinned(measurements)

    def _sound(self, measurements: Measurements | Scan) -> Measurements | Scan:
        """Without the wild ones. It also finds which rows of the dataset's samples were `_given`, and which stay."""
        samples = self.dataset.required_samples()
        # A mask does not look at the values, so they can carry the rows' numbers through it.
        self._given = self._thinned(self._in_band(samples.with_values(np.arange(len(samples))))).values
        pulse("checking the data")
        wild = wild_readings.find(measurements) if measurements.has_phase else np.zeros(len(measurements), bool)
        self._kept = self._given[~wild]
        if not wild.any():
            return measurements
        self.findings.note_wild_readings(samples, self._given[wild], len(wild), self.dataset.unit)
        return measurements.select(~wild)

    def _in_band(self, measurements: Measurements | Scan) -> Measurements | Scan:
        if (band := self.settings.frequencies) is None:
            return measurements
        return measurements.select(rows_in_band(measurements.wavenumbers, band, self.dataset.unit))

    def _thinned(self, measurements: Measurements | Scan) -> Measurements | Scan:
        return directions.thin(measurements, self.settings.rate, self.settings.seed, self.settings.mask)

    def current_of(self, iterate: Iterate) -> DipoleCurrent:
        return DipoleCurrent(iterate.snapshot(), self.cube, self.observation.detail)

    @cached_property
    def _followed(self) -> Measurements | Scan:
        corrected = self.observation.measurements
        at_middle = corrected.wavenumbers == middle(corrected.distinct_wavenumbers)
        return directions.at_most(corrected.select(at_middle), CURVE_DIRECTIONS)

    def curves(self, iterate: Iterate, current: DipoleCurrent) -> dict[str, float]:
        dipoles, followed = current.dipoles, self._followed
        alone = dipoles.at([dipoles.place_of(followed.wavenumbers[0])])
        found = {"data_misfit": misfit.misfit(followed, radiate(alone, followed))}
        if (error := self.scorer.current_error(alone, current.detail)) is not None:
            found["error"] = error
        return found

    def details(self, iterate: Iterate) -> dict[str, Any]:
        found = {"center": [float(at) for at in self.cube.center], "side": float(self.cube.side), **iterate.details}
        found["sources"] = self.observation.domain.sources or ELECTRIC
        if isinstance(self.measurements, Scan) and (cone := cone_of(self.measurements, iterate.snapshot())):
            found |= {"cone_axis": cone[0].tolist(), "cone_degrees": float(np.degrees(cone[1]))}
        if (detail := self.observation.detail) and detail < DEFAULT_BLUR * np.pi / self.observation.wavenumbers[
            -1
        ] * 1.9:
            found["resolution"] = 2 * detail
        if found.get("converged") is False and iterate.number == iterate.total:
            found["notes"] = [*self.findings.details.get("notes", ()), UNFINISHED]
        if "snr_db_by_frequency" in found:
            found["snr_db"] = float(np.median(found["snr_db_by_frequency"]))
        return found

    def wiring(self, iterate: Iterate) -> Wiring | None:
        space = self.observation.space
        if self._design is None or iterate.draws is None or not isinstance(space, OnWires):
            return None
        currents = space.currents(iterate.snapshot().moments)
        errors = [space.currents(draw.moments) - currents for draw in iterate.draws(WIRE_DRAWS)]
        deviations = np.sqrt(np.mean(np.abs(errors) ** 2, axis=0))
        designed = self._design.currents_at(self.measurements.distinct_wavenumbers)
        in_amperes = self.dataset.scale_known and self.dataset.unit in METRES
        return Wiring(self._design.wires.moved(self.setup.pose), currents, deviations, designed, in_amperes)

    def assess(self, method: str, current: DipoleCurrent) -> tuple[dict[str, float], list[str]]:
        dipoles = current.dipoles
        if not np.isfinite(dipoles.stacked()).all():
            raise InputError(f"{method} diverged; state a lower SNR with --snr")
        measured = directions.at_most(self.observation.measurements, MISFIT_DIRECTIONS)
        predicted = radiate(dipoles, measured)
        residual = checks.residual_of(measured, predicted, dipoles)
        warnings = source_warnings.of_result(self.observation, dipoles, residual)
        metrics = self.scorer.accuracy(current) | {
            "data_misfit": residual.misfit,
            "unexplained_signal": residual.signal,
        }
        return metrics, [f"{method}: {warning}" for warning in warnings]

    @cached_property
    def _split(self) -> tuple[Any, Measurements | Scan]:
        """The cube and the noise are found again, so that the held-out samples have no say in them."""
        random = sampling.generator(self.settings.seed, sampling.Stream.VALIDATION)
        fitted, held = hold_out.split(self.measurements, random)
        return self._prepare(fitted), directions.at_most(held, MISFIT_DIRECTIONS)

    def without_held_out(self) -> Any:
        return self._split[0]

    def held_out_error(self, current: DipoleCurrent) -> float:
        problem, held = self._split
        return misfit.misfit(held, as_read(current.dipoles, held, problem.setup))

    def estimates_unasked(self, needs_ranking: bool) -> bool:
        return True

    def _error_bars(
        self, anchor: DipoleCurrent, iterate: Iterate | None, random: np.random.Generator, quick: bool
    ) -> Generator[Step, None, ErrorBars]:
        assert iterate is not None and iterate.error_bar is not None
        yield 1, 2
        return per_frequency_error.error_bars_of(anchor, iterate.error_bar(), not quick, self.dataset.unit)


def _with_elements_read(dataset: Dataset, settings: Settings) -> Settings:
    if (elements := settings.elements) is None:
        return settings
    if settings.support is not None or settings.spacing is not None:
        raise InputError("the elements say where current flows, so leave out the support and the spacing")
    if not isinstance(elements, Elements):
        elements = read_elements(Path(elements), dataset.unit)
    elements.check()
    return replace(settings, elements=elements)


def _support(dataset: Dataset, settings: Settings) -> Support | None:
    if isinstance(settings.elements, Elements):
        return settings.elements.boxes
    if len(settings.supports) > 1 or any(map(is_mesh, settings.supports)):
        return read_surface(settings.supports, settings.mesh_unit, dataset.unit)
    return read_plane(settings.supports[0], dataset.unit) if settings.supports else None
