"""The checks that far-field rows pass, whatever file they came from."""

import numpy as np

from solver import lattice
from solver.errors import InputError

# Indices stored as floats may be this far from whole.
INDEX_TOLERANCE = 1e-4


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clean_samples(index: np.ndarray, values: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Distinct integer rows ℓ with finite fields, and notices of what that took."""
    if len(index) != len(values):
        raise InputError(f"index has {len(index)} rows and H has {len(values)}; they must match")
    if index.dtype.kind not in "iuf" or not np.isfinite(index).all():
        raise InputError("index must hold finite real numbers")
    whole = np.rint(index.astype(float))
    for wrong, complaint in (
        (np.abs(index - whole) > INDEX_TOLERANCE, "not whole numbers; ℓ must be on the lattice"),
        (np.abs(whole) > order, f"beyond order {order}; raise the order or remove them"),
    ):
        if len(rows := np.flatnonzero(wrong.any(axis=1))):
            first = tuple(index[rows[0]].tolist())
            raise InputError(f"{count_of(len(rows), 'row')} of index, first {first}: {complaint}")
    if np.isinf(values).any():
        raise InputError("the field has infinite values; mark a missing sample with NaN, or leave it out")

    notices = []
    index, values = whole.astype(np.int32), values.astype(complex, order="C")
    if (missing := np.isnan(values).any(axis=1)).any():
        notices.append(f"{count_of(int(missing.sum()), 'row')} with a NaN or blank field taken as unobserved.")
        index, values = index[~missing], values[~missing]
    if not len(index):
        raise InputError("there is no sample with a field value; fill in the field")

    # Lattice order makes every result independent of the order of the rows.
    positions = lattice.flat_positions(index, order)
    counts = np.bincount(positions)
    present = np.flatnonzero(counts)
    if len(present) < len(index):
        notices.append(f"{count_of(len(index) - len(present), 'repeated sample')} averaged.")
    sums = np.stack([np.bincount(positions, part)[present] for part in values.view(float).T], axis=1)
    distinct = np.stack(np.unravel_index(present, lattice.cube_shape(order)), axis=1).astype(np.int32) - order
    return distinct, (sums / counts[present, None]).view(complex), notices
