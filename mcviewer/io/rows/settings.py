"""Columns that are neither position nor field, and yet tell rows at one position apart: a design's variable, a port."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.scans.readings import NEAR
from mcviewer.io.vendors.pattern import choose_part
from mcviewer.solver.errors import InputError

# Each value of a setting has so many rows on average. A counter, a time or a derived quantity has fewer.
ROWS_FOR_EACH = 3


def settings_among(
    positions: Sequence[np.ndarray], fields: Sequence[np.ndarray], others: Callable[[], Mapping[str, np.ndarray]]
) -> dict[str, np.ndarray]:
    """Those of the `others` that differ where the position is the same and the field is not."""
    order = np.lexsort([column.real for column in positions])
    order = order[~np.all([np.isnan(column[order]) for column in fields], axis=0)]
    is_same = np.all([np.diff(column[order]) == 0 for column in positions], axis=0)
    first, second = order[:-1][is_same], order[1:][is_same]
    differs = np.any([column[first] != column[second] for column in fields], axis=0)
    first, second = first[differs], second[differs]
    if not len(first):
        return {}
    telling = {name: column for name, column in others().items() if (column[first] != column[second]).any()}
    counts = {name: len(np.unique(column)) for name, column in telling.items()}
    settings = {name: telling[name] for name in telling if counts[name] <= max(2, len(order) / ROWS_FOR_EACH)}
    if telling and not settings and 4 * len(first) > len(order):
        name = next(iter(telling))
        raise InputError(
            f"the positions repeat, in rows that differ in the column {name!r}; put each sweep in a file of its own, "
            f"or, to average them, give --map 'ignore={','.join(telling)}'"
        )
    # A column that changes from row to row, such as a rounded gain, adds nothing to one that parts all those rows.
    for name in sorted(settings, key=counts.__getitem__):
        if (settings[name][first] != settings[name][second]).all():
            return {name: settings[name]}
    return settings


def unused_arrays(
    entries: Entries, used: Collection[str], shape: tuple[int, ...], options: ImportOptions
) -> dict[str, np.ndarray]:
    """Those that have a number for each value of a field of this `shape`, as columns of text."""
    passed = {*used, *options.map.get("ignore", "").split(",")}
    return {
        path: np.char.mod("%.15g", values)
        for path, entry in entries.items()
        if path not in passed and entry.dimensions == shape and not (entry.is_text or entry.is_link)
        if (values := np.ravel(entry.read())).dtype.kind in "biuf"
    }


def refuse_part(wanted: str | None) -> None:
    if wanted not in (None, NEAR):
        raise InputError("the file holds one far field or scan; leave out --part")


def rows_of_part(settings: Mapping[str, np.ndarray], wanted: str | None) -> np.ndarray | slice:
    """The rows of the setting that the user picked. Its columns are text."""
    wanted = None if wanted == NEAR else wanted
    if not settings:
        refuse_part(wanted)
        return slice(None)
    values, firsts, numbers = np.unique(
        np.column_stack(list(settings.values())), axis=0, return_index=True, return_inverse=True
    )
    order = np.argsort(firsts)
    names = [" ".join(f"{name}={value}" for name, value in zip(settings, values[n], strict=True)) for n in order]
    what = f"sets of rows, which --map 'ignore={','.join(settings)}' would average"
    return np.asarray(numbers.ravel() == order[choose_part(names, wanted, what)])
