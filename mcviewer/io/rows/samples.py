"""The checks that far-field rows pass, whatever file they came from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcviewer.io.rows import agreement
from mcviewer.solver.errors import MAX_ORDER, InputError
from mcviewer.solver.model import lattice

# How far a row may lie from its lattice point along any axis, in steps of the lattice.
TOLERANCE = 0.01

NO_FREQUENCY = "the file states no frequency; give it with --frequency, as in --frequency 2.4GHz"
NO_PHASE = (
    "the data have no phase, and a pattern's magnitudes or gains cannot locate a current; export the complex field, as "
    "real and imaginary parts or as magnitude and phase"
)
STATE_THE_NOISE = "if it is noise after all, a table may state it, in a line such as '# snr_db = 6'"


def row_name(number: int) -> str:
    return f"row {number + 1}"


@dataclass(eq=False)
class Rows:
    """Samples on a lattice, as a file has them: ℓ (M, 3) and Cartesian H∞ (M, 3), not yet checked."""

    index: np.ndarray
    values: np.ndarray
    side: float | None
    epsilon0: float
    unit: str
    notices: list[str]
    where: Callable[[int], str] = row_name
    scale_known: bool = True


@dataclass(eq=False)
class FreeRows:
    """Samples in any `directions` (M, 3), at any `wavenumbers` (M,), with Cartesian H∞ (M, 3); not yet checked."""

    directions: np.ndarray
    wavenumbers: np.ndarray
    values: np.ndarray
    unit: str
    notices: list[str]
    scale_known: bool = True
    # What to tell the user if repeated directions disagree.
    suspicion: str = ""


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_with_a_field(values: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Which rows have a value, and a notice of those that have none."""
    if (np.abs(values) > 1e100).any():
        raise InputError("the field has infinite or huge values; mark a missing sample with NaN, or leave it out")
    missing = np.isnan(values).any(axis=1)
    if missing.all():
        raise InputError("there is no sample with a field value; fill in the field")
    notice = f"{count_of(int(missing.sum()), 'row')} with a NaN or blank field taken as unobserved."
    return ~missing, [notice] if missing.any() else []


def clean_samples(
    index: np.ndarray,
    values: np.ndarray,
    order: int,
    where: Callable[[int], str] = row_name,
    snr_db: float | None = None,
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Distinct integer rows ℓ with finite fields, and notices of what that took."""
    if len(index) != len(values):
        raise InputError(f"index has {len(index)} rows and H has {len(values)}; they must match")
    if index.dtype.kind not in "iuf" or not np.isfinite(index).all():
        raise InputError("index must hold finite real numbers")
    whole = np.rint(index.astype(float))
    for wrong, complaint in (
        (np.abs(index - whole) > TOLERANCE, f"off the lattice by more than {TOLERANCE} of a step"),
        (np.abs(whole) > order, f"beyond order {order}"),
    ):
        if len(rows := np.flatnonzero(wrong.any(axis=1))):
            exact, nearest = (
                ", ".join(f"{v + 0:g}" for v in row[rows[0]]) for row in (index, whole.clip(-order, order))
            )
            raise InputError(
                f"{count_of(len(rows), 'row')} {complaint}; the first, {where(rows[0])}, is at ℓ = ({exact}) and its "
                f"nearest lattice point is ({nearest}). Check the order (at most {MAX_ORDER}), or remove them"
            )
    present, notices = rows_with_a_field(values)
    index, values = whole.astype(np.int32)[present], values.astype(complex, order="C")[present]
    rows = np.flatnonzero(present)

    # Lattice order makes every result independent of the order of the rows.
    positions, groups = np.unique(lattice.flat_positions(index, order), return_inverse=True)
    if len(positions) < len(index):
        verdict = agreement.judge(values, groups, index, snr_db)
        # One sample alone has no field round it to set the scale.
        if not verdict.is_noise and len(positions) > 1:
            raise InputError(
                f"where a sample repeats, the field differs by {verdict.share:.0%}, most in "
                f"{where(rows[verdict.worst])}. That is more than noise, so no mean is taken. Remove the wrong rows; "
                f"{STATE_THE_NOISE}"
            )
        notices.append(f"{count_of(len(index) - len(positions), 'repeated sample')} averaged.")
    distinct = np.stack(np.unravel_index(positions, lattice.cube_shape(order)), axis=1).astype(np.int32) - order
    return distinct, agreement.means_of(values, groups), notices
