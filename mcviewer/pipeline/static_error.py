"""The error of a static current: a best guess at the truth, and how well replicas of the samples give it back.

The guess is adaptive's, under the assumptions that the data support. Where those are not the trial's own, adaptive's
result is as far from it as any other method's may be.

On clean data that lack whole shells the error hangs on single shells, and the estimate can be far off either way.
"""

from collections.abc import Generator
from dataclasses import replace
from math import hypot, inf, radians

import numpy as np

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.pipeline.error_bars import ANCHOR, ErrorBars, Step
from mcviewer.pipeline.trust import Findings
from mcviewer.solver.estimation.instrument import calibration
from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.estimation.uncertainty import band_edges, replicas
from mcviewer.solver.methods import LATTICE, METHODS, OFF_LATTICE
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.problems.on_lattice import FarField, Observation
from mcviewer.solver.sources.static_samples import StaticSamples, observe

REPLICAS = 5
# So few deviations can all be near zero at a point by chance. The map therefore has this share of the error twice
# more: spread evenly over the cube, and in proportion to the current.
MARGIN = 0.6
# A job past either of these gets no estimate unless the user asks for one, and never a solve under the free model.
QUICK_ORDER, QUICK_SAMPLES = 16, 40_000
# The free model is slow, and leaves gradients to its prior. It is tried only where the held-out error exceeds the noise
# by this much, and preferred only if its own is under this share of that.
HARMLESS_ERROR, CLEAR_LEAD = 0.05, 0.7
# A stated noise is set aside if the samples show a variance this many times larger or smaller.
NOISE_RATIO = 4.0


def is_small(samples: StaticSamples) -> bool:
    return samples.model.order <= QUICK_ORDER and len(samples) <= QUICK_SAMPLES


def _better_reading(samples: StaticSamples, findings: Findings) -> StaticSamples | None:
    """The samples as the checks of the data would rather have them, if those found a fault."""
    if findings.is_unreal and (cable := calibration.find(samples)) is not None:
        return cable.removed_from(samples)
    return None if findings.better_model is None else replace(samples, model=findings.better_model)


def _has_misstated_noise(observation: Observation | OffLatticeObservation) -> bool:
    if not observation.snr_is_stated:
        return False
    stated, shown = (assumed_variance(replace(observation, snr_is_stated=flag)) or 0.0 for flag in (True, False))
    # Above 60 dB the noise no longer decides the error.
    least = 1e-6 * float(np.mean(np.abs(observation.far_field.values) ** 2))
    return max(stated, shown) > NOISE_RATIO * max(min(stated, shown), least)


class _Refits:
    """Solves of adaptive, which count themselves towards a `total`."""

    def __init__(self, snr_db: float | None, parameters: Parameters, total: int) -> None:
        self.snr_db, self._parameters, self._done, self.total = snr_db, parameters, 0, total

    def __call__(self, samples: StaticSamples) -> Generator[Step, None, Iterate]:
        self._done += 1
        problem = FREE if samples.model.kind == FREE else LATTICE if isinstance(samples, FarField) else OFF_LATTICE
        solve = METHODS[ANCHOR].load(problem).solve
        for iterate in solve(observe(samples, self.snr_db), self._parameters):  # noqa: B007
            yield self._done, self.total
        return iterate


def _guess(
    samples: StaticSamples, may_be_free: bool, refit: _Refits
) -> Generator[Step, None, tuple[StaticSamples, np.ndarray]]:
    """The samples under their own model or the free one, whichever predicts held-out ones better, and the spectrum."""
    found = yield from refit(samples)
    error = found.details.get("held_out_current_error", 0.0)
    noise = 0.0 if refit.snr_db is None else 10 ** (-refit.snr_db / 20)
    if may_be_free and error > hypot(HARMLESS_ERROR, noise):
        refit.total += 1
        freed = replace(samples, model=replace(samples.model, kind=FREE))
        rival = yield from refit(freed)
        if rival.details.get("held_out_current_error", inf) < CLEAR_LEAD * error:
            samples, found = freed, rival
    return samples, found.snapshot()


def error_bars(
    samples: StaticSamples,
    observation: Observation | OffLatticeObservation,
    findings: Findings,
    spectrum: np.ndarray,
    parameters: Parameters,
    random: np.random.Generator,
    quick: bool,
) -> Generator[Step, None, ErrorBars]:
    """`spectrum` is adaptive's result on the `observation` of the `samples`."""
    better = _better_reading(samples, findings)
    # Any samples fit the mixed model, so a p that was found in them is no sign that the current has one.
    is_open = better is not None or findings.polarization_error > 0
    may_be_free = is_open and samples.model.kind != FREE and is_small(samples) and not quick
    is_doubted = better is not None or may_be_free or _has_misstated_noise(observation)
    in_narrow_band, edges = band_edges.narrowed(samples)
    count, edges = (1, []) if quick else (REPLICAS, edges)
    refit = _Refits(observation.snr_db, parameters, is_doubted + count + bool(edges))
    if is_doubted:
        samples, spectrum = yield from _guess(samples if better is None else better, may_be_free, refit)

    # What the guess leaves unexplained counts as noise too.
    residual = float(np.mean(np.abs(samples.predict(spectrum) - samples.values) ** 2))
    variance = max(assumed_variance(observe(samples, observation.snr_db)) or 0.0, residual)
    errors = []
    for _ in range(count):
        found = yield from refit(replicas.replica(samples, spectrum, variance, random))
        errors.append(found.snapshot() - spectrum)
    # On clean data one unlucky layout can outweigh all the others, so each error is given the median size.
    typical = np.median([lattice.norm(error) for error in errors]) / np.sqrt(count)
    deviations = [error * (typical / (lattice.norm(error) or 1.0)) for error in errors]
    if edges:
        narrow = (yield from refit(samples.select(in_narrow_band))).snapshot()
        beyond = [edge.deviation(spectrum, narrow, deviations) for edge in edges]
        deviations += [deviation for deviation in beyond if deviation.any()]
    if samples.model.kind != FREE and findings.polarization_error:
        # A p that is off by a small angle makes a relative error of about that angle.
        deviations.append(radians(findings.polarization_error) * spectrum)

    # By Parseval's theorem this is also the root mean square over the cube.
    size, anchor = lattice.norm(np.array(deviations)), SpectralCurrent(spectrum)
    relative = size / (lattice.norm(spectrum) or 1.0)
    if quick:
        return ErrorBars(anchor, relative, refit.total, None)
    deviations.append(MARGIN * relative * spectrum)
    return ErrorBars(anchor, relative, refit.total, Uncertainty(tuple(map(SpectralCurrent, deviations)), MARGIN * size))
