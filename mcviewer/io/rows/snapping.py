"""Matching wavevectors to the lattice, and finding the side for which they match."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcviewer.io.rows.samples import TOLERANCE, count_of
from mcviewer.solver.errors import MAX_ORDER, InputError
from mcviewer.solver.model.source_model import PER_FREQUENCY
from mcviewer.solver.operators.lattice_operator import EPSILON0

# A row along +x this far below the first mode is the origin sample.
LARGEST_EPSILON0 = 0.1
_SAMPLE = 1500
# Fewer different wavenumbers than this fit some lattice by chance.
_FEWEST_WAVENUMBERS = 3


def _is_origin(modes: np.ndarray) -> np.ndarray:
    along_x = np.abs(modes[:, 1:]).max(axis=1) <= TOLERANCE * modes[:, 0]
    return np.asarray(along_x & (modes[:, 0] > 0) & (modes[:, 0] <= LARGEST_EPSILON0))


def _matches(modes: np.ndarray, tolerance: float = TOLERANCE) -> np.ndarray:
    nearest = np.rint(modes)
    return np.asarray((np.abs(modes - nearest).max(axis=1) <= tolerance) & nearest.any(axis=1))


def refined_side(cycles: np.ndarray, index: np.ndarray) -> float:
    """The side a with a × `cycles` nearest to `index`, to as few digits as the rows support."""
    side = float(np.vdot(index, index) / np.vdot(cycles, index))
    doubt = max(1e-13, float(np.linalg.norm(side * cycles - index) / np.linalg.norm(index)))
    roundings = (float(f"{side:.{digits}g}") for digits in range(1, 18))
    return next(value for value in roundings if abs(value / side - 1) <= min(2 * doubt, 1e-4))


def infer_side(cycles: np.ndarray) -> float | None:
    """The smallest cube on whose lattice most rows lie. `cycles` (M, 3) is κ x̂ / 2π."""
    lengths = np.linalg.norm(cycles, axis=1)
    # Sorting makes the answer independent of the order of the rows.
    rows = cycles[np.argsort(lengths)[:: -(-len(cycles) // _SAMPLE)]]
    typical = np.median(lengths)
    sizes = np.unique(np.abs(rows)[np.abs(rows) > typical / (2 * MAX_ORDER)])
    best_share, best = 0.6, None
    if len(sizes) and np.count_nonzero(np.diff(np.log(np.sort(lengths))) > 1e-3) + 1 >= _FEWEST_WAVENUMBERS:
        anchors = np.quantile(sizes, [0, 0.02, 0.1, 0.3, 0.5], method="lower")
        for side in np.sort(np.outer(np.arange(1, MAX_ORDER + 1), 1 / anchors), axis=None):
            if np.quantile(np.abs(rows), 0.9) * side > MAX_ORDER + 0.5:
                break
            if (near := _matches(rows * side, 5 * TOLERANCE)).mean() > best_share:
                side = refined_side(rows[near], np.rint(rows[near] * side))
                if (share := (_matches(rows * side) | _is_origin(rows * side)).mean()) > best_share:
                    # A multiple of the side fits every row too, and may take in a stray one by chance.
                    best_share, best = share + 0.1, side
    if best is None:
        return None
    near = _matches(cycles * best)
    return refined_side(cycles[near], np.rint(cycles[near] * best))


def snap(cycles: np.ndarray, side: float, where: Callable[[int], str]) -> tuple[np.ndarray, float]:
    """Each row's ℓ, and the epsilon0 of the origin sample. No row may be off the lattice."""
    modes = cycles * side
    origin = _is_origin(modes)
    if len(off := np.flatnonzero(~(_matches(modes) | origin))):
        first = modes[off[0]]
        exact, nearest = (
            ", ".join(f"{v + 0:.{digits}f}" for v in part) for part, digits in ((first, 3), (np.rint(first), 0))
        )
        raise InputError(
            f"{count_of(len(off), 'row')} of {len(modes):,} off the lattice of side {side:.8g} by more than "
            f"{TOLERANCE} of a step; the first, {where(off[0])}, is at ℓ = ({exact}) and its nearest lattice point "
            f"is ({nearest}). Check the side and the units, or remove those rows"
        )
    small = modes[origin, 0]
    if len(small) and np.ptp(small) > 1e-3 * small[0]:
        raise InputError("the origin sample is given at several wavenumbers; keep one")
    return np.rint(modes), float(f"{small[0]:.8g}") if len(small) else EPSILON0


def lattice_side(cycles: np.ndarray, side: float | None, notices: list[str]) -> float | None:
    """The side, stated or inferred, on whose lattice every row lies; or None. A near miss gets a notice."""

    def strays(side: float) -> int:
        modes = cycles * side
        return int(
            np.count_nonzero(~(_matches(modes) | _is_origin(modes)) | (np.abs(modes).max(axis=1) > MAX_ORDER + 0.5))
        )

    if side is not None and not strays(side):
        return side
    if (nearest := infer_side(cycles)) is None:
        return None
    off = strays(nearest)
    if side is None and not off:
        return nearest
    which = f"All but {count_of(off, 'row')}" if off else "All rows"
    stated = "" if side is None or abs(side / nearest - 1) < 1e-3 else f", but the side is given as {side:.8g}"
    notices.append(
        f"{which} lie on the lattice of side {nearest:.8g}{stated}. They were read as samples off the lattice; "
        "check the side, the units and those rows."
    )
    return None


def onto_lattice(
    cycles: np.ndarray,
    given: np.ndarray | None,
    known: Mapping[str, Any],
    unit: str,
    notices: list[str],
    where: Callable[[int], str],
) -> tuple[np.ndarray, float, float] | None:
    """Each row's ℓ, the side and epsilon0; or None for samples off the lattice. `given` is ℓ where the file has it."""
    stated = side = known.get("side")
    if known.get("current") == PER_FREQUENCY:
        return None
    if given is not None and given.any():
        side = stated or refined_side(cycles, given)
    elif (side := lattice_side(cycles, stated, notices)) is None:
        return None
    if stated is None:
        notices.append(f"The side was not given; the wavenumbers show it to be {side:.8g} {unit}".strip() + ".")
    index, epsilon0 = snap(cycles, side, where)
    if given is not None and len(rows := np.flatnonzero((np.rint(given) != index).any(axis=1))):
        raise InputError(f"{where(rows[0])}: l1, l2, l3 disagree with the direction and wavenumber; check the side")
    return index if given is None else given, side, epsilon0
