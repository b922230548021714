"""An antenna's figures at one frequency. docs/reference/metrics.md defines each."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import transverse_bases
from mcviewer.solver.model.surroundings import HORIZON
from mcviewer.solver.scoring.lobes import FLOOR, Lobes, unit
from mcviewer.solver.scoring.sight import Sight

# No ratio is given beyond this, so a perfectly linear polarization has this axial ratio.
LIMIT_DB = 60.0
HALF_POWER_DB = 10 * np.log10(2)
# Below this ratio of the axes, a field is nearer to a circular polarization than to a linear one.
CIRCULAR = 1 + np.sqrt(2)
# A beam is a ring if it varies by less than this round an axis, and a side lobe in a cut stands out by this.
RIPPLE_DB, DIP_DB = 1.0, 0.5
# In degrees: a ring's axis this near to z is vertical, and a beam this near to the zenith has no azimuth to speak of.
UPRIGHT, OVERHEAD = 2.0, 10.0
# The directivity rests on unmeasured directions if they hold this share of the power, or of the sphere.
UNMEASURED_SHARE = 0.02
# A cut has this many points for each spherical harmonic, and the main beam's mesh has these spokes and steps.
CUT_POINTS, SPOKES, STEPS = 24, 16, 32
UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Cut:
    """A full turn with the beam in the middle. `angles` are in degrees, and `levels` in decibels from the peak.

    A level is NaN in a direction that does not count. `vouched` marks those that the data vouch for.
    """

    name: str
    angle_name: str
    angles: np.ndarray
    levels: np.ndarray
    vouched: np.ndarray


@dataclass(frozen=True, eq=False)
class Beam:
    """An antenna's figures at one frequency. One that is not defined is None.

    `unmeasured` names those that rest on directions which were not measured. The two beamwidths are those of the two
    `cuts`. `phase_center` is in the data's own lengths. `polarization` is "linear", "right-hand" or "left-hand".
    """

    wavenumber: float
    directivity_dbi: float | None = None
    beam_theta_deg: float | None = None
    beam_phi_deg: float | None = None
    beamwidth_e_deg: float | None = None
    beamwidth_h_deg: float | None = None
    side_lobe_db: float | None = None
    front_to_back_db: float | None = None
    axial_ratio_db: float | None = None
    cross_polar_db: float | None = None
    phase_center: tuple[float, ...] | None = None
    polarization: str | None = None
    unmeasured: tuple[str, ...] = ()
    cuts: tuple[Cut, ...] = field(default=(), repr=False)


# A figure, and whether the data vouch for all the directions that it rests on.
Figure = tuple[float | None, bool]


def _decibels(power: float, reference: float) -> float:
    return float(np.clip(10 * np.log10(max(power, 1e-300) / max(reference, 1e-300)), -LIMIT_DB, LIMIT_DB))


def _turned(direction: np.ndarray, axis: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    return np.asarray(Rotation.from_rotvec(np.outer(np.radians(degrees), axis)).apply(direction))


def _summits(levels: np.ndarray) -> np.ndarray:
    """The rows of a cut's maxima that a dip parts from its middle."""
    middle, filled = len(levels) // 2, np.nan_to_num(levels, nan=-np.inf)
    lowest = np.concatenate([np.fmin.accumulate(levels[middle::-1])[:0:-1], np.fmin.accumulate(levels[middle:])])
    turn = np.concatenate([filled[-2:-1], filled, filled[1:2]])
    return np.flatnonzero((filled >= np.maximum(turn[:-2], turn[2:])) & (filled >= lowest + DIP_DB))


def beam_of(dipoles: Dipoles, sight: Sight | None = None) -> Beam:
    """Of dipoles with one frequency."""
    wavenumber = float(dipoles.wavenumbers[0])
    if not (dipoles.stacked().any() and np.isfinite(dipoles.stacked()).all()):
        return Beam(wavenumber)
    lobes = Lobes(dipoles, sight or Sight())
    return _Survey(lobes).beam() if lobes.powers.any() else Beam(wavenumber)


class _Survey:
    def __init__(self, lobes: Lobes) -> None:
        self.lobes, self.vouches, self.over_ground = lobes, lobes.sight.vouches, lobes.ground is not None
        self.toward, self.peak, _ = lobes.peak
        self.theta, self.phi = (float(np.degrees(angle)) for angle in sphere.angles_of(self.toward))
        self.ring_axis = self._ring_axis()
        self.has_azimuth = self.over_ground and self.theta > OVERHEAD
        # The polarization ellipse: at the phase that makes E·E real, the real part is its major axis.
        at_peak = lobes.field(self.toward)
        at_peak = at_peak * np.exp(-0.5j * np.angle(at_peak @ at_peak))
        self.major = unit(at_peak.real)
        self.roundness = float(at_peak.imag @ np.cross(self.toward, self.major) / np.linalg.norm(at_peak.real))
        self.is_circular = abs(self.roundness) > 1 / CIRCULAR
        whole = 2 * np.pi if self.over_ground else 4 * np.pi
        self.sees_all = bool(lobes.weights[lobes.vouched].sum() > (1 - UNMEASURED_SHARE) * whole)

    def _ring_axis(self) -> np.ndarray | None:
        """The axis of an omnidirectional or a conical beam. It is a principal axis of the power, if there is one."""
        lobes = self.lobes
        flat = lobes.directions.reshape(-1, 3)
        inertia = flat.T @ (flat * (lobes.powers * lobes.weights).reshape(-1, 1))
        axes = np.vstack([UP, np.linalg.eigh(inertia)[1].T])
        axes *= np.where(axes @ self.toward < 0, -1, 1)[:, None]
        rings = np.array([[axis, *_turned(self.toward, axis, np.arange(1, 24) * 15.0)] for axis in axes])
        is_high = lobes.power(rings) > self.peak * 10 ** (-RIPPLE_DB / 10)
        for axis, high, counts in zip(axes, is_high, lobes.counts(rings), strict=True):
            if not high[0] and counts[1:].mean() > 0.4 and high[1:][counts[1:]].all():
                return np.asarray(axis)
        return None

    def _planes(self) -> list[tuple[str, str, np.ndarray, float]]:
        """For each cut: its name, its angle's, the axis about which it turns, and the beam's angle. E's comes first."""
        toward, off = self.toward, "from the beam"
        if self.has_azimuth:
            planes = [("Elevation", "θ", unit(np.cross(UP, toward)), self.theta), ("Azimuth", "φ", UP, self.phi)]
        elif (axis := self.ring_axis) is not None:
            planes = [("Across the ring", off, unit(np.cross(axis, toward)), 0.0), ("Round the ring", off, axis, 0.0)]
        elif not self.is_circular:
            axes = np.cross(toward, _signed(self.major)), np.cross(toward, _signed(np.cross(toward, self.major)))
            return [("E-plane", off, axes[0], 0.0), ("H-plane", off, axes[1], 0.0)]
        else:
            is_polar = min(self.theta, 180 - self.theta) < OVERHEAD
            along = np.eye(3)[0] if is_polar else -UP
            first = unit(np.cross(toward, along))
            names = ("x-plane", "y-plane") if is_polar else ("θ-plane", "φ-plane")
            return [(names[0], off, first, 0.0), (names[1], off, np.cross(toward, first), 0.0)]
        return planes[::-1] if not self.is_circular and abs(self.major @ planes[0][2]) > 0.5**0.5 else planes

    def _width(self, cut: Cut, path: np.ndarray) -> Figure:
        """A ground ends a beam at the horizon. A side that was not seen leaves its width open."""
        middle, width, vouched = len(path) // 2, 0.0, True
        for rows in np.arange(middle, len(path)), np.arange(middle, -1, -1):
            amplitudes = 10 ** (cut.levels[rows] / 20)
            if not (end := int(np.argmin(amplitudes >= 0.5**0.5))):
                return None, True
            if np.isfinite(amplitudes[end]):
                width += end - (0.5**0.5 - amplitudes[end]) / (amplitudes[end - 1] - amplitudes[end])
            elif self.over_ground and path[rows[end], 2] < HORIZON:
                above, below = path[rows[end - 1 : end + 1], 2]
                width += end - 1 + above / (above - below)
            else:
                return None, False
            vouched &= bool(cut.vouched[rows[:end]].all())
        return float(width * (cut.angles[1] - cut.angles[0])), vouched

    def _side_lobe(self, cuts: list[Cut], paths: np.ndarray, front_to_back: Figure) -> Figure:
        """The cuts are finer than the grid, and tell a narrow first side lobe from the beam's skirt."""
        highest = self.lobes.side_lobe() / self.peak
        for cut, path in zip(cuts, paths, strict=True):
            for row in _summits(cut.levels):
                share = 10 ** (cut.levels[row] / 10)
                if share > highest and cut.vouched[row] and not (share > 0.5 and self.lobes.is_in_main_beam(path[row])):
                    highest = share
        if highest <= FLOOR:
            return None, True
        # A back that no dip parts from the beam may still stand higher than a ripple beside it.
        ratio, is_vouched = front_to_back
        back = -ratio if ratio is not None and is_vouched and ratio > HALF_POWER_DB else -LIMIT_DB
        return max(_decibels(highest, 1), back), self.sees_all

    def _front_to_back(self) -> Figure:
        back = self.toward * (-1, -1, 1) if self.over_ground else -self.toward
        if not self.lobes.counts(back) or (self.over_ground and not self.has_azimuth):
            return None, True
        return _decibels(self.peak, float(self.lobes.power(back))), bool(self.vouches(back))

    def _mesh(self, axes: list[np.ndarray], widths: list[float | None]) -> np.ndarray:
        """Directions [spoke, step, 3] from the peak to a little beyond the half-power outline."""
        turns = np.arange(SPOKES) * 2 * np.pi / SPOKES
        first, second = (
            np.radians(min(width or 120, 120)) * unit(axis - (axis @ self.toward) * self.toward)
            for axis, width in zip(axes, widths, strict=True)
        )
        spokes = np.outer(np.cos(turns), first) + np.outer(np.sin(turns), second)
        rotations = spokes[:, None] * np.linspace(0, 0.7, STEPS)[:, None]
        return np.asarray(Rotation.from_rotvec(rotations.reshape(-1, 3)).apply(self.toward).reshape(rotations.shape))

    def _polarized(self, mesh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The co- and cross-polar field: by Ludwig's third definition about the beam, or his second about an axis."""
        if (axis := UP if self.has_azimuth else self.ring_axis) is None:
            along = self.major - ((mesh @ self.major) / (1 + mesh @ self.toward))[..., None] * (mesh + self.toward)
        else:
            frame = np.vstack([transverse_bases(axis[None])[0], axis])
            bases = transverse_bases(mesh.reshape(-1, 3) @ frame.T) @ frame
            along = ((bases[0] @ self.major) @ bases).reshape(mesh.shape)
        values = self.lobes.field(mesh)
        first, second = np.sum(values * along, axis=-1), np.sum(values * np.cross(mesh, along), axis=-1)
        if not self.is_circular:
            return first, second
        second = 1j * np.sign(self.roundness) * second
        return (first - second) / np.sqrt(2), (first + second) / np.sqrt(2)

    def _phase_center(self, mesh: np.ndarray, co: np.ndarray, within: np.ndarray) -> tuple[float, ...] | None:
        """The point about which the co-polar phase is flattest, in least squares over the main beam."""
        lobes = self.lobes
        start = np.average(lobes.points, axis=0, weights=np.sum(np.abs(lobes.moments) ** 2, axis=1))
        offsets = lobes.wavenumber * (mesh - self.toward)
        phases = np.unwrap(np.angle(co / co[0, 0] * np.exp(1j * offsets @ start)), axis=1)
        roots = np.sqrt(np.arange(STEPS) * within)
        rows = np.dstack([-offsets, np.ones(phases.shape)]) * roots[..., None]
        fitted, _, rank, _ = np.linalg.lstsq(rows.reshape(-1, 4), (phases * roots).ravel(), rcond=None)
        return tuple((start + fitted[:3]).tolist()) if rank == 4 and not self.over_ground else None

    def _direction(self) -> tuple[float | None, float | None]:
        if self.ring_axis is None:
            return self.theta, round(self.phi, 6) % 360 if min(self.theta, 180 - self.theta) > 0.01 else 0.0
        return self.theta if abs(self.ring_axis[2]) > np.cos(np.radians(UPRIGHT)) else None, None

    def beam(self) -> Beam:
        lobes, planes = self.lobes, self._planes()
        angles = np.linspace(-180, 180, CUT_POINTS * max(lobes.degree, 60) + 1)
        paths = np.array([_turned(self.toward, axis, angles) for _, _, axis, _ in planes])
        levels = np.where(lobes.counts(paths), 10 * np.log10((lobes.power(paths) / self.peak).clip(1e-12)), np.nan)
        cuts = [
            Cut(name, angle_name, angles + start, level, vouched)
            for (name, angle_name, _, start), level, vouched in zip(planes, levels, self.vouches(paths), strict=True)
        ]
        widths = [self._width(cut, path) for cut, path in zip(cuts, paths, strict=True)]
        mesh = self._mesh([axis for _, _, axis, _ in planes], [width for width, _ in widths])
        co, cross = self._polarized(mesh)
        is_high = (np.abs(co) ** 2 + np.abs(cross) ** 2 >= self.peak / 2) & lobes.counts(mesh)
        is_high[:, 0] = True
        within = np.logical_and.accumulate(is_high, axis=1)
        sees_beam, sees_peak = bool(self.vouches(mesh[within]).all()), bool(self.vouches(self.toward))
        shares = lobes.powers * lobes.weights
        sees_power = self.sees_all and shares[~lobes.vouched].sum() < UNMEASURED_SHARE * shares.sum()
        # A beam that runs into an unseen side in both cuts is only partly there, and may peak elsewhere.
        is_partial = widths == [(None, False)] * 2
        directivity = None if is_partial else float(10 * np.log10(4 * np.pi * self.peak / shares.sum()))
        sees_peak, sees_beam = sees_peak and not is_partial, sees_beam and not is_partial
        theta, phi = self._direction()
        figures: dict[str, tuple[Any, bool]] = {
            "directivity_dbi": (directivity, sees_power and sees_peak),
            "beam_theta_deg": (theta, sees_peak),
            "beam_phi_deg": (phi, sees_peak),
            "beamwidth_e_deg": widths[0],
            "beamwidth_h_deg": widths[1],
            "side_lobe_db": self._side_lobe(cuts, paths, front_to_back := self._front_to_back()),
            "front_to_back_db": front_to_back,
            "axial_ratio_db": (_decibels(1, self.roundness**2), sees_peak),
            "cross_polar_db": (_decibels(np.abs(cross[within]).max() ** 2, np.abs(co[within]).max() ** 2), sees_beam),
            "phase_center": (self._phase_center(mesh, co, within), sees_beam),
        }
        return Beam(
            lobes.wavenumber,
            **{name: value for name, (value, _) in figures.items()},
            polarization=("right-hand" if self.roundness > 0 else "left-hand") if self.is_circular else "linear",
            unmeasured=tuple(name for name, (value, sure) in figures.items() if value is not None and not sure),
            cuts=tuple(cuts),
        )


def _signed(vector: np.ndarray) -> np.ndarray:
    """With its largest component positive, so that a cut runs the same way at every frequency."""
    return np.asarray(vector * np.sign(vector[np.abs(vector).argmax()]))
