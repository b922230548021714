"""adaptive: f and g under several learnt priors, blended by how well each predicts held-out samples."""

from collections.abc import Generator, Iterator

import numpy as np

from mcviewer.solver.diagnostics import noise
from mcviewer.solver.methods.adaptive import terms
from mcviewer.solver.methods.adaptive.blending import (
    FEWEST_PAIRS,
    NEGLIGIBLE,
    Candidate,
    HeldOut,
    blended,
    choose,
    summarize,
)
from mcviewer.solver.methods.adaptive.envelope import ROUNDS, Fit, Prior, Scratch, grid_size
from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.far_field import Observation
from mcviewer.solver.sources import sampling

# From smooth bumps of one width, through mixed widths and edges, to points.
PRIORS = Prior(1.0, 1.2, 4), Prior(0.7, 0.7, 2), Prior(0.0, 0.75, 2), Prior(0.0, 0.38, 0)
# Exact data from a few voxels of the lattice's own n³ grid, as an FFT makes them, call for that very grid.
VOXELS = Prior(0.0, 0.15, 0)


class _Blend:
    """The candidates for one term, and the estimate so far."""

    def __init__(self, term: terms.Term, variance: float | None, clean: bool, fine: Scratch, own: Scratch) -> None:
        self._term, self._fine, self._own = term, fine, own
        power, level = terms.fit_power(term, variance)
        self._powers = {level: power}
        if variance is None:
            # The data cannot show their noise, so both readings of them compete.
            self._powers[0.0] = terms.fit_power(term, 0.0)[0]
        self.candidates = [Candidate(prior, level, ROUNDS) for level in self._powers for prior in PRIORS]
        if clean:
            self.candidates.append(Candidate(VOXELS, level, ROUNDS))
        self._fits: list[tuple[Candidate, Fit]] = []
        self.estimate, self.held_out = term.values, HeldOut()

    def _fit(self, candidate: Candidate, term: terms.Term) -> Fit:
        scratch = self._own if candidate.prior is VOXELS else self._fine
        return Fit(term, self._powers[candidate.variance], candidate.variance, candidate.prior, scratch)

    def weigh(self, held: np.ndarray) -> Iterator[None]:
        """Fit every candidate without the modes `held`, and find the blend that predicts those best."""
        term = self._term
        held = held & term.observed
        if not held.any() or not (fitted := term.without(held)).observed.any():
            self.candidates = [candidate for candidate in self.candidates if candidate.prior is not VOXELS]
            for candidate in self.candidates:
                candidate.weight = 1 / len(self.candidates)
            return
        gains, spread = term.gain[held], max(self._powers) * term.noise[held] * term.gain[held] ** 2
        paths = []
        for candidate in self.candidates:
            fit, path = self._fit(candidate, fitted), []
            for _ in range(ROUNDS):
                fit.advance()
                self.estimate = fit.estimate()
                path.append((self.estimate[held] - term.values[held]) * gains)
                yield
            paths.append(np.array(path))

        least = [float(np.mean(np.abs(path) ** 2, axis=1).min()) for path in paths]
        # That prior is either right or far off, so it has a say only where it beats the others by far.
        if self.candidates[-1].prior is VOXELS and least[-1] >= min(least[:-1]) / 10:
            del self.candidates[-1], paths[-1]
        choose(self.candidates, paths, spread)
        # Only the J̃ across k counts: near p the rest of f is all noise.
        across = 1 / (np.sqrt(term.noise[held]) * lattice.radii(lattice.order_of(held))[held].clip(1))
        errors = blended(self.candidates, paths) / gains
        self.held_out = HeldOut(lattice.norm(errors * across), lattice.norm(term.values[held] * across))

    def advance(self) -> None:
        """One round, on all the samples, of each candidate that has a say."""
        self._fits = self._fits or [(c, self._fit(c, self._term)) for c in self.candidates if c.weight > 0]
        for candidate, fit in self._fits:
            if fit.rounds < candidate.rounds:
                fit.advance()
        self.estimate = np.sum([candidate.weight * fit.estimate() for candidate, fit in self._fits], axis=0)

    def cube(self) -> np.ndarray:
        return self.estimate * self._term.scale


def _held_out(observation: Observation, seed: int) -> np.ndarray:
    held = np.zeros(observation.observed.shape, bool)
    if np.count_nonzero(observation.observed) >= 2 * FEWEST_PAIRS:
        _, rows = sampling.hold_out(observation.far_field, sampling.generator(seed, sampling.Stream.HOLD_OUT))
        held.flat[rows.positions] = True
    return held | lattice.mirror(held)


def solve(observation: Observation, parameters: Parameters) -> Generator[Iterate, None, None]:
    model, variance = observation.model, noise.variance(observation.far_field)
    fine, own = (Scratch(model.order, size) for size in (grid_size(model.order), 2 * model.order + 1))
    clean = variance is not None and noise.snr_db(observation.far_field, variance) is None
    least = NEGLIGIBLE * np.abs(observation.spectrum).max()
    blends = {
        name: _Blend(term, variance, clean, fine, own)
        for name, term in zip("fg", terms.split(observation), strict=True)
        if np.abs(term.values * term.gain).max() * term.scale > least
    }

    def snapshot() -> np.ndarray:
        zero = np.zeros(observation.observed.shape)
        return model.compose(*(blends[name].cube() if name in blends else zero for name in "fg"))

    held = _held_out(observation, parameters.seed)
    number, total = 0, ROUNDS * sum(len(blend.candidates) for blend in blends.values())
    for name, blend in blends.items():
        for _ in blend.weigh(held):
            number += 1
            yield Iterate(number, total, snapshot, stage=f"weighing priors for {name}")

    details = summarize({name: (blend.candidates, blend.held_out) for name, blend in blends.items()})
    for number in range(1, ROUNDS + 1):
        for blend in blends.values():
            blend.advance()
        yield Iterate(number, ROUNDS, snapshot, details=details)


def memory(order: int, parameters: Parameters) -> int:
    fits, points = 2 * len(PRIORS), (2 * order + 1) ** 3
    return 4 * grid_size(order) ** 3 * (20 + fits) + points * (30 * fits + 300)
