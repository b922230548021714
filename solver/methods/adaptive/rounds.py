"""Running the blends of a current's terms, round by round."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from math import hypot
from typing import Any

import numpy as np

from mcviewer.solver.methods.adaptive.blending import Blend
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.thread_pool import ALONE, ThreadPool


def _round(blends: Collection[Blend], pool: ThreadPool) -> Iterator[None]:
    """It pauses between batches of fits, so that the caller can stop soon."""
    fits, threads = [fit for blend in blends for fit in blend.unfinished()], len(pool)
    for start in range(0, len(fits), 3 * threads):
        if start:
            yield
        batch = sorted(fits[start : start + 3 * threads], key=lambda fit: fit.sampling.order)
        # A fit that is left over would leave the other threads idle, so they share the largest.
        if len(batch) % threads == 1:
            batch.pop().advance(pool)
        pool.run(lambda fit, _: fit.advance(ALONE), batch)


def weigh(blends: Collection[Blend], pool: ThreadPool) -> Iterator[tuple[int, int]]:
    """Have each blend choose its priors. At every pause it yields the round's number, and the most that there are."""
    blends, number = [blend for blend in blends if blend.is_weighing], 0
    while any(blend.unfinished() for blend in blends):
        number, total = number + 1, blends[0].schedule.rounds
        yield from ((number, total) for _ in _round(blends, pool))
        for blend in blends:
            blend.note_round()
        yield number, total
    for blend in blends:
        blend.choose()


def spectrum(blends: Mapping[str, Blend], model: LatticeModel) -> np.ndarray:
    if "J" in blends:
        return blends["J"].cubes()
    zero = np.zeros(lattice.cube_shape(model.order))
    return model.compose(*(blends[name].cubes()[0] if name in blends else zero for name in "fg"))


def solve(blends: Mapping[str, Blend], model: LatticeModel, pool: ThreadPool, **details: Any) -> Iterator[Iterate]:
    snapshot = partial(spectrum, blends, model)
    for number, total in weigh(blends.values(), pool):
        yield Iterate(number, total, snapshot, stage="finding the source's shape")
    details["priors"] = {
        name: [vars(one.prior) | {"rounds": one.rounds, "weight": one.weight} for one in blend.candidates]
        for name, blend in blends.items()
    }
    if size := hypot(*(blend.held_out[1] for blend in blends.values())):
        details["held_out_current_error"] = hypot(*(blend.held_out[0] for blend in blends.values())) / size
    total = max([1, *(one.rounds - one.fit.rounds for blend in blends.values() for one in blend.candidates)])
    for number in range(1, total + 1):
        for _ in _round(blends.values(), pool):
            pass
        yield Iterate(number, total, snapshot, details=details)
