"""E or H on a box about a result's current, at all its frequencies, to stand for the antenna in another model."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.ground_text import typed_ground
from mcviewer.data.units import LIGHT_SPEED, METRES
from mcviewer.exporting.patterns import switched_off, unmeasured_notice
from mcviewer.io.atomic import atomic_file
from mcviewer.io.writers import box_fields
from mcviewer.pipeline.derived.near_field import TRUSTED_DISTANCE, fields_at
from mcviewer.pipeline.derived.pattern import impedance_of, radiator_of
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cone import cone_of
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.operators.near_field import near_field

# In the shortest wavelength.
SAMPLES_PER_WAVELENGTH = 10
# A row takes 171 bytes.
MOST_ROWS = 10_000_000


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    result, suffix = subject_of(dataset, view), path.suffix.lower()
    if result is None or (current := radiator_of(result)) is None:
        raise InputError(f"{dataset.name} has no result whose near field could be exported; reconstruct first")
    if (whole := current.dipoles) is None:
        raise InputError(f"a {suffix} file needs a per-frequency current, and this one is static")
    if dataset.unit not in METRES:
        raise InputError(f"a {suffix} file needs metres and hertz, and these data have no unit of length")
    dipoles, less = switched_off(result, view) if view.switching_off else (whole, "")
    margin = TRUSTED_DISTANCE * 2 * np.pi / whole.wavenumbers[0]
    dipoles, ground_remark = _in_free_space(dipoles, margin)
    axes = _axes(dipoles, margin)
    remarks = [
        f"The near field of a reconstructed current{less}" + ("" if dataset.scale_known else ", on an arbitrary scale"),
        "Faces: low x, high x, low y, high y, low z, high z. Each includes its edges.",
        ground_remark,
        unmeasured_notice(dataset, result),
        *_unscanned(dataset, whole, axes),
    ]
    points, metres, letter = box_fields.points_on(axes), METRES[dataset.unit], suffix[1].upper()
    # With lengths in another unit, the fields come in volts or amperes per that unit.
    fields = (
        (
            LIGHT_SPEED * wavenumber / (2 * np.pi * metres),
            near_field(dipoles, place, points, impedance_of(dataset))["EH".index(letter)] / metres,
        )
        for place, wavenumber in enumerate(dipoles.wavenumbers)
    )
    with atomic_file(path, overwrite) as stream:
        box_fields.write(letter, [metres * line for line in axes], fields, list(filter(None, remarks)), stream)


def _in_free_space(dipoles: Dipoles, margin: float) -> tuple[Dipoles, str]:
    """What the box holds, and how to use it. A closed box cannot carry the field that a ground reflects through it."""
    if (ground := dipoles.ground) is None:
        return dipoles, ""
    if dipoles.points[:, 2].min() > margin:
        remark = f"The ground's reflection is left out. Put this source over a ground at z = 0 ({typed_ground(ground)})"
        return replace(dipoles, ground=None), f"{remark}."
    if not ground.is_perfect:
        raise InputError(
            f"the current is within {TRUSTED_DISTANCE:g} wavelengths of a lossy ground, so a box about it would reach "
            "into the ground; export the pattern as .ffe"
        )
    remark = "The box holds the image in a perfect ground too. Use it in free space; its field is true above z = 0."
    return dipoles.with_image(), remark


def _axes(dipoles: Dipoles, margin: float) -> list[np.ndarray]:
    low, high = dipoles.points.min(axis=0) - margin, dipoles.points.max(axis=0) + margin
    counts = np.ceil((high - low) * SAMPLES_PER_WAVELENGTH * dipoles.wavenumbers[-1] / (2 * np.pi)) + 1
    if (rows := 2 * counts @ np.roll(counts, 1) * len(dipoles.wavenumbers)) > MOST_ROWS:
        raise InputError(
            f"a box about this current would take {rows:,.0f} rows, and {MOST_ROWS:,} is the most; "
            "solve at fewer --frequencies or in a narrower band, or export the pattern as .sph"
        )
    return [np.linspace(start, stop, int(count)) for start, stop, count in zip(low, high, counts, strict=True)]


def _unscanned(dataset: Dataset, dipoles: Dipoles, axes: list[np.ndarray]) -> list[str]:
    """What the box holds though a scan says nothing of it."""
    if dataset.scan is None:
        return []
    remarks = []
    if (cone := cone_of(dataset.scan, dipoles)) is not None:
        side = ("low " if cone[0].sum() > 0 else "high ") + "xyz"[np.abs(cone[0]).argmax()]
        remarks.append(f"The scan was planar: the field on the source's {side} side was not measured, and is a guess.")
    place = int(np.abs(dataset.wavenumbers - dipoles.wavenumbers[0]).argmin())
    corners = fields_at(dataset, dipoles, place, list(product(*(line[[0, -1]] for line in axes))))
    for letter, other in ("E", "H"), ("H", "E"):
        if corners.trusted_for(other).any() and not corners.trusted_for(letter).any():
            remarks.append(f"The scan read only {other}, so close to the source that it does not settle {letter}.")
    return remarks
