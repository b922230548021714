"""adaptive in a box: a current that flows in the same places at all frequencies, under the prior that predicts best.

Points go from coarse to fine: weak ones are dropped and strong ones split. A local peak above the noise is kept, and
points are revived where the residual shows a source, but a source far weaker than the strongest can still be lost.
"""

from collections import deque
from collections.abc import Generator, Iterator
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.per_frequency import echoes, priors
from mcviewer.solver.methods.per_frequency.layout import Layout
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.priors import BLURRED, SMOOTH, THIN, WIRES
from mcviewer.solver.model.dipoles import Dipoles

# The rounds at one spacing end when the covariances change by less than this share, or after so many: on the coarsest
# points, on finer ones, under a rival prior, and on the finest points.
TOLERANCE = 0.04
COARSE_ROUNDS, SPLIT_ROUNDS, RIVAL_ROUNDS, FINAL_ROUNDS = 3, 6, 3, 12
# Where the finer points would be too many, more rounds may thin them out. A split is tried this many times.
SPLIT_TRIES = 4
# A prior wins if it cuts the held-out error to this share. Errors well under the second figure come from the floors.
LEAD, LEAST_ERROR = 0.98, 0.015
# The lead must also exceed what chance gives, which is this over the root of the number of held-out values.
CHANCE = 2.5
# Neither wins among echoes, nor on a dense array, whose power spreads over this many wavelengths, as a standard
# deviation, in two directions. Such a current counts as a sheet if it is this broad within these wavelengths.
WIDE, SHEET_BREADTH, SHEET_REACH = 0.8, 0.33, 0.4
# A rival starts from the result, and so gets only part of the way to where its own prior leads. It is taken this many
# times as far, which makes its distance about the true error on wire antennas.
RIVAL_REACH = 2.0
# Within a round, a step is yielded after about this many multiplications. A clock would make the steps unrepeatable.
WORK_PER_STEP = 5e9

Steps = Iterator[Iterate[Dipoles]]


def solve(layout: Layout) -> Steps:
    return _Search(layout).run()


class _Search:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._stage, self._rounds, self._work = "locating the current", 0, 0.0
        self._total = COARSE_ROUNDS + SPLIT_ROUNDS * max(len(layout.spacings) - 2, 1)
        self._details: dict[str, Any] = {"echo_db": None, "held_out_error_by_prior": {}}

    def run(self) -> Steps:
        layout = self._layout
        wires = Learner(layout, WIRES)
        yield from self._follow(wires, wires.start())
        yield from self._learn(wires, COARSE_ROUNDS)
        for spacing in layout.spacings[1:2]:
            yield from self._follow(wires, wires.split(spacing))
        yield from self._learn(wires, SPLIT_ROUNDS)
        learner = yield from self._choose_prior(wires)

        self._stage = "sharpening the current"
        yield from self._follow(learner, learner.use_all_samples())
        if learner.prior is WIRES and (yield from self._follow(learner, learner.revive())):
            self._total += SPLIT_ROUNDS
            yield from self._learn(learner, SPLIT_ROUNDS)
        finer = [spacing for spacing in layout.spacings if spacing < learner.spacing]
        for spacing in finer if learner.prior is WIRES or layout.spacing_is_stated else []:
            for _ in range(SPLIT_TRIES):
                yield from self._follow(learner, learner.split(spacing))
                if learner.spacing == spacing or learner.change < TOLERANCE:
                    break
                yield from self._learn(learner, SPLIT_ROUNDS)
            if learner.spacing > spacing:
                break
            if spacing > finer[-1]:
                yield from self._learn(learner, SPLIT_ROUNDS)

        for number in range(1, FINAL_ROUNDS + 1):
            yield from self._follow(learner, learner.advance())
            converged = number > 1 and learner.change < TOLERANCE
            details = self._details | {
                "snr_db_by_frequency": layout.levels(list(learner.variances)),
                "spacing": learner.spacing,
                "prior": learner.prior.name,
                "converged": converged,
            }
            total = number if converged else FINAL_ROUNDS
            yield Iterate(number, total, learner.snapshot, details=details, rivals=partial(_rivals, learner))
            if converged:
                return

    def _choose_prior(self, wires: Learner) -> Generator[Iterate[Dipoles], None, Learner]:
        """The one that predicts the held-out samples better. On a tie wires stay wires, and a sheet a sheet."""
        layout, parts = self._layout, self._layout.frequencies
        if not (energy := sum(part.held_energy for part in parts)):
            return wires
        lead = LEAD - CHANCE / np.sqrt(sum(part.held_count for part in parts))

        def beats(error: float, rival: float) -> bool:
            return bool(np.hypot(error, LEAST_ERROR) < lead * np.hypot(rival, LEAST_ERROR))

        errors = self._details["held_out_error_by_prior"] = {WIRES.name: wires.held_out_error()}
        if echo := echoes.share_of_power(layout, wires):
            wires.echo_floor = echoes.CAUTION * echo / wires.freedom()
            self._details["echo_db"] = float(10 * np.log10(echo))
        wavelength = 2 * np.pi / layout.measurements.distinct_wavenumbers[-1]
        spreads = np.cov(wires.points.T, aweights=np.sum(np.abs(wires.moments) ** 2, axis=(0, 2)), bias=True)
        may_tie = echo > 0 or np.linalg.eigvalsh(spreads)[1] > (WIDE * wavelength) ** 2
        noise_error = np.sqrt(sum(part.variance * part.held_count for part in parts) / energy)
        if not may_tie and not beats(noise_error, errors[WIRES.name]):
            return wires

        smooth = wires.branch(SMOOTH)
        self._total += 2 * RIVAL_ROUNDS
        for learner in wires, smooth:
            yield from self._learn(learner, RIVAL_ROUNDS)
            errors[learner.prior.name] = learner.held_out_error()
        ties = may_tie and not beats(errors[WIRES.name], errors[SMOOTH.name])
        if ties and priors.breadth(wires.points, wires.moments, SHEET_REACH * wavelength) > SHEET_BREADTH:
            return smooth
        return smooth if beats(errors[SMOOTH.name], errors[WIRES.name]) else wires

    def _follow(self, learner: Learner, work: Iterator[float]) -> Generator[Iterate[Dipoles], None, Any]:
        """Do the work, with a step now and then, and return what it returns."""
        while True:
            try:
                self._work += next(work)
            except StopIteration as end:
                return end.value
            if self._work > WORK_PER_STEP:
                yield self._step(learner)

    def _learn(self, learner: Learner, most_rounds: int) -> Steps:
        for number in range(most_rounds):
            yield from self._follow(learner, learner.advance())
            self._rounds += 1
            yield self._step(learner)
            if number and learner.change < TOLERANCE:
                return

    def _step(self, learner: Learner) -> Iterate[Dipoles]:
        self._work = 0.0
        return Iterate(min(max(self._rounds, 1), self._total), self._total, learner.snapshot, stage=self._stage)


def _rivals(learner: Learner) -> Iterator[Dipoles]:
    """Two other currents that fit the data as well.

    One follows a prior that knows no wires. The other differs by a draw of what the data leave open.
    """
    found, blurred, thin = learner.snapshot(), learner.branch(BLURRED), learner.branch(THIN)
    for _ in range(RIVAL_ROUNDS):
        deque(blurred.advance(), maxlen=0)
    yield found.mixed(1 - RIVAL_REACH, blurred.snapshot(), RIVAL_REACH)
    deque(thin.advance(), maxlen=0)
    yield found.mixed(1, thin.departure(np.random.default_rng(0)), RIVAL_REACH)
