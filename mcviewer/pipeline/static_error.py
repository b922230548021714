"""adaptive's error on a static current, from how well it recovers its own result from replicas of the samples."""

from collections.abc import Generator

import numpy as np

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.pipeline.error_bars import ErrorBars, Refit, Step
from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.estimation.uncertainty import band_edges, replicas
from mcviewer.solver.model import lattice
from mcviewer.solver.sources.static_samples import StaticSamples, observe

REPLICAS = 5
# So few deviations can all be near zero at a point by chance. The map therefore has this share of the error twice
# more: spread evenly over the cube, and in proportion to the current.
MARGIN = 0.6
# A job past either of these gets no estimate unless the user asks for one.
QUICK_ORDER, QUICK_SAMPLES = 16, 40_000


def is_small(samples: StaticSamples) -> bool:
    return samples.model.order <= QUICK_ORDER and len(samples) <= QUICK_SAMPLES


def error_bars(
    samples: StaticSamples,
    snr_db: float | None,
    anchor: SpectralCurrent,
    refit: Refit,
    random: np.random.Generator,
    quick: bool,
) -> Generator[Step, None, ErrorBars]:
    spectrum, count = anchor.coefficients, 1 if quick else REPLICAS
    narrow_samples, edges = (samples, []) if quick else band_edges.narrowed(samples)
    total = count + 1 if edges else count
    residual = float(np.mean(np.abs(samples.predict(spectrum) - samples.values) ** 2))
    variance = max(assumed_variance(observe(samples, snr_db)) or 0.0, residual)
    errors = []
    for number in range(1, count + 1):
        found = yield from refit(
            observe(replicas.replica(samples, spectrum, variance, random), snr_db), (number, total)
        )
        errors.append(found - spectrum)
    # On clean data one unlucky layout can outweigh all the others, so each error is given the median size.
    typical = np.median([lattice.norm(error) for error in errors]) / np.sqrt(count)
    deviations = [error * (typical / (lattice.norm(error) or 1.0)) for error in errors]
    if edges:
        narrow = yield from refit(observe(narrow_samples, snr_db), (total, total))
        beyond = [edge.deviation(spectrum, narrow, deviations) for edge in edges]
        deviations += [deviation for deviation in beyond if deviation.any()]

    # By Parseval's theorem this is also the root mean square over the cube.
    size = lattice.norm(np.array(deviations))
    relative = size / lattice.norm(spectrum)
    if quick:
        return ErrorBars(anchor, relative, total, None)
    deviations.append(MARGIN * relative * spectrum)
    return ErrorBars(anchor, relative, total, Uncertainty(tuple(map(SpectralCurrent, deviations)), MARGIN * size))
