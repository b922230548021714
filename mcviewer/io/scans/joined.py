"""Several scans as one: E in one file and H in another, other components, planes or frequencies."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.io.scans import repeats, scan_dataset
from mcviewer.solver.model.scan import Scan


def with_scans(dataset: Dataset, parts: Sequence[Dataset]) -> Dataset:
    columns = (np.concatenate([getattr(part.scan, column.name) for part in parts]) for column in fields(Scan))
    scan, notices, merged = repeats.merge(Scan(*columns))
    if not dataset.scale_known:
        notices.append("The scale is unknown, and the files were taken to share one scale and one phase reference.")
    assumptions = [text for text in dataset.assumptions if text != scan_dataset.UNMEASURED]
    return replace(
        dataset,
        scan=scan,
        notices=(*dataset.notices, *notices),
        assumptions=(*assumptions, *scan_dataset.coverage(scan), *merged),
    )
