"""The near field on a plane as CSV, and the options that choose the plane."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import to_hertz
from mcviewer.io.support import read_plane
from mcviewer.io.writers.spreadsheets import write_rows
from mcviewer.scene.antenna.near_field import field_plane
from mcviewer.scene.comparison import AXES
from mcviewer.scene.view import NEAR_FIELDS, View
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Plane


def placed(view: View, plane: str | None, field: str | None, unit: str = "m") -> View:
    """The view on a plane such as "z=0.4", and of a field such as "H", "Ex" or "phase_Ex"."""
    if plane is not None:
        found = None
        with suppress(InputError):
            found = read_plane(str(plane), unit)
        if not isinstance(found, Plane):
            raise InputError(f"the plane must be like z=0.4, in the data's lengths, not {plane!r}")
        view = replace(view, near_axis=found.axis, near_place=found.offset, near_auto=False)
    if field is not None:
        named = re.fullmatch(r"(phase_(?=..$))?([eh])([xyz]?)", str(field).lower())
        if named is None:
            raise InputError(f"the field must be E, H, a component such as Ex, or its phase_Ex, not {field!r}")
        view = replace(view, near_field=named[2].upper(), near_part=(named[1] or "") + named[3] or "magnitude")
    return view


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    """A row for each point. Those too close to trust, or under a ground, have empty fields."""
    plane = field_plane(dataset, view, dtype=np.float64)

    def heading(name: str, unit: str) -> str:
        return f"{name} ({unit})" if unit else name

    trusted, hertz = plane.fields.trusted.ravel(), to_hertz(plane.fields.wavenumber, dataset.unit)
    tuning = {"wavenumber": plane.fields.wavenumber} if hertz is None else {"frequency (Hz)": float(f"{hertz:.12g}")}
    places = [heading(axis, dataset.unit) for axis in AXES]
    names = [
        heading(f"{part}_{field}{axis}", plane.field_units[field])
        for field in NEAR_FIELDS
        for axis in AXES
        for part in ("re", "im")
    ]
    values = np.concatenate([plane.fields.E, plane.fields.H], axis=-1).view(float).reshape(len(trusted), -1)
    is_known = np.transpose([plane.fields.trusted_for(field).ravel() for field in NEAR_FIELDS]).repeat(6, axis=1)
    approximate = {"approximate": 1} if plane.fields.approximate else {}
    rows = (
        dict(zip(places, point, strict=True))
        | tuning
        | {"trusted": int(good)}
        | {name: number for name, number in zip(names, numbers, strict=True) if number is not None}
        | {"convention": dataset.convention}
        | approximate
        for point, good, numbers in zip(
            plane.points.reshape(-1, 3).tolist(),
            trusted,
            np.where(is_known, values, np.array(None)).tolist(),
            strict=True,
        )
    )
    write_rows(rows, path, overwrite, [*places, *tuning, "trusted", *names])
