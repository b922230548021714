"""The study command."""

import sys
from argparse import Namespace
from time import monotonic

from rich.progress import BarColumn, MofNCompleteColumn, TextColumn

from mcviewer.cli import terminal
from mcviewer.study import runner, spec_file
from mcviewer.study.spec import Case
from mcviewer.study.store import REPORT

# Where there is no terminal to redraw, a line is printed this often.
LINE_SECONDS = 10.0
ALL_FAILED = 1


def study(options: Namespace) -> int:
    wanted, screen, printed = spec_file.read(options.study), terminal.console(stderr=True), [-LINE_SECONDS]
    told: set[str] = set()
    columns = TextColumn("trials"), BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}")
    with terminal.progress_bars(screen, columns) as bars:
        bar = bars.add_task("starting")

        def show(state: runner.State) -> None:
            if state.notice and state.notice not in told:
                told.add(state.notice)
                print(f"mcviewer: note: {state.notice}", file=sys.stderr)
            bars.update(bar, completed=len(state.trials), total=state.total, description=state.time_left())
            if not screen.is_terminal and state.seconds_left and monotonic() - printed[0] > LINE_SECONDS:
                print(f"{len(state.trials)} of {state.total} trials, {state.time_left()}", file=sys.stderr)
                printed[0] = monotonic()

        try:
            state = runner.run(wanted, options.output, options.trials, options.jobs, options.scheduler, show=show)
        except KeyboardInterrupt:
            print("mcviewer: the finished trials are saved; the same command resumes", file=sys.stderr)
            raise
    if failures := state.failures:
        first = failures[0]
        print(
            f"mcviewer: {len(failures)} of {len(state.rows)} solves failed, and the report lists them. The first is "
            f"{first['method']} on {Case.of(first).title()}: {first['error']}",
            file=sys.stderr,
        )
    print(f"{state.computed} trials computed, {state.total - state.computed} already there.")
    print(f"Wrote {options.output / 'trials.csv'} and {options.output / REPORT}")
    return ALL_FAILED if len(failures) == len(state.rows) else 0
