"""A current that flows only along known wires.

The powers follow the fixed-point rule of M. E. Tipping, "Sparse Bayesian Learning and the Relevance Vector Machine"
(2001), with the sums taken over each group of sources.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, SuperLU, splu

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.spaces.space import Posterior, Prior, Space, block_diagonal, operator

# Segments are cut into parts of at most so many shortest wavelengths: the first step that gives few parts, or the last.
STEPS, FEW_PARTS, MOST_PARTS = (1 / 30, 1 / 20, 1 / 10), 1500, 8000
# The cube reaches this many shortest wavelengths beyond the wires.
MARGIN = 0.125
# Wires can follow exact data closely.
LEAST_NOISE = 2e-11
# A wave on a wire falls by e in about half a wavelength: the prior favours standing waves, and insists on none.
DAMPING = 0.7
# Frequencies within about this share of one another pool what they show of the powers.
NEIGHBOURLY = 0.05
# A group's power is drawn to that of its kind as if by so many measurements, and a kind's to that of all sources.
# So a wire that the data do not see keeps an error band.
GROUP_SHRINKAGE, KIND_SHRINKAGE = 0.3, 1e-3


@dataclass(frozen=True, eq=False)
class EvenPrior(Prior):
    """White along the wires."""

    points: np.ndarray
    parts: Wires

    least_noise = LEAST_NOISE

    def root(self, wavenumber: float) -> LinearOperator:
        return block_diagonal([(self.parts.spans / np.sqrt(self.parts.lengths[:, None]))[:, :, None]])


@dataclass(frozen=True, eq=False)
class WavePrior(Prior):
    """White sources drive waves on the wires. `line` gives the equation of the currents, and the sources' drives.

    Each source is of one of two `kinds`, and those of one kind on one connected piece form one of the `groups`, which
    has one of the `powers` at each frequency.
    """

    points: np.ndarray
    spans: np.ndarray
    line: Callable[[float], tuple[SuperLU, sparse.csr_matrix]]
    kinds: np.ndarray
    groups: np.ndarray
    powers: dict[float, np.ndarray] = field(default_factory=dict)

    name, final_rounds, least_noise = "waves", 34, LEAST_NOISE

    def _powers_at(self, wavenumber: float) -> np.ndarray:
        return self.powers.get(wavenumber, np.ones(len(self.kinds)))

    def root(self, wavenumber: float) -> LinearOperator:
        factors, drives = self.line(wavenumber)
        drives, spans = drives @ sparse.diags(np.sqrt(self._powers_at(wavenumber))), self.spans

        def apply(weights: np.ndarray) -> np.ndarray:
            currents = factors.solve(np.asarray(drives @ weights, complex))
            return np.einsum("si,s...->si...", spans, currents).reshape(spans.size, -1)

        def adjoint(moments: np.ndarray) -> np.ndarray:
            currents = (spans[:, None].astype(moments.real.dtype) @ moments.reshape(len(spans), 3, -1))[:, 0]
            return drives.T @ factors.solve(currents.astype(complex), "H")

        return operator((spans.size, len(self.kinds)), apply, adjoint)

    def updated(self, posterior: Posterior) -> "WavePrior":
        """A group's power becomes the energy of its sources, over the number of them that the data decide."""
        logs, learnt = np.log(posterior.wavenumbers), {}
        nearness = np.exp(-0.5 * ((logs[:, None] - logs) / NEIGHBOURLY) ** 2)
        energies = np.abs(posterior.weights) ** 2 * [self._powers_at(one) for one in posterior.wavenumbers]
        pooled = zip(posterior.wavenumbers, nearness @ energies, nearness @ posterior.freedom(), strict=True)
        for wavenumber, energy, freedom in pooled:
            powers = energy.sum() / max(freedom.sum(), np.finfo(float).tiny)
            for sets, shrinkage in (self.kinds, KIND_SHRINKAGE), (self.groups, GROUP_SHRINKAGE):
                total, decided = np.bincount(sets, energy)[sets], np.bincount(sets, freedom)[sets]
                powers = (total + shrinkage * powers) / (decided + shrinkage)
            learnt[wavenumber] = powers
        return replace(self, powers=learnt)


def _line(lengths: np.ndarray, incidence: sparse.csr_array, wavenumber: float) -> tuple[SuperLU, sparse.csr_matrix]:
    """The wires are lossy lines: I″ + κ²(1 + i DAMPING) I = sources, and none leaves a junction or a free end.

    Sources in the segments are feeds and fields. Those at the nodes move charge, and so drive no current round a
    mesh, which could hardly be seen and would swamp the error of a lattice tower.
    """
    lengths = wavenumber * lengths
    # Each node holds the charge of half the length that meets at it.
    slopes = incidence.T.multiply((abs(incidence) @ lengths / 2) ** -0.5)
    equation = slopes @ slopes.T - sparse.diags((1 + 1j * DAMPING) * lengths)
    drives = sparse.hstack([sparse.diags(np.sqrt(lengths)), slopes])
    return splu(sparse.csc_matrix(equation, dtype=complex)), sparse.csr_matrix(drives)


class OnWires(Space):
    """There is one dipole on each of the `parts`, and `counts` (S,) says how many parts each segment has.

    The wires settle the cube. A stated spacing is the longest that a part may be.
    """

    def __init__(self, stated: Domain, wavelength: float) -> None:
        wires = stated.support
        assert isinstance(wires, Wires)
        for step in [stated.spacing] if stated.spacing else wavelength * np.array(STEPS):
            counts = np.ceil(wires.lengths / step)
            if counts.sum() <= FEW_PARTS:
                break
        if counts.sum() > MOST_PARTS:
            raise InputError(
                f"the wires are {wires.lengths.sum() / wavelength:,.0f} wavelengths long and need {counts.sum():,.0f} "
                f"points, and the limit is {MOST_PARTS:,}: check the deck's unit (a GS card scales it to metres), or "
                "give fewer segments, a wider --spacing or lower --frequencies"
            )
        self.counts = counts.astype(int)
        # The parts of one segment are out of place together.
        self.scatter = wires.scatter * float(np.sqrt(counts.mean()))
        self.parts = wires.divided(self.counts)
        self.domain = stated.holding(
            self.parts.centers, Cube.around(wires.segments.reshape(-1, 3), MARGIN * wavelength)
        )

    @property
    def dipoles(self) -> tuple[np.ndarray, np.ndarray]:
        return self.parts.centers, (self.parts.spans / self.parts.lengths[:, None])[:, None]

    def prior(self, learns: bool) -> Prior:
        parts = self.parts
        if not learns:
            return EvenPrior(parts.centers, parts)
        incidence = parts.incidence(self.domain.ground is not None)
        pieces = np.append(parts.pieces, parts.pieces[incidence.indices[incidence.indptr[:-1]]])
        kinds, line = np.repeat([0, 1], incidence.shape[::-1]), cache(partial(_line, parts.lengths, incidence))
        return WavePrior(parts.centers, parts.spans, line, kinds, 2 * pieces + kinds)

    def currents(self, moments: np.ndarray) -> np.ndarray:
        """From the parts' moments (..., V, 3) to the current at the middle of each segment (..., S)."""
        currents = np.sum(moments * self.parts.spans, axis=-1) / self.parts.lengths**2
        starts = np.cumsum(self.counts) - self.counts
        return np.asarray(currents[..., starts + (self.counts - 1) // 2] + currents[..., starts + self.counts // 2]) / 2
