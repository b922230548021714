"""What was corrected in a measurement, in words and as numbers."""

from typing import Any

import numpy as np

from mcviewer.data.units import point_text, short_length
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.domain import Doubt
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.setup import Planes

SYMMETRIC = (
    "The model is symmetric and fits as well in another pose, so the one nearest to its drawing and its design was "
    "taken. The names of its parts hang on that."
)


def details(problem: Problem, probe: str, unit: str, convention: str) -> dict[str, Any]:
    """`probe` names the one that was corrected for, if any."""
    setup, said, found = problem.setup, [], {}
    if probe:
        said.append(f"Corrected for the probe, {probe}.")
    if problem.phase_errors is not None:
        said.append("The phases were found from the amplitudes, up to a constant at each frequency.")
        found["phase_error_by_frequency"] = problem.phase_errors.tolist()
    if setup.planes is not None:
        said += _plane_texts(setup.planes, unit, convention)
    if not setup.pose.is_identity:
        said.append(f"The antenna was {pose_text(setup.pose, unit, problem.domain.extent)}, against its drawing.")
        said[-1] += f" {SYMMETRIC}" * (Doubt.POSE in problem.domain.doubts)
        found["pose"] = {"turn_degrees": np.degrees(setup.pose.rotation).tolist(), "shift": setup.pose.shift.tolist()}
    return found | {"corrections": said}


def pose_text(pose: Pose, unit: str, size: float) -> str:
    """The turn is about the origin, and comes first."""
    angle, length = float(np.linalg.norm(pose.rotation)), float(np.linalg.norm(pose.shift))
    parts = []
    if length > 0.05 * angle * size:
        parts.append(f"moved {short_length(length, unit, 2)}, to {point_text(pose.shift, unit, length)}")
    if angle * size > 0.05 * length and (degrees := round(np.degrees(angle), 1)):
        axis = pose.rotation / angle
        along = int(np.abs(axis).argmax())
        name = f"{'−' * bool(axis[along] < 0)}{'xyz'[along]}" if abs(axis[along]) > 0.99 else point_text(axis, "", 1)
        parts.append(f"turned {degrees:g}° about {name}")
    return ", and ".join(parts) or "barely moved"


def _plane_texts(planes: Planes, unit: str, convention: str) -> list[str]:
    texts, name = [], "xyz"[planes.surfaces.axis]
    for level, offset, gains in zip(planes.surfaces.levels, planes.offsets, planes.gains.T, strict=True):
        if offset or (gains != 1).any():
            middle = gains[len(gains) // 2]
            degrees = np.angle(middle.conjugate() if convention == "engineering" else middle, deg=True)
            gain = f"{20 * np.log10(abs(middle)):+z.2f} dB and {degrees:+z.0f}°".replace("-", "−")
            texts.append(
                f"The plane listed at {name} = {short_length(level, unit, 4)} lay at "
                f"{short_length(level + offset, unit, 4)}, an offset of {short_length(offset, unit, 2)}. Its gain was "
                f"{gain}{' in the middle of the band, and differs with the frequency' * (len(gains) > 1)}."
            )
    return texts
