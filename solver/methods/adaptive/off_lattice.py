"""adaptive from samples in any directions and at any frequencies."""

from collections.abc import Iterator

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.methods.adaptive import least_squares, rounds, terms
from mcviewer.solver.methods.adaptive.blending import FEWEST_PAIRS, Blend, readings
from mcviewer.solver.methods.adaptive.envelope import Prior, Schedule
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.problems.off_lattice import OffLatticeObservation
from mcviewer.solver.sources.hold_out import held_rows
from mcviewer.solver.sources.sampling import Stream, generator
from mcviewer.solver.thread_pool import ALONE


class ScatteredBlend(Blend):
    # From smooth bumps of one width, through mixed widths and edges, to points.
    priors: tuple[Prior, ...] = Prior(1.0, 0.8, 4), Prior(0.65, 0.9, 4), Prior(0.3, 0.75, 2), Prior(0.3, 0.38, 0)
    schedule = Schedule(rounds=10, last_floor=1e-5, tolerance=1e-2, steps=14)
    # More held-out samples than this would cost time and decide nothing.
    most_judged = 1000


def solve(
    observation: OffLatticeObservation, parameters: Parameters, blend: type[Blend] = ScatteredBlend
) -> Iterator[Iterate]:
    samples, variance = observation.far_field, assumed_variance(observation)
    order, held = samples.model.order, np.zeros(len(samples), bool)
    # Two lines through the origin have at most four directions.
    if len(samples) >= FEWEST_PAIRS and samples.measurements.direction_numbers.max() >= 4:
        held = held_rows(samples, generator(parameters.seed, Stream.HOLD_OUT))
    found = terms.scattered_terms(samples)
    blends = {name: blend(term, order, readings(term, variance, order), held) for name, term in found.items()}
    yield from rounds.solve(blends, samples.model, ALONE)


def memory(order: int, parameters: Parameters, samples: int) -> int:
    # Two terms, each under two readings of the noise.
    return least_squares.memory(order, samples, components=1, fits=4 * len(ScatteredBlend.priors))
