"""Several scans as one: E in one file and H in another, other components, planes or frequencies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.io.scans import plausibility, repeats, scan_dataset
from mcviewer.solver.model.scan import Scan


def with_scans(dataset: Dataset, parts: Sequence[Dataset]) -> Dataset:
    scans = [part.scan.columns for part in parts if part.scan is not None]
    columns = {name: np.concatenate([scan[name] for scan in scans]) for name in scans[0]}
    scan, notices, merged = repeats.merge(Scan(**columns, probe=None))
    if not dataset.scale_known:
        notices.append("The scale is unknown, and the files were taken to share one scale and one phase reference.")
    assumptions = [text for text in dataset.assumptions if text != scan_dataset.UNMEASURED]
    joined = replace(
        dataset,
        scan=scan,
        notices=(*dataset.notices, *notices),
        assumptions=(*assumptions, *scan_dataset.coverage(scan), *merged),
    )
    return plausibility.checked(joined)
