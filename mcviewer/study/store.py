"""A study's folder. Each trial is a small file of its own, so an interruption loses only those under way."""

import hashlib
import json
import re
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.data.currents import DipoleCurrent, SampledCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import EXAMPLES
from mcviewer.data.import_options import ImportOptions
from mcviewer.io.atomic import atomic_file, explained, followed, write_text
from mcviewer.io.guards import naming_errors
from mcviewer.io.native import native_writer
from mcviewer.io.writers import spreadsheets
from mcviewer.pipeline import joining
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.study import releases
from mcviewer.study.spec import MAX_TRIALS, Row, Study, Variant
from mcviewer.version import __version__

FORMAT_VERSION = 2
MANIFEST = "study.json"
REPORT = "report.html"
_FIRST_COLUMNS = "source", "snr_db", "rate", "mask", "p_error", "f_term", "trial", "seed", "method", "psnr"
_LAST_COLUMNS = "seconds", "error", "version"
# These do not change a trial's outcome.
_FREE = "name", "trials", "format_version", "mcviewer_version"

Key = tuple[int, int]


def _digest(dataset: Dataset | None) -> str | None:
    if dataset is None:
        return None
    far_field, truth = dataset.required_far_field() if dataset.scan is None else dataset.scan, dataset.reference
    if isinstance(far_field, FarField):
        model = far_field.model
        facts: object = model.kind, model.order, dataset.rank
        arrays = [[model.side, *(model.polarization or ()), far_field.epsilon0, dataset.snr_db or 0], far_field.index]
    else:
        facts = dataset.source.current, dataset.source.kind, dataset.domain.order
        numbers = [dataset.domain.side or 0, *(dataset.domain.center or ()), *(dataset.source.polarization or ())]
        arrays = [[*numbers, dataset.snr_db or 0]]
        if isinstance(far_field, Scan):
            arrays += far_field.positions, far_field.axes, far_field.is_magnetic, far_field.wavenumbers
        else:
            arrays.append(far_field.wavevectors)
    arrays.append(far_field.values)
    if dataset.domain.ground is not None:
        facts = facts, dataset.domain.ground
    if isinstance(truth, DipoleCurrent):
        arrays += truth.dipoles.points, truth.dipoles.moments
        if truth.dipoles.magnetic is not None:
            arrays.append(truth.dipoles.magnetic)
    elif truth is not None:
        arrays.append(truth.values if isinstance(truth, SampledCurrent) else truth.coefficients)
    digest = hashlib.sha256(repr(facts).encode())
    for array in arrays:
        digest.update((np.ascontiguousarray(array, complex) + 0).data)
    return digest.hexdigest()


def _manifest(study: Study) -> dict[str, Any]:
    sources = [
        {
            "label": label,
            "sha256": _digest(data),
            "example": data.origin if data and data.origin in EXAMPLES and data.options == ImportOptions() else "",
        }
        for label, data in study.sources.items()
    ]
    # A study that needs nothing beyond version 1 is marked so.
    is_new = study.faults or study.swept_families or any(data and not data.lattice for data in study.sources.values())
    versions = {"format_version": FORMAT_VERSION if is_new else 1, "mcviewer_version": __version__}
    return dict(json.loads(json.dumps({**versions, **study.settings(), "sources": sources})))


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _read_manifest(self) -> dict[str, Any]:
        with naming_errors(self.folder / MANIFEST):
            found = dict(json.loads((self.folder / MANIFEST).read_bytes()))
            if found["format_version"] > FORMAT_VERSION:
                raise InputError("it was written by a newer mcviewer; upgrade mcviewer")
            checks = Checks()
            checks.whole("trials", found.get("trials"), 1, MAX_TRIALS)
            checks.finish()
            return found

    def prepare(self, study: Study, trials: int | None) -> Study:
        """Claim the folder, or check that it is this study's. Unless told otherwise, keep all its trials."""
        wanted, known = _manifest(study), (self.folder / MANIFEST).exists()
        if known:
            found = self._read_manifest()
            if differing := [key for key in wanted | found if key not in _FREE and wanted.get(key) != found.get(key)]:
                raise InputError(
                    f"{self.folder} holds a study with other {', '.join(differing)}; choose another folder"
                )
            study = replace(study, trials=max(study.trials, found["trials"]))
        elif taken := [
            n for n in ("trials.csv", REPORT, "trials", "tables", "figures", "sources") if (self.folder / n).exists()
        ]:
            raise InputError(
                f"{self.folder} has {taken[0]} but no {MANIFEST}, so it is not this study's; choose another folder"
            )
        study = replace(study, trials=trials or study.trials)
        with explained(self.folder):
            followed(self.folder).mkdir(parents=True, exist_ok=True)
        write_text(self.folder / MANIFEST, json.dumps(_manifest(study), indent=1), overwrite=True)
        for number, dataset in enumerate(study.sources.values(), 1):
            if dataset is not None and not (path := self._place(f"sources/{number}.h5")).exists():
                native_writer.write(dataset, path, overwrite=False)
        return study

    def load(self) -> Study:
        """The study that the folder holds, with its own copies of the data."""
        if not (self.folder / MANIFEST).exists():
            raise InputError(f"{self.folder} has no {MANIFEST}; choose a study's folder")
        found = self._read_manifest()
        with naming_errors(self.folder / MANIFEST):
            sources: dict[str, Dataset | None] = {}
            for number, entry in enumerate(found["sources"], 1):
                copy = str(self.folder / "sources" / f"{number}.h5")
                dataset = None if entry["sha256"] is None else joining.load(copy, ImportOptions())
                sources[entry["label"]] = dataset and replace(dataset, origin=entry["example"] or dataset.origin)
            values: dict[str, Any] = {
                k: tuple(v) if isinstance(v, list) else v for k, v in found.items() if k in Study.__dataclass_fields__
            }
            values.update(sources=sources, variants=tuple(Variant(**one) for one in found["variants"]))
            return Study(**values)

    def _place(self, name: str) -> Path:
        with explained(path := self.folder / name):
            path.parent.mkdir(exist_ok=True)
        return path

    def trials(self, study: Study) -> dict[Key, list[Row]]:
        """The rows so far, by the case's place and the trial. A file that cannot be read is a trial not done."""
        done, labels = {}, [variant.label for variant in study.variants]
        for case in range(len(study.cases())):
            for trial in range(1, study.trials + 1):
                try:
                    rows = json.loads((self.folder / "trials" / f"{case + 1}-{trial}.json").read_bytes())
                    if [row["method"] for row in rows] == labels:
                        done[case, trial] = rows
                except (OSError, ValueError, TypeError, KeyError):
                    continue
        return done

    def record(self, key: Key, rows: list[Row]) -> None:
        write_text(self._place(f"trials/{key[0] + 1}-{key[1]}.json"), json.dumps(rows), overwrite=True)

    def write_table(self, rows: list[Row]) -> None:
        rows = [row | {"version": releases.of(row)} for row in rows]
        middle = (name for row in rows for name in row if name not in _LAST_COLUMNS)
        names = dict.fromkeys([*_FIRST_COLUMNS, *middle, *_LAST_COLUMNS])
        spreadsheets.write_rows(rows, self.folder / "trials.csv", True, list(names))

    def read(self, name: str) -> bytes | None:
        return (self.folder / name).read_bytes() if (self.folder / name).is_file() else None

    def write(self, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            with atomic_file(self._place(name), overwrite=True) as stream:
                stream.write(content)


def own_folder(chosen: Path, name: str, resume: bool = True) -> Path:
    """The chosen folder if it is empty, or is a study's and may be resumed; and otherwise such a one inside it."""
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "study"
    candidates = chain([chosen, chosen / stem], (chosen / f"{stem}-{number}" for number in count(2)))
    with explained(chosen):
        return next(
            folder
            for folder in candidates
            if not folder.exists()
            or (folder.is_dir() and not any(folder.iterdir()))
            or (resume and (folder / MANIFEST).exists())
        )
