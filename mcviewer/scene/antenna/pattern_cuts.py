"""Polar cuts through a pattern: two at right angles through the z axis, and one round it."""

from collections.abc import Callable, Mapping

import numpy as np

from mcviewer.scene.antenna.pattern_forms import polar, polar_diagram
from mcviewer.scene.antenna.pattern_samples import Reading, Samples, Vouched
from mcviewer.scene.diagrams import Diagram, Mark
from mcviewer.solver.model import sphere

USED, HELD, FILLED, PREDICTED, RESIDUAL, CLEANED = "#2F7FD0", "#E69F00", "#B4B9C2", "#009E73", "#D6456B", "#B25FD6"
ANGLES = np.linspace(0, 2 * np.pi, 1441) + 1e-6
# A cut that has this many samples in its very plane shows no others.
ENOUGH_IN_PLANE, IN_PLANE = 8, 1e-4
# Over a ground, the cut round the z axis is no higher than this cos θ.
HIGHEST_CONE = 0.71

Field = Callable[[np.ndarray], np.ndarray]


def cuts(
    samples: Samples, reading: Reading, azimuth: float, curves: Mapping[str, Field], with_samples: bool
) -> list[Diagram]:
    """`curves` holds, by colour, what gives a field in any directions. They are dashed where no sample is near."""
    planes = [
        (f"φ = {phi:g}°", np.eye(3)[2], np.array([np.cos(np.radians(phi)), np.sin(np.radians(phi)), 0]), 0.0)
        for phi in (azimuth % 360, (azimuth + 90) % 360)
    ]
    diagrams = []
    cosine = _cone(samples)
    cone = f"θ = {np.degrees(np.arccos(cosine)):.3g}°", np.eye(3)[0], np.eye(3)[1], cosine
    for title, top, right, offset in [*planes, cone]:
        circle = np.outer(np.cos(ANGLES), top) + np.outer(np.sin(ANGLES), right)
        circle = np.sqrt(1 - offset**2) * circle + offset * np.cross(top, right)
        marks = [mark for color, field in curves.items() for mark in _curve(samples, reading, circle, field, color)]
        if with_samples:
            distances = np.abs(samples.directions @ np.cross(top, right) - offset)
            near = distances < IN_PLANE
            if near.sum() < ENOUGH_IN_PLANE:
                near = distances < samples.reach / 2
                title += f" ± {np.degrees(samples.reach / 2):.2g}°"
            marks += _dots(samples, reading, near, top, right, predicted_too=not curves)
        diagrams.append(polar_diagram(title, marks, reading.scale, signed=bool(top[2])))
    return diagrams


def _cone(samples: Samples) -> float:
    """cos θ of the cut round the z axis. A ground may leave no field on the horizon, so there it meets the beam."""
    low = samples.directions[:, 2] < HIGHEST_CONE
    if not (samples.over_ground and low.any()):
        return 0.0
    return float(samples.directions[low][np.linalg.norm(samples.measured[low], axis=1).argmax(), 2])


def _curve(samples: Samples, reading: Reading, directions: np.ndarray, field: Field, color: str) -> list[Mark]:
    radii = reading.scale.fractions(reading.values(reading.part(field(directions), *sphere.angles_of(directions))))
    if reading.is_phase:
        radii[1:][np.abs(np.diff(radii)) > 0.5] = np.nan
    radii[samples.is_buried(directions)] = np.nan
    is_filled = samples.nearest(directions) < 0
    faded = FILLED if isinstance(samples, Vouched) and color == PREDICTED else color
    return [
        Mark(kind, polar(ANGLES, np.where(rows, radii, np.nan)), shade)
        for kind, rows, shade in (("line", ~is_filled, color), ("dashes", is_filled, faded))
    ]


def _dots(
    samples: Samples, reading: Reading, near: np.ndarray, top: np.ndarray, right: np.ndarray, predicted_too: bool
) -> list[Mark]:
    theta, phi = (angle[near] for angle in samples.angles)
    angles = np.arctan2(samples.directions[near] @ right, samples.directions[near] @ top)

    def places(part: np.ndarray) -> np.ndarray:
        return polar(angles, reading.scale.fractions(reading.values(part)))

    measured, used, marks = samples.measured[near], samples.used[near], []
    if samples.predicted is not None:
        marks.append(Mark("dots", places(reading.residual(measured, samples.predicted[near], theta, phi)), RESIDUAL))
        if predicted_too:
            marks.append(Mark("dots", places(reading.part(samples.predicted[near], theta, phi)), PREDICTED))
    points = places(reading.part(measured, theta, phi))
    return [*marks, Mark("dots", points[~used], HELD), Mark("dots", points[used], USED)]
