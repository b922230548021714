"""The figures that Khan and Wahab published, each a mean of five trials on their own sources."""

import csv
from functools import cache

from mcviewer.data.examples import resource
from mcviewer.study.spec import Row

STAND_INS = (
    "Our J1 and J2 are stand-ins, not the authors' data: the paper gives p but neither f nor g, and its data files "
    "are not available. A difference from a published value may come from the source as much as from the method."
)
_KEYS = "source", "snr_db", "rate", "method", "metric"


@cache
def _table(name: str) -> list[Row]:
    lines = resource(f"paper-{name}.csv").read_text(encoding="utf-8").splitlines()
    return [
        {
            key: text if key in ("source", "method", "metric") else float(text) if text else None
            for key, text in row.items()
        }
        for row in csv.DictReader(lines)
    ]


def beside(row: Row, table: str, *metrics: str) -> Row:
    """The row, with the published values of some metrics from "results", "paired" or "times", and ours less those."""
    match = next((one for one in _table(table) if all(one[key] == row.get(key) for key in _KEYS if key in one)), {})
    extended = dict(row)
    for metric in metrics:
        ours, theirs = row.get(metric), match.get(metric)
        extended |= {
            f"paper_{metric}": theirs,
            f"{metric}_less_paper": None if ours is None or theirs is None else ours - theirs,
        }
    return extended
