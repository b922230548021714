"""The commands that need no window."""

import json
import sys
from argparse import Namespace

from mcviewer import api
from mcviewer.cli import terminal
from mcviewer.cli.arguments import given
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.data.units import frequency_text
from mcviewer.exporting.formats import PATTERN_SUFFIXES
from mcviewer.io.atomic import check_target
from mcviewer.scene.view import dataset_view, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.sources.sweeps import Sweep

SOME_FAILED = 1


def reconstruct(options: Namespace) -> int:
    if options.each:
        return _reconstruct_each(options)
    if options.jobs is not None or options.scheduler is not None:
        raise InputError("--jobs and --scheduler share out the files of --each; add that, or leave them out")
    check_target(options.output, options.overwrite)
    with terminal.solve_bars() as show:
        settings = given(options, Settings) | given(options, ImportOptions)
        dataset = api.reconstruct(options.input, options.method, progress=show, **settings)
    api.save(dataset, options.output, overwrite=options.overwrite, compact=options.compact)
    terminal.report(dataset, options.json, options.output)
    return 0


def _reconstruct_each(options: Namespace) -> int:
    choices = {name: getattr(options, name) for name in ("jobs", "scheduler", "overwrite", "compact")}
    with terminal.file_bar() as show:
        settings = given(options, Settings) | given(options, ImportOptions)
        rows, failures = api.reconstruct_each(
            options.input, options.output, options.method, progress=show, **choices, **settings
        )
    for file, cause in failures.items():
        print(f"mcviewer: {file} was not solved: {cause}", file=sys.stderr)
    solved = len({row["file"] for row in rows})
    if options.json:
        print(json.dumps({"rows": rows, "failures": failures, "output": str(options.output)}, indent=2))
    else:
        print(f"{solved} of {solved + len(failures)} files are solved. Wrote {options.output / 'figures.csv'}")
    return SOME_FAILED if failures else 0


def simulate(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    dataset = api.simulate(
        options.source, **given(options, Settings) | given(options, ImportOptions) | given(options, Sweep)
    )
    api.save(dataset, options.output, overwrite=options.overwrite)
    terminal.report(dataset, options.json, options.output)


def plan(options: Namespace) -> None:
    choices = {name: getattr(options, name) for name in ("rate", "seed", "field", "overwrite", "after", "add")}
    count = api.plan(options.output, **choices, **given(options, ImportOptions), **given(options, Sweep))
    print(f"Wrote {options.output}: {count:,} samples to measure. The frequencies take the side to be in metres.")


def info(options: Namespace) -> None:
    terminal.report(api.load(options.input, **given(options, ImportOptions)), options.json)


def export(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    dataset = api.load(options.input, **given(options, ImportOptions))
    api.export(
        dataset,
        options.output,
        what=options.what,
        results=options.result,
        level=options.level,
        size=options.size,
        at=options.at,
        blur=options.blur,
        show=options.show,
        width=options.width,
        plane=options.plane,
        field=options.field,
        without=options.without,
        compact=options.compact,
        flatten=options.flatten,
        overwrite=options.overwrite,
    )
    if options.without is not None:
        for share in api.region_power(dataset, options.without, options.result[-1] if options.result else None):
            print(f"{frequency_text(share.wavenumber, dataset.unit)}: {share}")
    if options.what == "pattern" or options.output.suffix.lower() in PATTERN_SUFFIXES:
        from mcviewer.exporting.patterns import unmeasured_notice

        chosen = dataset.results.get(options.result[-1]) if options.result else None
        result = chosen or subject_of(dataset, dataset_view(dataset))
        if result is not None and (notice := unmeasured_notice(dataset, result)):
            print(f"mcviewer: note: {notice}", file=sys.stderr)
    print(f"Wrote {options.output}")
