"""What a file states about an array's numbers: which are missing, and how they are packed. The rules are CF's."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcviewer.solver.errors import InputError

MISSING = "fillvalue", "missingvalue", "missingvalues", "nodata", "nodatavalue"
NAMES = (*MISSING, "validmin", "validmax", "validrange", "scalefactor", "addoffset", "scalingfactor", "unsigned")


def key_of(name: str) -> str:
    """A name without its case and punctuation, so that _FillValue and fill_value are one."""
    return re.sub(r"[\W_]", "", name.lower())


def _numbers(name: str, key: str, value: Any, count: int | None) -> np.ndarray:
    try:
        numbers = np.ravel(np.array(value.replace(",", " ").split(), float) if isinstance(value, str) else value)
    except ValueError:
        numbers = np.array([])
    if not numbers.size or numbers.dtype.kind not in "biufc" or count not in (None, numbers.size):
        raise InputError(f"{name} states {key} = {value!r:.60}, which cannot be read; mend or remove that statement")
    return numbers


def _equal(values: np.ndarray, marker: Any) -> np.ndarray:
    if values.dtype.kind not in "fc":
        return np.asarray(values == marker)
    # A marker may be stated in another precision than the array has.
    parts = (values.real, values.imag) if np.iscomplexobj(values) else (values,)
    forms = np.real(marker), np.float32(np.real(marker))
    found = [np.isin(part, np.array(forms).astype(part.dtype)) for part in parts]
    return np.asarray(np.all(found, axis=0) if marker == 0 else np.any(found, axis=0))


def unpack(name: str, values: np.ndarray, statements: Mapping[str, Any]) -> np.ndarray:
    """The true values, with NaN for those that are missing."""
    spelled = {key_of(key): key for key in statements}
    if not spelled.keys() & NAMES:
        return values

    def stated(key: str, count: int | None = 1) -> list[Any]:
        return list(_numbers(name, spelled[key], statements[spelled[key]], count)) if key in spelled else []

    missing = np.zeros(values.shape, bool)
    for key in MISSING:
        for marker in stated(key, None):
            missing |= _equal(values, marker)
    if values.dtype.kind == "i" and str(statements.get(spelled.get("unsigned", ""))).lower() == "true":
        values = values.view(values.dtype.str.replace("i", "u"))
    true = values
    for factor in stated("scalefactor"):
        true = true * float(factor)
    for offset in stated("addoffset"):
        true = true + float(offset)
    for factor in stated("scalingfactor"):
        # NeXus adds its offset first.
        true = (true + float(sum(stated("offset")))) * float(factor)
    limits = stated("validrange", 2)
    for bounds, beyond in (stated("validmin") + limits[:1], np.less), (stated("validmax") + limits[1:], np.greater):
        for bound in bounds:
            # A limit is on the stored numbers, unless they are whole and it is not.
            limited = true if values.dtype.kind in "iu" and bound.dtype.kind == "f" else values
            missing |= beyond(limited.real, bound.item())
            if np.iscomplexobj(limited):
                missing |= beyond(limited.imag, bound.item())
    return np.where(missing, np.nan, true) if missing.any() else true
