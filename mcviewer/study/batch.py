"""Many files, each solved alone with one set of options, and one table of their figures.

Beside each result lies a small record of its rows and of what it was made from. So a run that is killed resumes, and
reads no result again.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.exporting.changes import COLUMNS, flat
from mcviewer.io import hashes, loading
from mcviewer.io.atomic import atomic_file, explained, write_text
from mcviewer.io.native import native_writer
from mcviewer.io.writers.spreadsheets import write_rows
from mcviewer.pipeline import joining
from mcviewer.pipeline.derived.beam import beams_of
from mcviewer.pipeline.solve import good_unit, solve_all
from mcviewer.scene.antenna import beam_facts
from mcviewer.scene.trust import verdict
from mcviewer.solver.errors import InputError
from mcviewer.solver.thread_pool import on_one_core
from mcviewer.study.workers import open_workers

TABLE, RECORDS = "figures.csv", ".records"
FIRST_COLUMNS = "file", "result", "method", "frequency_hz"
Row = dict[str, Any]


def rows_of(dataset: Dataset, labels: Sequence[str]) -> list[Row]:
    """One for each method and frequency, with the largest change where there is a good unit."""
    rows = []
    for result in map(dataset.results.__getitem__, labels):
        shared = {"method": result.method, "verdict": verdict(dataset, result).level, **result.metrics}
        if result.changes is not None:
            largest = flat(result.changes[0]) if result.changes else dict.fromkeys(COLUMNS)
            shared |= {"changes": len(result.changes), "differs_throughout": result.details["differs_throughout"]}
            shared |= {f"largest_change{f'_{name}' * (name != 'change')}": value for name, value in largest.items()}
        beams = [] if result.field.dipoles is None else beams_of(dataset, result)
        for record in [beam_facts.record(dataset, beam) for beam in beams] or [{}]:
            rows.append({name: value for name, value in record.items() if not isinstance(value, list)} | shared)
    return rows


def _solve(
    dataset: Dataset, settings: Settings, methods: Sequence[str] | None, compact: bool
) -> tuple[bytes, list[Row]]:
    """On a worker, which need not see the folder."""
    with on_one_core(), TemporaryDirectory() as scratch:
        done = solve_all(dataset, settings, methods)
        native_writer.write(done, path := Path(scratch, "result.h5"), False, compact)
        return path.read_bytes(), rows_of(done, [label for label in done.results if label not in dataset.results])


def _refuse(error: Exception) -> None:
    raise error


class _Jobs(Mapping[str, Callable[[], Any]]):
    """Each is made when its turn comes, so that few files are in memory at once."""

    def __init__(self, files: Sequence[str], make: Callable[[str], Callable[[], Any]]) -> None:
        self._files, self._make = files, make

    def __getitem__(self, file: str) -> Callable[[], Any]:
        return self._make(file)

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


class Batch:
    """`failures` has the cause for each file that could not be solved."""

    def __init__(
        self,
        sources: Sequence[str],
        folder: Path,
        methods: Sequence[str] | None,
        options: Mapping[str, Any],
        settings: Settings,
        compact: bool = False,
    ) -> None:
        self._options = ImportOptions.from_keywords(options)
        self._options.check()
        settings.check(methods or ())
        self._folder, self._methods, self._settings, self._compact = folder, methods, settings, compact
        self._names = _result_names(_files_in(sources, folder))
        self._rows: dict[str, list[Row]] = {}
        self.failures: dict[str, str] = {}
        self.total = len(self._names)

    @property
    def done(self) -> int:
        return len(self._rows) + len(self.failures)

    @property
    def rows(self) -> list[Row]:
        return [
            {"file": file, "result": name} | row
            for file, name in self._names.items()
            for row in self._rows.get(file, ())
        ]

    def run(self, jobs: int | None, scheduler: str | None, overwrite: bool, stop: Event | None = None) -> Iterator[str]:
        """It yields each file as that ends. The table is written anew each time."""
        with explained(self._folder):
            (self._folder / RECORDS).mkdir(parents=True, exist_ok=True)
        named = {name: getattr(value, "origin", value) for name, value in vars(self._settings).items()}
        options = repr([self._methods, asdict(self._options), named, hashes.of_settings(self._settings)])
        marks = {}
        for file in self._names:
            try:
                with explained(path := loading.locate(file)[0]):
                    marks[file] = hashlib.sha256((options + hashes.of_file(path)).encode()).hexdigest()
                self._resume(file, marks[file], overwrite)
            except InputError as error:
                self.failures[file] = str(error)
            if file in self._rows or file in self.failures:
                yield file
        due = [file for file in self._names if file not in self._rows and file not in self.failures]
        if due:
            with closing(open_workers(jobs, scheduler, len(due))) as workers:
                for file, outcome in workers.run(_Jobs(due, self._job), stop or Event()):
                    self._take(file, marks[file], outcome)
                    yield file
        write_rows(self.rows, self._folder / TABLE, True, FIRST_COLUMNS)

    def _record(self, file: str) -> Path:
        return self._folder / RECORDS / f"{self._names[file]}.json"

    def _resume(self, file: str, mark: str, overwrite: bool) -> None:
        if not (path := self._folder / self._names[file]).exists():
            return
        if path.resolve() == Path(file).resolve():
            raise InputError("its result would replace it; give another folder")
        with suppress(OSError, ValueError, KeyError):
            if (record := json.loads(self._record(file).read_text(encoding="utf-8")))["made_from"] == mark:
                self._rows[file] = record["rows"]
                return
        if not overwrite:
            raise InputError(
                f"{path} was made from other data or with other options; give --overwrite, or another folder"
            )

    def _job(self, file: str) -> Callable[[], Any]:
        """The good unit is solved once, for the first file that can be read. If that fails, so would every file."""
        try:
            dataset = joining.load(file, self._options)
        except InputError as error:
            return partial(_refuse, error)
        if self._settings.against is not None and not getattr(self._settings.against, "results", None):
            self._settings = replace(self._settings, against=good_unit(dataset, self._settings, checks=False))
        return partial(_solve, dataset, self._settings, self._methods, self._compact)

    def _take(self, file: str, mark: str, outcome: Any) -> None:
        if isinstance(outcome, BaseException):
            self.failures[file] = str(outcome) if isinstance(outcome, InputError) else f"mcviewer failed: {outcome!r}"
            return
        content, self._rows[file] = outcome
        (self._folder / self._names[file]).unlink(missing_ok=True)
        write_text(self._record(file), json.dumps({"made_from": mark, "rows": self._rows[file]}), True)
        with atomic_file(self._folder / self._names[file], True) as stream:
            stream.write(content)
        write_rows(self.rows, self._folder / TABLE, True, FIRST_COLUMNS)


def _files_in(sources: Sequence[str], folder: Path) -> list[str]:
    files = []
    for source in sources:
        if not (path := Path(source)).is_dir():
            files.append(source)
        elif path.resolve() == folder.resolve():
            raise InputError(f"the results would lie among the files of {source}; give them a folder of their own")
        else:
            files += [str(one) for one in sorted(path.iterdir()) if one.is_file() and not one.name.startswith(".")]
    if not files:
        raise InputError("there is no file to solve")
    return list(dict.fromkeys(files))


def _result_names(files: Sequence[str]) -> dict[str, str]:
    """Files that share a name get a mark of their path in it."""
    counts, names = Counter(Path(file).stem.casefold() for file in files), {}
    for file in files:
        mark = hashlib.sha256(bytes(Path(file).resolve())).hexdigest()[:8]
        names[file] = f"{Path(file).stem}{f'-{mark}' * (counts[Path(file).stem.casefold()] > 1)}.h5"
    return names
