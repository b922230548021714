"""A study's trials on two worker processes against one, start-up included."""

from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from benchmarks.common import print_table, timings
from mcviewer.study import runner, spec_file
from mcviewer.study.store import Store
from mcviewer.study.workers import Pool

TRIALS = 2


def run(jobs: int) -> None:
    with TemporaryDirectory() as folder, closing(Pool(jobs)) as workers:
        store = Store(Path(folder))
        runner.run_trials(store.prepare(spec_file.read("paper"), TRIALS), store, workers, Event(), lambda _: None)


def main() -> None:
    seconds = timings({jobs: partial(run, jobs) for jobs in (1, 2)}, 1)
    rows = ([jobs, f"{value:.0f}", f"{seconds[1] / value:.2f}×"] for jobs, value in seconds.items())
    print_table(["workers", f"seconds for {12 * TRIALS} trials", "speed"], rows)
