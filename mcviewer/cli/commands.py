"""The commands that need no window."""

from argparse import Namespace

from mcviewer import api
from mcviewer.cli import terminal
from mcviewer.cli.arguments import given
from mcviewer.io.atomic import check_target
from mcviewer.settings import Settings


def reconstruct(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    with terminal.solve_bars() as show:
        dataset = api.reconstruct(options.input, options.method, progress=show, **given(options, Settings))
    api.save(dataset, options.output, overwrite=options.overwrite)
    terminal.report(dataset, options.json, options.output)


def simulate(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    dataset = api.simulate(options.source, order=options.order, **given(options, Settings))
    api.save(dataset, options.output, overwrite=options.overwrite)
    terminal.report(dataset, options.json, options.output)


def info(options: Namespace) -> None:
    terminal.report(api.load(options.input), options.json)


def export(options: Namespace) -> None:
    check_target(options.output, options.overwrite)
    api.export(options.input, options.output, overwrite=options.overwrite)
    print(f"Wrote {options.output}")
