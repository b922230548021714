"""The pose of wires, elements or a mesh under which the readings are most probable."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.linalg import aslinearoperator
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from mcviewer.solver.inference import checks, locating
from mcviewer.solver.inference.evidence import NUDGE, Evidence, Model
from mcviewer.solver.inference.learning import rough_fit
from mcviewer.solver.inference.patterns import gram_of
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.inference.real_patterns import expected_size
from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements, SampleRows
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.model.source_model import ELECTRIC
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.operators.forward import FarFieldForward, forward_of
from mcviewer.solver.pulse import pulse
from mcviewer.solver.sources.directions import at_most, spread_evenly
from mcviewer.solver.spaces.space import Space

# Matrices serve a model of up to so many patterns. Its modes are kept down to this share of its power.
MOST_PATTERNS, FAINTEST_MODE = 1200, 1e-7
# The search keeps the modes down to this share, and merges points within this share of a wavelength and of the radius.
ROUGH_MODE, CELL = 1e-4, 0.12
# The readings that the search takes and those that the last steps take, at least and for each mode, at so many
# frequencies.
ROUGH_READINGS, READINGS, BY_MODE, FREQUENCIES = 240, 900, 3, 3
# The search ranks its starts under the first of these noises, as shares of the power, and improves the best under each.
STAGES = (0.3, 16, 3), (0.03, 6, 6), (3e-3, 3, 8)
# No model is trusted to be better than this, or than the second figure without matrices.
LEAST_NOISE, LEAST_ITERATED_NOISE = 2e-5, 3e-3
# A move must gain this much in log evidence, cut the misfit to this share, and shift some point by so many radians.
LEAST_GAIN, LEAST_CUT, LEAST_MOVE = 12.0, 0.985, 0.01
# A mesh's currents make up for less than this many radians. Its coarseness alone can leave the second figure's misfit.
LEAST_MESH_MOVE, MESH_MISFIT = 0.1, 0.025
# A known current that misses this share of the field is far from its pose.
LOST = 0.45
# A pose that misses this share of the field must leave only noise.
UNEXPLAINED = 0.15
# A far pose must gain this much more for each reading than a near one. A pose is good if it leaves no more signal.
LEAST_LEAD, HARMLESS = 0.035, 0.01
# The antenna is sought this many wavelengths beyond its own radius, in an image of at most so many points a side.
REACH, IMAGE_POINTS = 1.6, 40
# A large mesh's currents make up for a small move, and its search is dear. It stays if a rough fit misses under this.
ROUGH_MISFIT = 0.18
# A model that comes within this many wavelengths of a ground stands on it.
GROUNDED = 0.01


@dataclass(frozen=True, eq=False)
class Alignment:
    """Other poses fit as well if it `has_twins`. It `may_be_mirrored` if the other time convention needs no move."""

    pose: Pose
    has_twins: bool = False
    may_be_mirrored: bool = False


def find_pose(samples: Measurements | Scan, space: Space, design: Dipoles | None) -> Alignment | None:
    """None if the source space is no model of an antenna, or if the data need no move."""
    support, wavelength = space.domain.support, 2 * np.pi / float(samples.distinct_wavenumbers[-1])
    if not isinstance(support, Wires | Boxes | Surface):
        return None
    if isinstance(support, Surface) and not uses_matrices(space, 2 * np.pi / wavelength):
        problem = Problem.of(locating.middle_frequency(samples), space)
        if rough_fit(problem, 1).solutions[0].residual < ROUGH_MISFIT**2 * problem.frequencies[0].energy:
            return None
    lowest = support.segments[..., 2].min() if isinstance(support, Wires) else space.domain.box[0, 2]
    return Aligner(samples, space, design, lowest < GROUNDED * wavelength).find()


def uses_matrices(space: Space, wavenumber: float) -> bool:
    count = expected_size(wavenumber, space.domain.box)
    return (count if space.dipoles is None else min(count, space.dipoles[1][..., 0].size)) <= MOST_PATTERNS


def leading_modes(samples: SampleRows, space: Space) -> tuple[Model, np.ndarray]:
    """The model in the modes that radiate most, in any direction or to these probes; and their shares of the power."""
    prior, domain, wavenumber = space.prior(True), space.domain, float(samples.wavenumbers[0])
    points, root = prior.points, aslinearoperator(prior.root(wavenumber))
    if root.shape[1] == 1:
        return Model(samples, domain, points, root.matmat(np.ones((1, 1)))), np.ones(1)
    if not uses_matrices(space, wavenumber):
        return Model(samples, domain, points, root), np.empty(0)
    count = min(sphere.degree_of(wavenumber * sphere.radius_of(points)) ** 2, root.shape[1], MOST_PATTERNS // 3) + 20
    forwards = [FarFieldForward(spread_evenly(count), wavenumber, None, domain.sources or ELECTRIC)]
    some = [forward_of(at_most(samples, count), domain.ground, domain.sources)] if isinstance(samples, Scan) else []
    seen = [
        root.rmatmat(np.nan_to_num(one.columns(points)).reshape(root.shape[0], -1).conj()) for one in (*forwards, *some)
    ]
    joined = np.hstack([part / np.linalg.norm(part) for part in seen])
    is_tall = joined.shape[0] > joined.shape[1]
    powers, axes = np.linalg.eigh(gram_of([joined if is_tall else joined.conj().T]))
    kept = np.flatnonzero(powers > FAINTEST_MODE)[::-1]
    modes = joined @ (axes[:, kept] / np.sqrt(powers[kept])) if is_tall else axes[:, kept]
    return Model(samples, domain, points, np.asarray(root.matmat(modes))), powers[kept]


class Aligner:
    """A `design` is the current that the drawing should carry. It spares a search, and names symmetric parts."""

    def __init__(self, samples: SampleRows, space: Space, design: Dipoles | None, on_ground: bool) -> None:
        """A model that stands `on_ground` keeps its height."""
        self._parts = [part for part in samples.by_frequency() if part.values.any()]
        self._space, self._design, self._middle = space, design, self._parts[len(self._parts) // 2]
        self._wavenumber = float(self._middle.wavenumbers[0])
        self._whole, self._powers = leading_modes(self._middle, space)
        points = self._whole.points
        self._center = points.mean(axis=0)
        self._radius = max(float(np.linalg.norm(points - self._center, axis=1).max()), 0.3 / self._wavenumber)
        self._is_free = np.array([0, 0, 1, 1, 1, not on_ground] if space.domain.ground else [1] * 6, bool)
        self._least_noise = LEAST_NOISE if len(self._powers) else LEAST_ITERATED_NOISE

    def find(self) -> Alignment | None:
        """None if the data need no move."""
        drawn = Evidence([self._thinned(self._whole, READINGS)], Setup(), self._least_noise)
        # So small a misfit may be that of the probe's own model, which a move would follow.
        has_probe = isinstance(self._middle, Scan) and self._middle.probe is not None
        if has_probe and drawn.misfit < HARMLESS and self._is_good(drawn):
            return None
        if isinstance(self._space.domain.support, Surface) and drawn.misfit < MESH_MISFIT:
            return None
        found = [self._improved(drawn, 10)]
        if not self._is_good(found[0]):
            found += self._search(drawn, found[0])
        lead = max(LEAST_GAIN, LEAST_LEAD * drawn.count)
        best = min(found, key=lambda one: one.cost)
        best = found[0] if found[0].cost < best.cost + lead else best
        is_moved = drawn.cost >= best.cost + LEAST_GAIN and best.misfit <= LEAST_CUT * drawn.misfit
        # A model that explains the data in no pose has a part missing, and would only be moved towards that.
        is_moved = is_moved and (best.misfit < UNEXPLAINED or self._is_good(best))
        if (designed := self._by_design(drawn, found, best.misfit, is_moved)) is not None:
            return None if designed.is_identity else self._nearest_twin(designed, drawn)
        if not is_moved:
            return None
        twins = self._twins(best, lead)
        best = min(twins, key=lambda one: self._distance(one.setup.pose))
        if (by_design := min(twins, key=self._departure)) and self._departure(by_design) < self._departure(best) / 2:
            best = by_design
        places = np.unique(np.linspace(0, len(self._parts) - 1, FREQUENCIES).round().astype(int))
        others = [self._parts[n] for n in places if self._parts[n] is not self._middle]
        models = [self._thinned(leading_modes(part, self._space)[0], READINGS) for part in others]
        pose = self._improved(replace(best, models=[*best.models, *models]), 6, 0.1).setup.pose
        least = LEAST_MESH_MOVE if isinstance(self._space.domain.support, Surface) else LEAST_MOVE
        if self._distance(pose) * self._wavenumber < least:
            return None
        samples = drawn.models[0].samples
        mirrored = replace(drawn, models=[replace(drawn.models[0], samples=samples.with_values(samples.values.conj()))])
        return Alignment(pose, len(twins) > 1, mirrored.cost < best.cost + lead < drawn.cost)

    def rigid_pose(self, start: Pose) -> Pose:
        """For a space of one current. The search goes beyond the `start` only if most of the field is missed there."""
        rough = self._merged(self._whole)
        model = replace(rough, samples=self._thinned(self._whole, READINGS).samples)
        best = self._improved(Evidence([model], Setup(start), LEAST_NOISE), 10)
        for starts in self._starts()[:2] if best.misfit > LOST else ():
            tried = (self._improved(replace(best, setup=one.setup), 10) for one in self._descended(rough, starts))
            if (best := min(best, *tried, key=lambda one: one.cost)).misfit <= LOST:
                break
        return best.setup.pose

    def nudges(self, pose: Pose) -> list[Pose]:
        """A small step from the pose, in each way that it is free to move."""
        return [self._moved(Setup(pose), NUDGE * step).pose for step in np.eye(int(self._is_free.sum()))]

    def _nearest_twin(self, pose: Pose, drawn: Evidence) -> Alignment:
        """Of the poses in which the design fits alike, if this one is far from the drawing."""
        if self._distance(pose) < self._radius / 2:
            return Alignment(pose)
        turned = (turn.then(pose) for turn in self._symmetries())
        limit = 1.05 * self._departure(replace(drawn, setup=Setup(pose)))
        nearer = sorted((one for one in turned if self._distance(one) < 0.9 * self._distance(pose)), key=self._distance)
        twin = next((one for one in nearer if self._departure(replace(drawn, setup=Setup(one))) < limit), None)
        return Alignment(twin or pose, twin is not None)

    def _by_design(self, drawn: Evidence, found: list[Evidence], noise: float, searches: bool) -> Pose | None:
        """A pose in which the design's own currents explain the data, if there is one. Free currents are less exact."""
        if self._design is None or not self._design.has(self._wavenumber):
            return None
        moments = self._design.moments[self._design.place_of(self._wavenumber)]
        model = replace(drawn.models[0], points=self._design.points, root=moments.reshape(-1, 1))
        rigid, rough = replace(drawn, models=[model]), self._merged(model)
        tried = [self._improved(replace(rigid, setup=one.setup), 10) for one in (drawn, *self._distinct(found)[:3])]
        for starts in self._starts() if searches else ():
            if min(one.misfit for one in tried) < 1.2 * noise + HARMLESS:
                break
            tried += [self._improved(replace(rigid, setup=one.setup), 10) for one in self._descended(rough, starts)]
        if (best := min(tried, key=lambda one: one.cost)).misfit > 1.2 * noise + HARMLESS:
            return None
        # A design is never exact, and a move must do more than make up for that.
        if rigid.misfit**2 < best.misfit**2 * (1 + LEAST_GAIN / best.count) + (HARMLESS / 2) ** 2:
            return Pose()
        alike = [one.setup.pose for one in tried if one.cost < best.cost + LEAST_GAIN]
        return min(alike, key=self._distance)

    def _thinned(self, model: Model, count: int) -> Model:
        if not isinstance(model.root, np.ndarray):
            return model
        count = max(count, BY_MODE * model.root.shape[1]) * len(model.samples) // len(model.readings)
        return replace(model, samples=at_most(model.samples, count))

    def _moved(self, setup: Setup, step: np.ndarray) -> Setup:
        whole = np.zeros(6)
        whole[self._is_free] = step / self._wavenumber
        turn = Rotation.from_rotvec(whole[:3] / self._radius).as_matrix()
        return Setup(setup.pose.then(Pose.about(setup.pose.of(self._center), turn, whole[3:])))

    def _improved(self, evidence: Evidence, rounds: int, enough: float = 1.0) -> Evidence:
        return evidence.improved(self._moved, int(self._is_free.sum()), rounds, enough)

    def _distance(self, pose: Pose) -> float:
        return float(np.sqrt(np.mean(np.sum((pose.of(self._whole.points) - self._whole.points) ** 2, axis=1))))

    def _departure(self, evidence: Evidence) -> float:
        """The share of the readings that the design's own currents miss in this pose, whatever drives them."""
        if self._design is None or not self._design.has(self._wavenumber):
            return np.inf
        model, place = evidence.models[0], self._design.place_of(self._wavenumber)
        wanted = replace(model, points=self._design.points).predicted(evidence.setup, self._design.moments[place])
        likeness = abs(np.vdot(wanted, model.readings)) ** 2 / (np.vdot(wanted, wanted).real * len(wanted) + 1e-300)
        return float(np.sqrt(max(1 - likeness, 0)))

    def _is_as_designed(self, evidence: Evidence) -> bool:
        return self._departure(evidence) < 1.2 * evidence.misfit + HARMLESS

    def _is_good(self, evidence: Evidence) -> bool:
        """Whether its residual is noise. A small antenna can imitate any pose, but only with currents that cancel."""
        model, part = evidence.models[0], evidence.parts[0]
        if np.isfinite(self._departure(evidence)):
            return self._is_as_designed(evidence) and evidence.misfit < 0.5
        pose, forward = evidence.setup.pose, model.forward(Setup())[0]
        wavenumbers, ground = np.array([self._wavenumber]), model.domain.ground
        dipoles = Dipoles.of_stacked(wavenumbers, model.points, part.moments[None], ground, model.domain.sources)
        measured = model.samples.with_values(forward.values(model.readings))
        residual = checks.residual_of(measured, forward.values(model.readings - part.misses), pose.of_dipoles(dipoles))
        is_natural = part.variance < 1.3 * evidence.misfit**2 + HARMLESS**2
        return residual.signal < HARMLESS and residual.misfit < 0.5 and is_natural

    def _merged(self, model: Model) -> Model:
        """With fewer points and readings, for the search."""
        root = np.asarray(model.root).reshape(len(model.points), self._space.components, -1)
        cell = CELL * min(2 * np.pi / self._wavenumber, 2 * self._radius)
        cells, numbers = np.unique(np.floor(model.points / cell), axis=0, return_inverse=True)
        merged, points, numbers = (
            np.zeros((len(cells), *root.shape[1:]), complex),
            np.zeros(cells.shape),
            numbers.ravel(),
        )
        np.add.at(merged, numbers, root)
        np.add.at(points, numbers, model.points / np.bincount(numbers)[numbers, None])
        return self._thinned(replace(model, points=points, root=merged.reshape(-1, root.shape[2])), ROUGH_READINGS)

    def _search(self, drawn: Evidence, near: Evidence) -> list[Evidence]:
        """From more and more starts, until one ends well."""
        pulse("finding where the antenna stood")
        found: list[Evidence] = []
        rough = self._whole
        if isinstance(rough.root, np.ndarray):
            rough = self._merged(replace(rough, root=rough.root[:, self._powers > ROUGH_MODE]))
        for starts in self._starts():
            ends = self._descended(rough, starts)
            found += [self._improved(replace(drawn, setup=one.setup), 10) for one in ends]
            best = min(found, key=lambda one: one.cost)
            # A second search that ends where the first did, or where the drawing does, has found the best there is.
            ties = [one for one in (near, *found[: -len(ends)]) if abs(one.cost - best.cost) < LEAST_GAIN]
            if self._is_good(best) or (ties and best.misfit < 0.2) or not len(self._powers):
                break
        return found

    def _descended(self, model: Model, starts: list[Pose]) -> list[Evidence]:
        """The best of the poses to which these lead, as the noise is lowered."""
        tried = [Evidence([model], Setup(pose), STAGES[0][0]) for pose in starts]
        for noise, count, rounds in STAGES:
            tried = sorted(tried, key=lambda one: one.cost)[: count if len(self._powers) else 1 + count // 6]
            tried = [self._improved(replace(one, least_noise=noise), rounds) for one in tried]
        best = min(tried, key=lambda one: one.cost)
        return self._distinct([one for one in tried if one.cost < best.cost + 0.3 * best.count])

    def _distinct(self, found: list[Evidence]) -> list[Evidence]:
        kept: list[Evidence] = []
        for one in found:
            gaps = (self._distance(one.setup.pose.then(other.setup.pose.inverse)) for other in kept)
            if min(gaps, default=np.inf) > 0.1 * min(self._radius, 2 * np.pi / self._wavenumber):
                kept.append(one)
        return kept

    def _starts(self) -> list[list[Pose]]:
        """The model's axes on those of the readings' image, in every order; and then turns and places at random."""
        (center, axes), random = self._image(), np.random.default_rng(0)
        if self._space.domain.ground is None:
            own = _principal_axes(self._whole.points, None)
            turns = list(axes @ Rotation.create_group("O").as_matrix() @ own.T)
            more = [
                Rotation.random(random_state=n).as_matrix() @ Rotation.create_group("I").as_matrix() for n in range(3)
            ]
        else:
            headings = np.outer(np.arange(24) * np.pi / 12, [0, 0, 1])
            turns, more = (
                list(Rotation.from_rotvec(headings).as_matrix()),
                [Rotation.from_rotvec(headings + np.array([0, 0, 0.13])).as_matrix()] * 3,
            )
        shift, spread = (
            (center - self._center) * self._is_free[3:],
            self._is_free[3:] * min(self._radius / 2, 3 / self._wavenumber),
        )
        first = [Pose.about(self._center, turn, shift) for turn in (np.eye(3), *turns)]
        later = [
            [
                Pose.about(self._center, turn, shift + scatter * spread * random.normal(size=3))
                for turn in (*some, *turns)
                for scatter in (0.5, 1)
            ]
            for some in more
        ]
        return [first, *later]

    def _image(self) -> tuple[np.ndarray, np.ndarray]:
        """The centre and the principal axes of the back-projected power."""
        model, wavelength = self._thinned(self._whole, READINGS), 2 * np.pi / self._wavenumber
        reach = float(np.linalg.norm(self._center)) + self._radius + REACH * wavelength
        reach = min(reach, 2 * self._radius + 2 * REACH * wavelength)
        line = np.linspace(-reach, reach, min(int(6 * reach / wavelength) + 2, IMAGE_POINTS))
        places = self._center + np.stack(np.meshgrid(line, line, line), axis=-1).reshape(-1, 3)
        places = places[np.linalg.norm(places - self._center, axis=1) <= reach]
        if model.domain.ground is not None:
            places = places[places[:, 2] >= 0]
        gaps = np.ones(len(places))
        if isinstance(model.samples, Scan):
            tree = KDTree(model.samples.probes)
            gaps = tree.query(places)[0]
            is_clear = gaps > 0.3 * tree.query(self._center)[0]
            places, gaps = places[is_clear], gaps[is_clear]
        powers = np.sum(np.abs(model.forward(Setup())[0].adjoint(places, model.readings)) ** 2, axis=1)
        weights = (powers / powers.max() - 0.2).clip(0)
        return np.average(places, axis=0, weights=weights), _principal_axes(places, weights)

    def _symmetries(self) -> list[Pose]:
        """The turns that take the model into itself, or nearly so."""
        points, own = self._whole.points, _principal_axes(self._whole.points, None).T
        angles = np.arange(1, 120) * np.pi / 60
        if self._space.domain.ground is None:
            spins = Rotation.from_rotvec((own[:, None] * angles[:, None]).reshape(-1, 3))
            # Where two of the model's axes are alike, its half turns may lie about any axis between them.
            between = [Rotation.from_rotvec(np.outer(angles[:60] / 2, own[n])).apply(own[n - 1]) for n in range(3)]
            turns = Rotation.concatenate([spins, Rotation.from_rotvec(np.pi * np.vstack(between))])
        else:
            turns = Rotation.from_rotvec(np.outer(angles, [0, 0, 1]))
        tree, poses = KDTree(points), [Pose.about(self._center, turn) for turn in turns.as_matrix()]
        some, step = points[:: 1 + len(points) // 200], float(np.median(tree.query(points, [min(2, len(points))])[0]))
        gaps = np.array([np.sqrt(np.mean(tree.query(pose.of(some))[0] ** 2)) for pose in poses])
        return [poses[n] for n in np.argsort(gaps) if gaps[n] < 0.5 * step + 0.04 * self._radius]

    def _twins(self, best: Evidence, lead: float) -> list[Evidence]:
        """This pose, and those that fit as well since the model is symmetric, or nearly so."""
        alike = self._symmetries()
        tried = self._distinct([best, *(replace(best, setup=Setup(pose.then(best.setup.pose))) for pose in alike)])
        # Of a round model's many, those count that lie nearest to the drawing or come nearest to the design.
        nearest = sorted(tried[1:], key=lambda one: self._distance(one.setup.pose))[:4]
        tried = [
            self._improved(one, 4) for one in self._distinct([*nearest, *sorted(tried[1:], key=self._departure)[:3]])
        ]
        least = min(one.cost for one in (best, *tried))
        return self._distinct([one for one in (best, *tried) if one.cost < least + lead])


def _principal_axes(points: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """As the columns of a rotation."""
    axes = np.linalg.eigh(np.cov(points.T, aweights=weights, bias=True).reshape(3, 3))[1]
    return np.asarray(axes * np.linalg.det(axes))
