"""The commands that need no window."""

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
from mcviewer.solver.sources.sweeps import Sweep


def reconstruct(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    with terminal.solve_bars() as show:
        settings = given(options, Settings) | given(options, ImportOptions)
        dataset = api.reconstruct(options.input, options.method, progress=show, **settings)
    api.save(dataset, options.output, overwrite=options.overwrite, compact=options.compact)
    terminal.report(dataset, options.json, options.output)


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
