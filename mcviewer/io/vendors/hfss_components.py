"""The complex components that the traces of an HFSS report give, and the field that they make."""

import re
from dataclasses import dataclass

import numpy as np

from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.vendors.bases import choose_reading, ludwig_3, spherical
from mcviewer.io.vendors.hfss_headings import Trace
from mcviewer.solver.errors import InputError

Columns = list[tuple[Trace, np.ndarray]]
_BASES = ("theta", "phi"), ("x", "y", "z"), ("l3x", "l3y"), ("rhcp", "lhcp")
_PHASE = re.compile(r"c?ang_(?:deg|rad)(?:_val)?|arg")
# The decibels in a tenfold of the quantity. Plain dB is 20 for a field, and 10 for a gain.
_DECIBELS = {"db10": 10, "db20": 20}
MAX_DECADES = 50


@dataclass(frozen=True, eq=False)
class Components:
    """The `values` (components, M) of the components `names`. `doubt` says why their scale is not known."""

    names: tuple[str, ...]
    values: np.ndarray
    doubt: str


def components_of(columns: Columns) -> Components:
    """The first basis of which every component is given, with one kind of magnitude."""
    for names in _BASES:
        for source in "re", "realizedgain", "gain", "dir":
            found = [_complex([pair for pair in columns if pair[0].component == name], source) for name in names]
            whole = [component for component in found if component is not None]
            if len(whole) == len(names):
                doubt = max(doubt for _, doubt in whole)
                return Components(names, np.array([values for values, _ in whole]), doubt)
    if not any(trace.function in ("re", "im") or _PHASE.fullmatch(trace.function) for trace, _ in columns):
        raise InputError(NO_PHASE)
    listed = ", ".join(trace.heading.partition(" [")[0] for trace, _ in columns[:6])
    raise InputError(
        f"the report has {listed}, which is not the whole complex field; report re and im of both rETheta and rEPhi"
    )


def _complex(columns: Columns, source: str) -> tuple[np.ndarray, str] | None:
    """One component, with its magnitude from the quantity `source`."""
    field = {trace.function: (trace, values) for trace, values in columns if trace.quantity == "re"}
    if source == "re" and "re" in field and "im" in field:
        real, imaginary = (trace.volts() * values for trace, values in (field["re"], field["im"]))
        return real + 1j * imaginary, ""
    phase = next((trace.radians() * values for name, (trace, values) in field.items() if _PHASE.fullmatch(name)), None)
    sizes = {trace.function: (trace, values) for trace, values in columns if trace.quantity == source}
    function = next((name for name in ("mag", "abs", "db", *_DECIBELS) if name in sizes), None)
    if phase is None or function is None:
        return None
    trace, values = sizes[function]
    doubt = ""
    if function.startswith("db"):
        decades = values / _DECIBELS.get(function, 20 if source == "re" else 10)
        if (decades > MAX_DECADES).any():
            raise InputError(f"{trace.heading[:80]!r} is too large to be in dB; export the report again")
        values, doubt = 10**decades, "dB taken as relative to 1 V"
    elif (values < 0).any():
        raise InputError(f"the magnitude {trace.heading[:80]!r} is negative; export the report again")
    elif source == "re":
        values = values * trace.volts()
    if source != "re":
        values, doubt = np.sqrt(values), "magnitudes are the roots of gains"
    return values * np.exp(1j * phase), doubt


def field_of(
    names: tuple[str, ...], values: np.ndarray, theta: np.ndarray, phi: np.ndarray, hertz: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The directions, the Cartesian field, and the assumptions."""
    basis = ludwig_3(theta, phi) if "l3x" in names else spherical(theta, phi)
    if "z" in names:
        return basis.directions, values.T, []
    if "rhcp" not in names:
        return basis.directions, basis.field(*values), []
    readings = {"θ and φ": basis.circular_field(*values), "Ludwig 3": basis.turned(-phi).circular_field(*values)}
    choice = choose_reading(basis.directions, readings, hertz)
    evidence = "as the repeated rows show" if choice.decided else "not checked"
    return basis.directions, choice.field, [f"RHCP and LHCP are built on {choice.name} ({evidence})"]
