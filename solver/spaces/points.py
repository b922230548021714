"""A prior with a covariance for each point, which learns where and along which direction the current flows.

It is the γ-MAP iteration of D. Wipf and S. Nagarajan, "A Unified Bayesian Framework for MEG/EEG Source Imaging" (2009),
with MacKay's step. All frequencies share it. The points go from coarse to fine: weak ones are dropped and strong ones
split. A source far weaker than the strongest can still be lost.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.spaces import pooling, sites
from mcviewer.solver.spaces.pooling import BLURRED, SMOOTH, WIRES, Style, traces
from mcviewer.solver.spaces.space import Posterior, Prior, block_diagonal

# The coarsest points get only so many rounds.
COARSE_ROUNDS = 3
# Before the second halving the noise is at least this share of the energy, or the points would learn to imitate a
# weak source. For a large source it is no more than the second share of one point's energy.
COARSE_NOISE, COARSE_MISS = 1e-6, 0.05
# On a plane the depth is known, so the fit without matrices is as good from this many patterns on.
MOST_FLAT_PATTERNS = 1000
# Points under the first share of the largest are dropped, and those over the second are split.
LEAST_SIZE, LEAST_PARENT = 2e-4, 2e-3
# A weak source stands this many times above the noise, and its peak has this share of the largest size within so many
# spacings.
SIGNIFICANT, PEAK_SHARE, PEAK_REACH = 5.0, 0.5, 1.8
# At most this many are revived, each with the points within this many of the first spacings. Otherwise a source 35 dB
# under the strongest is lost among the errors of the first points.
MOST_REVIVED, NEIGHBOURHOOD = 8, 1.2
# A point is split into those within this many of its own spacings, and hands on its covariance over this width.
SPLIT_REACH, SPLIT_WIDTH = 0.9, 0.6
# The finer points that can be afforded must hold this share of the covariance. More rounds may thin them out, so a
# split is tried so many times.
LEAST_HANDED_ON, SPLIT_TRIES = 0.95, 4
# A third halving of the spacing pays only where the noise is under this share of the readings' energy.
PRECISE = 1e-8
# These weights put the error bar within a factor of 2 of the true error on most wire antennas.
OTHER_STYLE_WEIGHT, BLURRED_WEIGHT, DRAW_WEIGHT = 2.0, 0.6, 1.3
# Held-out readings favour neither style among echoes, nor on a dense array, whose power spreads over this many
# wavelengths, as a standard deviation, in two directions. Such a current is smooth if it is this broad within so many.
WIDE, SHEET_BREADTH, SHEET_REACH = 0.8, 0.33, 0.4


@dataclass(frozen=True, eq=False)
class PointPrior(Prior):
    """The `points` are `spacings[level]` apart, and have the real `covariances` (V, C, C). With no style it is plain.

    `revived` are the places of weak sources, once those have been sought. `tries` counts the splits that failed.
    """

    domain: Domain
    spacings: list[float]
    level: int
    points: np.ndarray
    covariances: np.ndarray
    style: Style | None
    handicap: int = 1
    revived: np.ndarray | None = field(default=None, repr=False)
    tries: int = 0

    tolerance, draw_weight, least_error = 0.02, DRAW_WEIGHT, 0.01

    @classmethod
    def white(
        cls, domain: Domain, spacings: list[float], level: int, components: int, style: Style | None
    ) -> "PointPrior":
        points = sites.everywhere(domain, spacings[level])
        return cls(
            domain, spacings, level, points, np.tile(np.eye(components) / len(points), (len(points), 1, 1)), style
        )

    @property
    def spacing(self) -> float:
        return self.spacings[self.level]

    @property
    def is_rough(self) -> bool:  # type: ignore[override]
        return self.style is not None and self.level == 0 and len(self.spacings) > 1

    @property
    def is_final(self) -> bool:  # type: ignore[override]
        return self.style is None or (self.level == len(self.spacings) - 1 and self.revived is not None)

    @property
    def least_noise(self) -> float:  # type: ignore[override]
        is_coarse = self.style is not None and self.level < min(2, len(self.spacings) - 1)
        return min(COARSE_NOISE, COARSE_MISS / len(self.points)) if is_coarse else Prior.least_noise

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.style.name if self.style else Prior.name

    @property
    def most_patterns(self) -> int:  # type: ignore[override]
        return MOST_FLAT_PATTERNS if isinstance(self.domain.support, Plane) else Prior.most_patterns

    @property
    def rounds(self) -> int:  # type: ignore[override]
        return COARSE_ROUNDS if self.is_rough else Prior.rounds

    @cached_property
    def _root(self) -> LinearOperator:
        return block_diagonal(
            [sites.carried(self.domain, self.spacing, self.points, np.linalg.cholesky(self.covariances))]
        )

    def root(self, wavenumber: float) -> LinearOperator:
        return self._root

    def details(self) -> dict[str, Any]:
        return {"spacing": self.spacing}

    def updated(self, posterior: Posterior) -> "PointPrior":
        if self.style is None:
            return self
        scatter = np.einsum("fvi,fvj->vij", posterior.moments, posterior.moments.conj()).real
        freedom = posterior.freedom().sum(axis=0).reshape(len(self.points), -1).sum(axis=1)
        shares = pooling.pooling(self.style, self.points, scatter, self.spacings[0], self.spacing)
        before = traces(self.covariances)
        covariances = pooling.update(self.style, before, pooling.spread(shares, scatter), shares @ freedom)
        learnt = replace(self, covariances=covariances)
        return learnt._only(learnt._matters(LEAST_SIZE, posterior))

    def competitor(self, posterior: Posterior) -> "PointPrior | None":
        if self.style is not WIRES:
            return None
        # The posterior is that of the points before the last were dropped.
        points, moments = posterior.points, posterior.moments
        wavelength = 2 * np.pi / posterior.wavenumbers[-1]
        spreads = np.cov(points.T, aweights=np.sum(np.abs(moments) ** 2, axis=(0, 2)), bias=True)
        may_tie = posterior.has_echoes or np.linalg.eigvalsh(spreads)[1] > (WIDE * wavelength) ** 2
        is_sheet = may_tie and pooling.breadth(points, moments, SHEET_REACH * wavelength) > SHEET_BREADTH
        return replace(self, style=SMOOTH, handicap=-1 if is_sheet else 1)

    def alternatives(self) -> list[tuple[Prior, float]]:
        other = SMOOTH if self.style is WIRES else WIRES
        return [(replace(self, style=other), OTHER_STYLE_WEIGHT), (replace(self, style=BLURRED), BLURRED_WEIGHT)]

    def for_draws(self) -> "PointPrior":
        """The share of each covariance that lets its current turn is no belief about the current, so it goes."""
        if self.style is None:
            return self
        size = self.covariances.shape[1]
        isotropic = traces(self.covariances)[:, None, None] * np.eye(size) / size
        return replace(self, covariances=self.covariances - 0.9 * self.style.isotropy * isotropic)

    def refined(self, posterior: Posterior) -> "PointPrior | None":
        is_stated = self.domain.spacing is not None
        if not self.is_rough and self.revived is None:
            return (
                self._with_weak_sources(posterior)
                if self.style is WIRES
                else self._revived_at(np.empty((0, 3)), posterior)
            )
        if self.is_final or not (self.style is WIRES or is_stated):
            return None
        if (finer := self._split(posterior)) is not None:
            return finer
        return (
            replace(self, tries=self.tries + 1) if not posterior.has_settled and self.tries + 1 < SPLIT_TRIES else None
        )

    def _only(self, kept: np.ndarray) -> "PointPrior":
        return self if kept.all() else replace(self, points=self.points[kept], covariances=self.covariances[kept])

    def _split(self, posterior: Posterior) -> "PointPrior | None":
        """On finer points around the larger ones, unless those would be too many."""
        parents = self.points[self._matters(LEAST_PARENT, posterior)]
        children = sites.around(self.domain, self.spacings[self.level + 1], parents, SPLIT_REACH * self.spacing)
        shares = pooling.inheritance(children, self.points, SPLIT_WIDTH * self.spacing)
        covariances = pooling.spread(shares, self.covariances)
        finer = replace(self, level=self.level + 1, points=children, covariances=covariances, tries=0)
        if self.domain.spacing is None and finer.level == 2 and posterior.noise_share > PRECISE:
            finer = replace(finer, spacings=self.spacings[:3])
        sizes = traces(covariances) * finer._matters(LEAST_SIZE, posterior)
        kept = np.zeros(len(sizes), bool)
        kept[np.argsort(-sizes, kind="stable")[: min(posterior.most_points, np.count_nonzero(sizes))]] = True
        return finer._only(kept) if sizes[kept].sum() > LEAST_HANDED_ON * sizes.sum() else None

    def _with_weak_sources(self, posterior: Posterior) -> "PointPrior | None":
        """With points where the residual shows a weak source that was dropped."""
        width = self.spacings[0]
        places = sites.everywhere(self.domain, width)
        sizes = posterior.unexplained(places)
        is_peak = sizes >= pooling.largest_nearby(places, sizes, PEAK_REACH * width)
        peaks = np.flatnonzero(is_peak & (sizes > SIGNIFICANT * posterior.faintest))
        peaks = peaks[np.argsort(-sizes[peaks])[:MOST_REVIVED]]
        added = sites.around(self.domain, self.spacing, places[peaks], NEIGHBOURHOOD * width)
        if not len(added := added[~sites.near(added, self.points, self.spacing / 2)]):
            return self._revived_at(np.empty((0, 3)), posterior)
        shares = pooling.inheritance(added, places[peaks], width)
        covariances = (shares @ sizes[peaks] / 3)[:, None, None] * np.eye(self.covariances.shape[1])
        points, covariances = np.concatenate([self.points, added]), np.concatenate([self.covariances, covariances])
        return replace(self, points=points, covariances=covariances, revived=places[peaks])

    def _revived_at(self, places: np.ndarray, posterior: Posterior) -> "PointPrior | None":
        return replace(self, revived=places).refined(posterior)

    def _matters(self, least: float, posterior: Posterior) -> np.ndarray:
        """Whether each point has the share `least` of the largest size, or is the peak of a weak source."""
        sizes = traces(self.covariances)
        is_peak = sizes > PEAK_SHARE * pooling.largest_nearby(self.points, sizes, PEAK_REACH * self.spacing)
        matters = (sizes >= least * sizes.max()) | ((sizes > posterior.faintest) & is_peak)
        for place in () if self.revived is None else self.revived:
            is_near = np.linalg.norm(self.points - place, axis=1) <= NEIGHBOURHOOD * self.spacings[0]
            matters |= is_near & (sizes >= LEAST_PARENT * sizes[is_near].max(initial=0))
        return matters
