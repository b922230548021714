"""Metrics and curves as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset
from mcviewer.data.names import encodable
from mcviewer.io.atomic import write_text


def as_text(value: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    starts_like_formula = isinstance(value, str) and value.lstrip(" \n")[:1] in ("=", "+", "-", "@", "\t", "\r", "'")
    return f"'{value}" if starts_like_formula else value


def as_csv(rows: Iterable[Mapping[str, Any]], first: Sequence[str] = ()) -> str:
    """A column for each key that any row has. Excel reads UTF-8 only after a byte-order mark."""
    rows = list(rows)
    names = list(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, names))
    writer.writerows([as_text(row.get(name)) for name in names] for row in rows)
    content = encodable(text.getvalue()).replace("\0", " ")
    return content if content.isascii() else f"\ufeff{content}"


def write_rows(rows: Iterable[Mapping[str, Any]], path: Path, overwrite: bool, first: Sequence[str] = ()) -> None:
    write_text(path, as_csv(rows, first), overwrite)


def write_metrics(dataset: Dataset, path: Path, overwrite: bool) -> None:
    rows = (
        {"label": label, "method": result.method, **result.metrics, "seconds": result.seconds}
        | {"parameters": json.dumps(dict(result.parameters))}
        for label, result in dataset.results.items()
    )
    write_rows(rows, path, overwrite, ["label", "method"])


def write_curves(dataset: Dataset, path: Path, overwrite: bool) -> None:
    rows = (
        {"label": label} | {name: values[step].item() for name, values in result.history.items()}
        for label, result in dataset.results.items()
        for step in range(len(result.history.get("iteration", ())))
    )
    write_rows(rows, path, overwrite, ["label", "iteration"])
