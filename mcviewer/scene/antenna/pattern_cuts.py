"""Cuts through a pattern: two at right angles, and one round the z axis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mcviewer.scene.antenna.cut_diagram import WHOLE_TURN, Paper, Trace, cut_diagram
from mcviewer.scene.antenna.pattern_samples import Reading, Samples
from mcviewer.scene.diagrams import Diagram
from mcviewer.scene.view import View
from mcviewer.solver.model import sphere

USED, HELD, FILLED, PREDICTED, RESIDUAL, CLEANED = "#2F7FD0", "#E69F00", "#B4B9C2", "#009E73", "#D6456B", "#B25FD6"
NAMES = {
    USED: "measured",
    HELD: "held out",
    PREDICTED: "predicted",
    RESIDUAL: "residual",
    CLEANED: "without the region",
}
ANGLES = np.arange(2880) / 8 + 1e-4
# A cut that has this many samples in its very plane shows no others.
ENOUGH_IN_PLANE, IN_PLANE = 8, 1e-4
# The cut round the z axis is no nearer to it than this |cos θ|, and a beam beyond the second figure lies along it.
HIGHEST_CONE, ALONG_Z = 0.94, 0.9995
X, Y, Z = np.eye(3)

Field = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Circle:
    """Its angle runs from `top` towards `right`, and its plane lies `offset` from the origin."""

    title: str
    top: np.ndarray
    right: np.ndarray
    offset: float = 0.0
    span: tuple[float, float] = WHOLE_TURN

    @property
    def normal(self) -> np.ndarray:
        return np.asarray(np.cross(self.top, self.right))

    def directions(self) -> np.ndarray:
        turn = np.outer(np.cos(np.radians(ANGLES)), self.top) + np.outer(np.sin(np.radians(ANGLES)), self.right)
        return np.asarray(np.sqrt(1 - self.offset**2) * turn + self.offset * self.normal)


def goes_through_beam(view: View) -> bool:
    """A view from before there was this choice keeps the azimuth that its user gave."""
    return view.cut_through_beam and not view.cut_phi


def _upright(phi: float) -> Circle:
    return Circle(f"φ = {round(phi, 1) % 360:g}°", Z, np.cos(np.radians(phi)) * X + np.sin(np.radians(phi)) * Y)


def _circles(samples: Samples, view: View) -> list[Circle]:
    """The beam is taken at the strongest sample, so that the cuts through it hold samples."""
    strengths = np.linalg.norm(samples.measured, axis=1)
    beam, is_aimed = samples.directions[strengths.argmax()], goes_through_beam(view)
    is_aimed &= abs(beam[2]) < ALONG_Z
    phi = float(np.degrees(sphere.angles_of(beam)[1])) if is_aimed else view.cut_phi
    first, second, cosine = _upright(phi), _upright(phi + 90), 0.0
    if is_aimed and abs(beam[2]) > IN_PLANE:
        second = Circle("across the beam", beam, first.normal)
    # A ground may leave no field on the horizon.
    low = np.abs(samples.directions[:, 2]) < HIGHEST_CONE
    if low.any() and (samples.over_ground or (is_aimed and abs(beam[2]) < HIGHEST_CONE)):
        cosine = float(samples.directions[low][strengths[low].argmax(), 2])
    return [first, second, Circle(f"θ = {np.degrees(np.arccos(cosine)):.3g}°", X, Y, cosine, (0, 360))]


def cuts(
    samples: Samples, reading: Reading, view: View, curves: Mapping[str, Field], with_samples: bool
) -> list[Diagram]:
    """`curves` holds, by colour, what gives a field in any directions."""
    diagrams = []
    for circle in _circles(samples, view):
        title = circle.title
        traces = [_curve(samples, reading, circle.directions(), field, color) for color, field in curves.items()]
        if with_samples:
            distances = np.abs(samples.directions @ circle.normal - circle.offset)
            near = distances < IN_PLANE
            if near.sum() < ENOUGH_IN_PLANE:
                near = distances < samples.reach / 2
                title += f" ± {np.degrees(samples.reach / 2):.2g}°"
            traces += _dots(samples, reading, near, circle, predicted_too=not curves)
        diagrams.append(cut_diagram(title, traces, Paper(reading.scale, view.cut_paper != "cartesian", circle.span)))
    return diagrams


def _curve(samples: Samples, reading: Reading, directions: np.ndarray, field: Field, color: str) -> Trace:
    values = reading.values(reading.part(field(directions), *sphere.angles_of(directions)))
    if reading.is_phase:
        values[1:][np.abs(np.diff(values)) > 180] = np.nan
    values[samples.is_hidden(directions)] = np.nan
    return Trace(NAMES[color], color, ANGLES, values, samples.vouch_for(directions))


def _dots(samples: Samples, reading: Reading, near: np.ndarray, circle: Circle, predicted_too: bool) -> list[Trace]:
    theta, phi = (angle[near] for angle in samples.angles)
    angles = np.degrees(np.arctan2(samples.directions[near] @ circle.right, samples.directions[near] @ circle.top))
    measured, used, parts = samples.measured[near], samples.used[near], {}
    if samples.predicted is not None:
        parts[RESIDUAL] = reading.residual(measured, samples.predicted[near], theta, phi)
        if predicted_too:
            parts[PREDICTED] = reading.part(samples.predicted[near], theta, phi)
    parts |= dict.fromkeys((HELD, USED), reading.part(measured, theta, phi))
    rows = {HELD: ~used, USED: used}
    return [
        Trace(NAMES[color], color, angles[rows.get(color, ...)], reading.values(part)[rows.get(color, ...)], dots=True)
        for color, part in parts.items()
    ]
