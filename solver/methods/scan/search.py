"""The rank, the mirror images and the noise that predict held-out points best."""

from collections.abc import Generator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.band import Band, Choice, bands
from mcviewer.solver.methods.scan.gapped import GappedScan
from mcviewer.solver.methods.scan.lift import Center
from mcviewer.solver.sources.hold_out import held_groups
from mcviewer.solver.sources.sampling import Stream, generator

# There are this many folds, each with a band and held-out points of its own. One is enough from so many nodes on.
FOLDS, MANY_NODES = 3, 2500
# The ladder starts at this share of the patch's nodes, twice that with mirror images, and rises by the second figure.
# It ends where the error is the third figure times its least, or at the fourth's share of the full rank.
FIRST_RANK, RUNG, RISE, FULLEST = 0.5, 1.4, 1.05, 0.75
# The noise is this share of the squared held-out error, the rest being the completion's own, and at least the second.
NOISE_SHARE, LEAST_NOISE = 0.3, 1e-8


class _Fold:
    def __init__(self, band: Band, values: np.ndarray, is_held: np.ndarray, powers: np.ndarray) -> None:
        self.band, self._values = band, values
        self._weights = is_held / (max(is_held.sum(), 1) * np.where(powers > 0, powers, 1))

    def squared_error(self) -> float:
        """Next to the power of all seen points, which varies less than that of a few held-out ones."""
        return float(np.sum(self._weights * np.abs(self.band.values() - self._values) ** 2))


def _folds(scan: GappedScan, values: np.ndarray, is_seen: np.ndarray, parameters: Parameters) -> list[_Fold]:
    random, runs, folds = generator(parameters.seed, Stream.HOLD_OUT), bands(len(values)), []
    nodes = np.arange(np.prod(scan.grid.shape)).reshape(scan.grid.shape)
    total = FOLDS if nodes.size < MANY_NODES else 1
    for number in range(total):
        places = runs[int((number + 0.5) / total * len(runs))]
        part, seen = values[places], is_seen[places]
        is_held = seen & held_groups(np.where(seen.any(axis=(0, 1)), nodes, -1), random)
        powers = np.sum(np.abs(part) ** 2, axis=(1, 2, 3)) / seen.sum(axis=(1, 2, 3))
        band = Band(scan, places, part, seen & ~is_held, parameters)
        folds.append(_Fold(band, part, is_held, powers[:, None, None, None]))
    return folds


def _mirrors(folds: list[_Fold], shape: tuple[int, int]) -> list[Center | None]:
    """None, and the centres worth trying: that of the grid, and that of the power."""
    power = np.sum([np.sum(np.abs(fold.band.start()) ** 2, axis=0) for fold in folds], axis=0)[: shape[0], : shape[1]]
    centers = [((shape[0] - 1) / 2, (shape[1] - 1) / 2)]
    if power.any():
        down, across = np.rint(2 * np.sum(np.indices(shape) * power, axis=(1, 2)) / power.sum()) / 2
        centers.append((float(down), float(across)))
    return [None, *dict.fromkeys(centers)]


def _ladder(parameters: Parameters, mirror: Center | None, most: int) -> list[int]:
    if isinstance(parameters.rank, int):
        return [min(parameters.rank, most)]
    first = FIRST_RANK * parameters.patch**2 * (1 if mirror is None else 2)
    ranks = np.minimum(first * RUNG ** np.arange(12), FULLEST * most)
    return np.unique(np.rint(ranks).astype(int).clip(1)).tolist()


def search(
    scan: GappedScan, values: np.ndarray, is_seen: np.ndarray, parameters: Parameters
) -> Generator[Iterate, None, tuple[Choice, dict[str, Any]]]:
    """The best choice, and the details of the result that tell of it."""
    folds = _folds(scan, values, is_seen, parameters)
    ladders = {
        mirror: _ladder(parameters, mirror, folds[0].band.most_rank(mirror))
        for mirror in _mirrors(folds, scan.grid.shape)
    }
    numbers, total = count(1), sum(map(len, ladders.values())) * len(folds) * parameters.iterations
    waiting = scan.iterate(values, 0, total)
    errors: dict[Center | None, list[float]] = {mirror: [] for mirror in ladders}
    for mirror, found in errors.items():
        for rank in ladders[mirror]:
            for fold in folds:
                for _ in fold.band.run(Choice(rank, mirror)):
                    yield replace(waiting, number=next(numbers), stage=f"trying rank {rank}")
            found.append(float(np.mean([fold.squared_error() for fold in folds])) ** 0.5)
            if found[-1] > RISE * min(found):
                break
    mirror = min(errors, key=lambda one: min(errors[one]))
    ranks, found = ladders[mirror][: len(errors[mirror])], errors[mirror]
    # A few folds cannot tell close errors apart, and a rank that is too high fails at frequencies that they lack.
    choice = Choice(ranks[int(np.argmax(np.array(found) <= RISE * min(found)))], mirror)
    details: dict[str, Any] = {"rank": choice.rank, "mirrored": mirror is not None}
    if parameters.rank == "auto":
        details |= {"ladder": ranks, "ladder_errors": found}
    stated = 0.0 if scan.snr_db is None else 10 ** (-scan.snr_db / 10)
    return replace(choice, noise=max(NOISE_SHARE * min(found) ** 2, stated, LEAST_NOISE)), details
