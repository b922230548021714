"""What the solver asks of a source space, and what it tells the space's prior in return."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.source_model import BOTH


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the readings at the `wavenumbers` (F,) say under a prior, in that prior's own units.

    `weights` has the most probable ones (K,) of each frequency, and the `moments` (F, V, C) at the `points` are the
    root times them. `resolution` takes a frequency's place and a run of the weights' numbers, cut into groups (G, n).
    For each group it gives I less the posterior's covariance (G, n, n). The diagonal is the share of each weight that
    the data decide, and the sum of all those is the effective number of degrees of freedom.

    A lone dipole stands out of the noise if its variance exceeds `faintest`. `unexplained` gives the variance of a
    dipole at each of some points that would explain the residual. `noise_share` is the least ratio of the noise's
    variance to the energy of one frequency's readings. The solver can afford `most_points` points.
    """

    wavenumbers: np.ndarray
    points: np.ndarray
    weights: Sequence[np.ndarray]
    resolution: Callable[[int, np.ndarray], np.ndarray]
    moments: np.ndarray
    faintest: float
    unexplained: Callable[[np.ndarray], np.ndarray]
    noise_share: float
    held_out_error: float
    has_echoes: bool
    has_settled: bool
    most_points: int

    def freedom(self) -> np.ndarray:
        """The share of each weight that the data decide: (F, K)."""
        alone = np.arange(len(self.weights[0]))[:, None]
        return np.array([self.resolution(place, alone).real.ravel() for place in range(len(self.weights))])


class Prior(ABC):
    """The moments (V, C) at the `points` are a root matrix times K independent weights of unit variance.

    A prior never changes, and its overall size does not matter, since the solver finds that at each frequency.
    Only `root` is required, and `updated` makes it learn.
    """

    points: np.ndarray
    name = "plain"
    # The current has settled when a round changes it by less than this share.
    tolerance = 2e-3
    # The most rounds of learning before it is refined or compared with another, and after that.
    rounds, final_rounds = 6, 12
    # Matrices are worth their cost up to this many patterns. A prior for all frequencies may need only a few to learn.
    most_patterns, enough_frequencies = 3500, np.inf
    # A rough prior is refined once before it is compared with another. One that may yet be refined is not final.
    is_rough, is_final = False, True
    # What its points cannot represent counts as noise, whose variance is at least this share of the readings' energy.
    least_noise = 1e-10
    # As a competitor it must predict clearly better (1), better (0), or not clearly worse (−1).
    handicap = 1
    # The draws' weight in the error bar. No error bar is under the second figure, which is what the basis leaves open.
    draw_weight, least_error = 1.0, 0.002

    @abstractmethod
    def root(self, wavenumber: float) -> np.ndarray | LinearOperator:
        """(V·C, K)."""

    def updated(self, posterior: Posterior) -> "Prior":
        """One step towards more evidence. It may drop points."""
        return self

    def refined(self, posterior: Posterior) -> "Prior | None":
        """On further points, if that is worth a try."""
        return None

    def competitor(self, posterior: Posterior) -> "Prior | None":
        """A prior that takes this one's place if it predicts the held-out readings better."""
        return None

    def alternatives(self) -> list[tuple["Prior", float]]:
        """Priors that would do as well. How far each moves the result, times its weight, is part of the error bar."""
        return []

    def for_draws(self) -> "Prior":
        """The one whose posterior gives the rest of the error bar."""
        return self

    def details(self) -> dict[str, Any]:
        """Facts for the result's file."""
        return {}


class Space(ABC):
    """Where current may flow. The `domain` has its cube, and its box holds all of the priors' points."""

    domain: Domain
    # The standard deviation of its points' coordinates, where those were rounded.
    scatter = 0.0
    # The blur under which its points look like a smooth current, where that does not follow from the wavelength.
    detail: float | None = None
    # The share of the usual steps of conjugate gradients that its readings are worth.
    effort = 1.0

    @abstractmethod
    def prior(self, learns: bool) -> Prior:
        """The one that adaptive starts from, or else the plain one whose norm min-norm minimises."""

    @property
    def components(self) -> int:
        return 6 if self.domain.sources == BOTH else 3

    @property
    def dipoles(self) -> tuple[np.ndarray, np.ndarray] | None:
        """If the points never change: them (V, 3), and orthonormal axes (V, n, C) that span the moments at each."""
        return None

    @property
    def places(self) -> np.ndarray:
        """Points that radiate all that any of the space's points can."""
        return self.prior(False).points


def block_diagonal(blocks: Sequence[np.ndarray]) -> LinearOperator:
    """Each array (G, rows, columns) holds a run of blocks. Products keep the precision of the vectors."""

    def product(runs: Sequence[np.ndarray], vectors: np.ndarray) -> np.ndarray:
        ends, parts = np.cumsum([len(run) * run.shape[2] for run in runs]), []
        for run, part in zip(runs, np.split(vectors.reshape(ends[-1], -1), ends[:-1]), strict=True):
            part = np.ascontiguousarray(part).reshape(len(run), run.shape[2], -1)
            run = run.astype(
                np.result_type(part, np.complex64) if np.iscomplexobj(run) else part.real.dtype, copy=False
            )
            if part.shape[2] == 1 and run.shape[2] <= 6:
                # Products of so many tiny matrices are quicker column by column.
                parts.append(np.add.reduce([run[:, :, n] * part[:, n] for n in range(run.shape[2])])[..., None])
            else:
                parts.append(run @ part if np.iscomplexobj(run) else (run @ part.view(run.dtype)).view(part.dtype))
        flat = [part.reshape(-1, part.shape[2]) for part in parts]
        return flat[0] if len(flat) == 1 else np.concatenate(flat)

    adjoints = [run.conj().mT for run in blocks]
    shape = tuple(sum(len(run) * run.shape[axis] for run in blocks) for axis in (1, 2))
    return operator(shape, lambda vectors: product(blocks, vectors), lambda vectors: product(adjoints, vectors))


def operator(
    shape: tuple[int, ...], apply: Callable[[np.ndarray], np.ndarray], adjoint: Callable[[np.ndarray], np.ndarray]
) -> LinearOperator:
    """From two functions that each take a vector or a matrix."""
    return LinearOperator(shape, apply, adjoint, apply, complex, adjoint)
