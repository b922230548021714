"""adaptive: f and g under several learnt priors, blended by how well each predicts held-out samples."""

from collections.abc import Collection, Generator, Iterator

import numpy as np

from mcviewer.solver.estimation.noise.static import assumed_variance
from mcviewer.solver.methods.adaptive import terms
from mcviewer.solver.methods.adaptive.blending import FEWEST_PAIRS, NEGLIGIBLE, summarize
from mcviewer.solver.methods.adaptive.envelope import ROUNDS, Fit, grid_size
from mcviewer.solver.methods.adaptive.lattice_blend import PRIORS, Blend
from mcviewer.solver.methods.adaptive.lattice_descent import FIRST_HALVED_ORDER, Descent
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import Observation
from mcviewer.solver.sources import hold_out, sampling
from mcviewer.solver.thread_pool import ThreadPool, pool_size

# Up to this order, threads would mostly wait for the interpreter's lock.
LARGEST_ON_ONE_THREAD = 12


def _threads(order: int) -> int:
    return pool_size() if order > LARGEST_ON_ONE_THREAD else 1


class _Rounds:
    """Gives fits a round each, several at a time."""

    def __init__(self, pool: ThreadPool) -> None:
        self._pool = pool
        self._descents: dict[tuple[int, int], Descent] = {}

    def _advance(self, fit: Fit, thread: int, helpers: ThreadPool | None = None) -> None:
        if (key := (thread, fit.order)) not in self._descents:
            self._descents[key] = Descent(fit.order, fit.size)
        self._descents[key].pool = helpers
        fit.advance(self._descents[key])

    def run(self, fits: list[Fit]) -> Iterator[None]:
        """It pauses between batches, so that the caller can stop soon."""
        threads = len(self._pool)
        for start in range(0, len(fits), 3 * threads):
            if start:
                yield
            batch = sorted(fits[start : start + 3 * threads], key=lambda fit: fit.size)
            # A fit that is left over would leave the other threads idle, so they share the largest.
            if len(batch) % threads == 1 and batch[-1].order >= FIRST_HALVED_ORDER:
                self._advance(batch.pop(), 0, self._pool)
            self._pool.run(self._advance, batch)


def _weigh(blends: Collection[Blend], rounds: _Rounds) -> Iterator[int]:
    """Have each blend choose its priors. Yields the number of the round at every pause."""
    number = 0
    while fits := [fit for blend in blends for fit in blend.weighing()]:
        number += 1
        yield from (number for _ in rounds.run(fits))
        for blend in blends:
            blend.note_round()
        yield number
    for blend in blends:
        blend.choose()


def _held_out(observation: Observation, seed: int) -> np.ndarray:
    held = np.zeros(observation.observed.shape, bool)
    if np.count_nonzero(observation.observed) >= 2 * FEWEST_PAIRS:
        _, rows = hold_out.split(observation.far_field, sampling.generator(seed, sampling.Stream.HOLD_OUT))
        held.flat[rows.positions] = True
    return held | lattice.mirror(held)


def solve(observation: Observation, parameters: Parameters) -> Generator[Iterate, None, None]:
    model, variance = observation.model, assumed_variance(observation)
    least, held = NEGLIGIBLE * np.abs(observation.spectrum).max(), _held_out(observation, parameters.seed)
    blends = {
        name: Blend(term, variance, held)
        for name, term in zip("fg", terms.terms_of(observation), strict=True)
        if np.abs(term.values * term.gain).max() * term.scale > least
    }

    def snapshot() -> np.ndarray:
        zero = np.zeros(observation.observed.shape)
        return model.compose(*(blends[name].cube() if name in blends else zero for name in "fg"))

    with ThreadPool(_threads(model.order)) as pool:
        rounds = _Rounds(pool)
        scouts = {blend: scout for blend in blends.values() if (scout := blend.scout()) is not None}
        for number in _weigh(scouts.values(), rounds):
            yield Iterate(number, ROUNDS, snapshot, stage="weighing priors on the inner modes")
        for blend, scout in scouts.items():
            blend.follow(scout)
        for number in _weigh(blends.values(), rounds):
            yield Iterate(number, ROUNDS, snapshot, stage="weighing priors")

        details = summarize({name: (blend.candidates, blend.held_out) for name, blend in blends.items()})
        total = max([1, *(blend.rounds_left for blend in blends.values())])
        for number in range(1, total + 1):
            for _ in rounds.run([fit for blend in blends.values() for fit in blend.finishing()]):
                pass
            yield Iterate(number, total, snapshot, details=details)


def memory(order: int, parameters: Parameters) -> int:
    fits, points = 2 * len(PRIORS) + 2, (2 * order + 1) ** 3
    return 4 * grid_size(order) ** 3 * (20 * _threads(order) + fits) + points * (30 * fits + 300)
