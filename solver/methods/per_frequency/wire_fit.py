"""The current on known wires at one frequency, as a linear model with a Gaussian prior."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from mcviewer.solver.errors import InputError
from mcviewer.solver.methods.per_frequency.noise import gaussians
from mcviewer.solver.model.measurements import SampleRows
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.operators.forward import forward_of

# Samples are taken in runs whose columns hold about this many numbers.
NUMBERS_AT_ONCE = 2**22
# A current that radiates less than this share of the power of the strongest segment is lost in rounding.
SILENT = 1e-11
# The residual is sought at so many points round the wires, which scatter by this many wavelengths.
PROBES, PROBE_SCATTER = 60, 0.25
# A wave on a wire falls by e in about half a wavelength: the prior favours standing waves, and insists on none.
DAMPING = 0.7


class Radiation:
    """The samples, scaled by `scale` to unit power and reduced to the modes that the wires can radiate.

    `values` (N,) = `matrix` (N, S) × currents + noise. The other of the `count` readings hold the energy `rest`.
    """

    def __init__(self, samples: SampleRows, wires: Wires, ground: Ground | None) -> None:
        self._wires, self._forward = wires, forward_of(samples, ground)
        self.wavenumber, self.count = self._forward.wavenumber, self._forward.count
        readings = self._forward.readings(samples.values)
        peak = np.abs(readings).max()
        self.scale = float(peak * np.linalg.norm(readings / peak) / np.sqrt(self.count))
        self._readings = readings / self.scale
        gram, projection = self._normal_equations(samples.values)
        if not gram.diagonal().real.max() > 0:
            raise InputError("the wires radiate nothing towards the samples; check the support and the ground")
        factor, order, rank, _ = linalg.lapack.zpstrf(gram, SILENT * gram.diagonal().real.max(), overwrite_a=True)
        factor, order = np.triu(factor[:rank]), order - 1
        self.matrix = factor[:, np.argsort(order)]
        self.values = linalg.solve_triangular(factor[:, :rank], projection[order[:rank]], trans="C")
        self.rest = max(self.count - float(np.vdot(self.values, self.values).real), 0.0)

    def _normal_equations(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The upper triangle of AᴴA, and Aᴴy."""
        centers, spans, count = self._wires.centers, self._wires.spans, len(self._wires)
        gram, projection = np.zeros((count, count), complex, order="F"), np.zeros(count, complex)
        for rows in np.array_split(np.arange(len(values)), 1 + self.count * count // NUMBERS_AT_ONCE):
            forward = self._forward.select(rows)
            columns = np.concatenate(
                [(spans[run, None] @ forward.columns(centers[run]))[:, 0] for run in forward.batches(count)]
            )
            gram = linalg.blas.zherk(1, columns.T, 1, gram, trans=2, overwrite_c=True)
            projection += (columns @ forward.readings(values[rows]).conj()).conj() / self.scale
        return gram, projection

    def misplacement_variance(self, currents: np.ndarray, scatter: np.ndarray) -> float:
        """The energy of the field's error, if each part is out of place by its own `scatter`.

        It may all lie in one mode. With less noise than this, large ripples in the current would be fitted to it.
        """
        return float(np.linalg.norm(self.matrix * (self.wavenumber * scatter * currents)) ** 2)

    def stray_variance(self, currents: np.ndarray) -> float:
        """The variance of the white noise that would look as much like a source near the wires as the residual does.

        For noise that is its own variance. A wire out of place, or an echo, is smooth and does not average out.
        """
        forward, centers, random = self._forward, self._wires.centers, np.random.default_rng(0)
        residual = self._readings - forward.apply(centers, currents[:, None] * self._wires.spans)
        points = random.normal(random.choice(centers, PROBES), PROBE_SCATTER * 2 * np.pi / self.wavenumber)
        matched = energy = 0.0
        for run in forward.batches(PROBES):
            columns = forward.columns(points[run])
            matched += np.linalg.norm(columns @ residual.conj()) ** 2
            energy += np.linalg.norm(columns) ** 2
        return float(matched / energy)


class Prior:
    """The current that white sources drive: `operator` × currents = `drives` × sources.

    Each source has one of the `kinds` and lies on one of the `pieces`, and those that share both have one power.
    """

    def __init__(
        self, operator: sparse.spmatrix, drives: sparse.spmatrix, kinds: np.ndarray, pieces: np.ndarray
    ) -> None:
        self._factors, self._drives = splu(sparse.csc_matrix(operator, dtype=complex)), sparse.csr_matrix(drives)
        self.kinds, self.groups = kinds, 2 * pieces + kinds

    @classmethod
    def plain(cls, wires: Wires) -> "Prior":
        """White along the wires, with one power for all."""
        alike = np.zeros(len(wires), int)
        return cls(
            sparse.identity(len(wires)), sparse.diags((wires.lengths / wires.lengths.mean()) ** -0.5), alike, alike
        )

    @classmethod
    def of_waves(cls, wires: Wires, has_ground: bool, wavenumber: float) -> "Prior":
        """The wires are lossy lines: I″ + κ²(1 + i DAMPING) I = sources, and none leaves a junction or a free end.

        Sources in the segments are feeds and fields. Those at the nodes move charge, and so drive no current round a
        mesh, which could hardly be seen and would swamp the error of a lattice tower.
        """
        lengths, incidence = wavenumber * wires.lengths, wires.incidence(has_ground)
        # Each node holds the charge of half the length that meets at it.
        slopes = incidence.T.multiply((abs(incidence) @ lengths / 2) ** -0.5)
        operator = slopes @ slopes.T - sparse.diags((1 + 1j * DAMPING) * lengths)
        pieces = np.append(wires.pieces, wires.pieces[incidence.indices[incidence.indptr[:-1]]])
        kinds = np.repeat([0, 1], slopes.shape)
        return cls(operator, sparse.hstack([sparse.diags(np.sqrt(lengths)), slopes]), kinds, pieces)

    def currents(self, sources: np.ndarray) -> np.ndarray:
        return np.asarray(self._factors.solve(self._drives @ sources))

    def seen_through(self, matrix: np.ndarray) -> np.ndarray:
        """From a matrix that takes currents to one that takes sources. The operator is symmetric."""
        return np.asarray((self._drives.T @ self._factors.solve(matrix.T)).T)


class Fit:
    """The sources have the variances `powers`, and the noise has `variance`. `update` follows a change in them."""

    def __init__(self, radiation: Radiation, prior: Prior, variance: float) -> None:
        self.radiation, self.prior, self.variance = radiation, prior, variance
        self._matrix = prior.seen_through(radiation.matrix)
        self.powers = np.full(len(prior.kinds), radiation.count / np.linalg.norm(self._matrix) ** 2)
        self.update()

    def update(self) -> None:
        """Find the likeliest `sources`, and the `freedom` of each: the share of it that the data decide."""
        roots = np.sqrt(self.powers)
        scaled = self._matrix * roots
        covariance = linalg.blas.zherk(1, scaled, lower=True)
        covariance[np.diag_indices_from(covariance)] += self.variance + 1e-14 * covariance.trace().real
        self._root = linalg.cholesky(covariance, lower=True, check_finite=False)
        whitened = linalg.solve_triangular(self._root, scaled, lower=True, check_finite=False)
        values = linalg.solve_triangular(self._root, self.radiation.values, lower=True, check_finite=False)
        self.sources = roots * (values.conj() @ whitened).conj()
        self.freedom = np.sum(whitened.real**2 + whitened.imag**2, axis=0)

    def white_variance(self) -> float:
        """The noise that the residual implies, if it is white."""
        radiation = self.radiation
        residual = np.linalg.norm(radiation.values - self._matrix @ self.sources) ** 2 + radiation.rest
        return float(residual / max(radiation.count - self.freedom.sum(), 1.0))

    def currents(self) -> np.ndarray:
        return self.prior.currents(self.sources)

    def departures(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Draws from the posterior, less its mean (count, S): the errors made on data drawn from the prior."""
        sources = np.sqrt(self.powers)[:, None] * gaussians(random, len(self.powers), count)
        values = self._matrix @ sources + np.sqrt(self.variance) * gaussians(random, len(self._matrix), count)
        found = self.powers[:, None] * (self._matrix.conj().T @ linalg.cho_solve((self._root, True), values))
        return self.prior.currents(sources - found).T
