"""adaptive's error on a per-frequency current, from how well it recovers its own result on other points."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent, middle
from mcviewer.data.replay import Frame
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.pipeline.error_bars import ErrorBars, Refit, Step, difference, distance
from mcviewer.solver.estimation.uncertainty import dipole_replicas
from mcviewer.solver.methods.per_frequency.problem import Problem, prepare
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.scoring.current_error import BLUR

REPLICAS = 4
# The prior finds a current of its own making more easily than a real one, by about this factor on wire antennas.
REALISM = 1.5
# A real current is smoother than the dipoles, which shows under a fine blur and in no replica. So the map also allows
# for a displacement that alone would give this many times the error.
DISPLACEMENT = 1.3
# A quick estimate takes one in this many frequencies.
QUICK_STRIDE = 4
# A job with more patterns at a frequency, or more samples, gets no estimate unless the user asks for one.
QUICK_PATTERNS, QUICK_SAMPLES = 1500, 200_000


def is_small(problem: Problem) -> bool:
    patterns = max(frequency.size for frequency in problem.frequencies)
    return patterns <= QUICK_PATTERNS and len(problem.measurements) <= QUICK_SAMPLES


def _few_frequencies(problem: Problem) -> Measurements:
    places = [frequency.place for frequency in problem.frequencies]
    groups = np.array_split(places, max(1, len(places) // QUICK_STRIDE))
    measured = problem.measurements
    return measured.select(np.isin(measured.frequency_numbers, [group[len(group) // 2] for group in groups]))


def _displacements(anchor: DipoleCurrent, error: float) -> list[Frame]:
    """The change by a step along each axis. A step d changes a dipole, blurred by σ, by d / (σ√2) of its size."""
    dipoles = anchor.dipoles
    sigma = BLUR * 2 * np.pi / middle(dipoles.wavenumbers)
    steps = DISPLACEMENT * error * sigma * np.sqrt(2 / 3) * np.eye(3)
    displaced = (replace(dipoles, points=dipoles.points + step) for step in steps)
    return [difference(DipoleCurrent(one, anchor.cube), anchor) for one in displaced]


def error_bars(
    problem: Problem,
    snr_db: float | None,
    anchor: DipoleCurrent,
    has_echoes: bool,
    refit: Refit,
    random: np.random.Generator,
    quick: bool,
) -> Generator[Step, None, ErrorBars]:
    domain, count = problem.domain, 1 if quick else REPLICAS
    measured = _few_frequencies(problem) if quick else problem.measurements
    spacing = domain.spacing if problem.spacing_is_stated else None
    refits = []
    for number in range(1, count + 1):
        replica = dipole_replicas.replica(measured, anchor.dipoles, domain.cube.side if has_echoes else None, random)
        moved = replace(domain, center=dipole_replicas.moved_center(domain, anchor.dipoles, random), spacing=spacing)
        found = yield from refit(prepare(replica, moved, snr_db, int(random.integers(2**31))), (number, count))
        refits.append(DipoleCurrent(found, anchor.cube))

    factor = REALISM / np.sqrt(count)
    error = float(factor * np.linalg.norm([distance(current, anchor) for current in refits]))
    if quick:
        return ErrorBars(anchor, error, count, None)
    deviations = [difference(current, anchor, factor) for current in refits] + _displacements(anchor, error)
    return ErrorBars(anchor, error, count, Uncertainty(tuple(deviations)))
