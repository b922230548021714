"""The field on an antenna's face: its amplitude and its phase, face on and along two cuts."""

from dataclasses import dataclass

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.data.units import frequency_text, ruler_for, short_length
from mcviewer.pipeline.derived.aperture import Aperture, aperture_of, wavefront
from mcviewer.scene.antenna.flat_maps import curves, flat_map
from mcviewer.scene.diagrams import Board, Mark
from mcviewer.scene.scales import PHASE_COLORMAP, Scale
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model.domain import Plane

# In decibels: the maps' range, and how far down a phase is shown.
SPAN, PHASE_SPAN = 40, 20
CUT_COLORS = "#D55E00", "#2B8CD6"


@dataclass(frozen=True, eq=False)
class ApertureScene:
    board: Board
    aperture: Aperture
    axis: int


def plane_in(view: View) -> Plane | None:
    return None if view.near_auto or view.near_axis < 0 else Plane(view.near_axis, view.near_place)


def _flattened(aperture: Aperture, axis: int, view: View, unit: str) -> tuple[np.ndarray, str]:
    """The field, and what was taken out of its phase."""
    if view.flatten == "none":
        return aperture.fields[axis], ""
    phase, slopes, curvature = wavefront(aperture, axis, view.flatten == "curvature")
    said = f"A tilt of {np.degrees(np.arcsin(min(np.hypot(*slopes) / aperture.wavenumber, 1))):.1f}°"
    if curvature:
        focus = short_length(aperture.wavenumber / abs(curvature), unit, 2)
        said += f" and the curvature of a focus {focus} {'behind' if curvature > 0 else 'ahead'}"
    return aperture.fields[axis] * np.exp(-1j * phase), f" {said} {'were' if curvature else 'was'} taken out."


@one_blas_thread()
def aperture_scene(dataset: Dataset, view: View) -> ApertureScene:
    result, unit = subject_of(dataset, view), dataset.unit
    found = aperture_of(dataset, result, dataset.wavenumber_at(view.frequency_place), plane_in(view))
    peaks = {axis: float(np.abs(field).max()) for axis, field in found.fields.items()}
    axis = max(peaks, key=lambda one: ("xyz"[one] == view.near_part[-1], peaks[one]))
    field, flattened = _flattened(found, axis, view, unit)
    row, column = np.unravel_index(np.abs(field).argmax(), field.shape)
    levels = 20 * np.log10(np.abs(field) / (max(peaks.values()) or 1) + 1e-9)
    phases = np.angle(field * field[row, column].conj(), deg=True) * (-1 if dataset.convention == "engineering" else 1)
    phases[levels < levels.max() - PHASE_SPAN] = np.nan

    factor, name = ruler_for(float(np.ptp(found.lines[0])), unit)
    letters = ["xyz"[one] for one in range(3) if one != found.plane.axis]
    first, second = (factor * line for line in found.lines)
    titles = f"{letters[0]} ({name})" if name else letters[0], letters[1]
    ends, x, y = np.array([first[[0, -1]], second[[0, -1]]]), column / (len(first) - 1), 1 - row / (len(second) - 1)
    lines = np.array([[(0, y), (1, y)], [(x, 0), (x, 1)]])
    marks = [Mark("dashes", line, color) for line, color in zip(lines, CUT_COLORS, strict=True)]
    maps = [
        flat_map("Amplitude", levels, Scale(-SPAN, 0, view.colormap, unit="dB"), ends, titles, marks),
        flat_map("Phase", phases, Scale(-180, 180, PHASE_COLORMAP, unit="°"), ends, titles, marks),
    ]
    swing = float(np.clip(15 * np.ceil(np.nanmax(np.abs([*phases[row], *phases[:, column]])) / 15), 15, 180))
    cuts = [
        curves(
            "",
            dict(
                zip(
                    CUT_COLORS,
                    [(first - first[column], values[row]), (second - second[row], values[:, column])],
                    strict=True,
                )
            ),
            span,
            (f"from the peak ({name})" if name else "from the peak", title),
        )
        for values, span, title in ((levels, (-SPAN, 0.0), "dB"), (phases, (-swing, swing), "°"))
    ]
    assert result is not None
    heading = (
        f"{result.label}: E{'xyz'[axis]} on {'xyz'[found.plane.axis]} = {short_length(found.plane.offset, unit, 4)}, "
        f"at {frequency_text(found.wavenumber, unit)}"
    )
    note = f"The resolution is {short_length(found.resolution, unit, 2)}. "
    note += f"Phases are for {CONVENTIONS[dataset.convention]}."
    legend = {f"along {letter}": color for letter, color in zip(letters, CUT_COLORS, strict=True)}
    return ApertureScene(Board(heading, [maps, cuts], None, legend, note + flattened), found, axis)
