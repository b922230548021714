"""adaptive: a current that flows in the same places at all frequencies, learnt from coarse points to fine."""

from collections.abc import Iterator

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import noise
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.problem import Problem

ROUNDS = 8, 10, 15
SHARES = 1e-5, 1e-7, 0
LOG = []


def solve(problem: Problem, parameters: Parameters) -> Iterator[Iterate]:
    learner = Learner(problem)
    learner.use_all(0)
    number, total = 0, sum(ROUNDS)
    LOG.clear()
    for level, spacing in enumerate(problem.spacings):
        place = 2 if spacing == problem.spacings[-1] else min(level, 1)
        if level:
            learner.refine(spacing)
        list(learner.start(SHARES[place]))
        count = len(learner.points)
        for _ in range(ROUNDS[place]):
            list(learner.advance(SHARES[place], learn_noise=place == 2))
            number += 1
            levels = problem.snr_db.copy()
            for f, v in zip(problem.frequencies, learner.variances):
                levels[f.place] = noise.snr_db_at(f.whole, v)
            yield Iterate(
                number, total, learner.snapshot, details={"snr_db_by_frequency": levels.tolist(), "spacing": spacing}
            )
        LOG.append((count, len(learner.points), learner._fits[-1].span.shape[1]))
