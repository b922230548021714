"""The command line's grammar."""

import argparse
import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from mcviewer.data.examples import EXAMPLES
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.data.settings import ALIGNMENTS, DEFAULT_BLUR, Settings
from mcviewer.data.units import typed_lengths
from mcviewer.exporting.formats import FIGURES, FLATTENINGS, FORMATS, TABLES
from mcviewer.solver.errors import InputError
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.parameters import MASKS, PRECISIONS, SCAN_PATCH, Parameters
from mcviewer.solver.model.source_model import CURRENTS, KINDS, SOURCES
from mcviewer.version import __version__

INPUT_HELP = f"a file, or one for each frequency, or an example: {', '.join(EXAMPLES)}"


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation that works today would break when a later option shares its start.
        super().__init__(allow_abbrev=False, **keywords)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def _or_words(convert: Callable[[str], Any], expected: str, *words: str) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return text.lower() if text.lower() in words else convert(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not {' or '.join([expected, *words])}") from None

    return read


def _triple(text: str) -> tuple[float, float, float]:
    x, y, z = map(float, text.strip("()[] ").split(","))
    return x, y, z


def _length(text: str) -> float:
    if not isinstance(length := typed_lengths(text), float):
        raise argparse.ArgumentTypeError(f"{text!r} is not a length, such as 0.3 or 30cm")
    return length


def _point(text: str) -> tuple[float, ...]:
    if not isinstance(point := typed_lengths(text), tuple) or len(point) != 3:
        raise argparse.ArgumentTypeError(f"{text!r} is not three numbers X,Y,Z, such as 0,0,2in")
    return point


def _pair(text: str) -> tuple[str, str]:
    role, name = text.split("=", 1)
    return role.strip(), name.strip()


def _size(text: str) -> tuple[int, int]:
    width, height = map(int, re.split("[x×]", text.lower()))
    return width, height


def _add_output(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar=name, help="the file to write")
    parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def _add_compact(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--compact", action="store_true", help="keep an .h5 file small: no volumes for other viewers, and no replay"
    )


def _add_workers(add: Callable[..., object]) -> None:
    add("--jobs", type=int, metavar="J", help="worker processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this dask.distributed scheduler")


def _add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of the tables")


def _add_sampling(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("thin out or degrade the data").add_argument
    add("--rate", type=float, metavar="R", help="the share of the samples to keep, such as 0.3 (default: all)")
    add("--mask", choices=MASKS, help="which samples to keep (default: uniform)")
    add("--add-noise", type=float, metavar="DB", help="add noise at this SNR")
    add("--seed", type=int, metavar="S", help="the seed of the mask and the noise (default: 0)")


def _add_sweep(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "in place of the lattice, the same frequencies in each of some directions"
    ).add_argument
    add("--directions", type=int, metavar="D", help="how many directions (default: 100)")
    add("--sweep", type=int, metavar="F", help="how many frequencies, up to that of the order (default: 12)")
    add("--band-start", type=float, metavar="B", help="leave out the band below this share of its end (default: 0)")
    add("--theta-max", type=float, metavar="DEG", help="the largest angle from the z axis (default: 180)")


def _add_solving(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("methods").add_argument
    add(
        "--method",
        action="append",
        choices=METHODS,
        metavar="NAME",
        help=f"{', '.join(METHODS)}; repeat it for several (default: all that suit the data)",
    )
    add(
        "--rank",
        type=_or_words(int, "a whole number", "auto"),
        metavar="R|auto",
        help="the Hankel rank (default: the file's, else auto)",
    )
    add(
        "--patch",
        type=int,
        metavar="Q",
        help=f"the Hankel patch's edge (default: {Parameters.patch}, or {SCAN_PATCH} on a scan)",
    )
    add("--mu", type=float, help=f"the ADMM penalty (default: {Settings.mu:g})")
    add("--iterations", type=int, metavar="K", help=f"Hankel iterations (default: {Settings.iterations})")
    add("--gamma", type=float, help="how far mc-hankel projects on the model, 0 to 1 (default: 1)")
    add("--alpha", type=float, help="mc-hankel's weight on the data (default: from the SNR)")
    add("--precision", choices=PRECISIONS, help=f"inside the Hankel loop (default: {Settings.precision})")
    add("--grid", type=int, metavar="G", help=f"points along each axis of a volume (default: {Settings.grid})")

    add(
        "--support",
        action="append",
        metavar="z=0.15|FILE|wires",
        help="a per-frequency current flows only on this plane, mesh (STL, OBJ or PLY; repeat it for several parts), "
        "or NEC deck's or printout's wires; wires are the opened printout's own",
    )
    add("--mesh-unit", metavar="mm", help="the mesh's unit of length (default: the data's)")
    add("--zero-field", action="store_true", help="on a closed mesh, find the true tangential fields (Love's currents)")
    add(
        "--probe",
        metavar="FILE|waveguide:WR90|dipole",
        help="correct a scan for its probe: a pattern that looks along +z and is polarized along x, an open waveguide "
        "by its name or as waveguide:23x10mm, or a dipole of half a wavelength or as dipole:15mm",
    )
    add("--align", choices=ALIGNMENTS, help="move wires, elements or a mesh to where the data put them (default: auto)")
    add("--against", metavar="GOOD", help="list what differs from a good unit: its measurement, or its result")
    add("--elements", metavar="FILE.csv", help="it flows only in these boxes: name,x,y,z,size_x,size_y,size_z")
    add(
        "--ground",
        metavar="none|perfect|EPS,SIGMA",
        help="it lies over a ground at z = 0, of this permittivity and S/m (default: the file's, else none)",
    )
    add("--sources", choices=SOURCES, help="its kind (default: electric, or what a near-field scan prefers)")
    add("--spacing", type=_length, metavar="D", help="the distance between its points (default: from the wavelength)")
    add("--calibrate", action="store_true", help="find and remove a cable's phase and delay, for a static current")
    add("--uncertainty", action="store_true", help="also estimate each result's error, and map it")
    add("--held-out", action="store_true", help="also measure how well each method predicts samples left out")
    add(
        "--snr",
        type=_or_words(float, "a number", "auto", "clean"),
        metavar="DB|auto|clean",
        help="the noise that the data already carry (default: the file's, else auto, which estimates it)",
    )


def _add_facts(parser: argparse.ArgumentParser, *only: str) -> None:
    """The options that tell what a file does not; or `only` some of them."""
    options: dict[str, dict[str, Any]] = {
        "side": {"type": _length, "metavar": "A", "help": "the cube's edge, as 0.3 in the data's unit, or as 30cm"},
        "center": {"type": _point, "metavar": "X,Y,Z", "help": "the cube's centre"},
        "current": {"choices": CURRENTS, "help": "default: static on a lattice or with p, a model or an order"},
        "frequency": {"metavar": "F[,F...]", "help": "in Hz, or as 2.4GHz, for a file that states none"},
        "frequencies": {"metavar": "LOW:HIGH", "help": "use only these, such as 100MHz:2GHz"},
        "part": {
            "metavar": "NAME",
            "help": "the request, port or incidence, of several; near or far takes a file's scan or pattern",
        },
        "component": {"metavar": "Ex", "help": "for a scan whose one field is not named; one for each file"},
        "length_unit": {"metavar": "mm", "help": "for a scan whose positions state none"},
        "order": {"type": int, "metavar": "N", "help": "the lattice's order"},
        "polarization": {
            "type": _or_words(_triple, "three numbers X,Y,Z", "auto"),
            "metavar": "X,Y,Z|auto",
            "help": "p; auto estimates it",
        },
        "model": {"choices": KINDS, "help": "curl where the source has no f term; free needs no p"},
        "convention": {"choices": CONVENTIONS, "help": "physics is exp(-iwt); engineering is exp(+jwt), as in scans"},
        "impedance": {"type": float, "metavar": "Z", "help": "turns E into H (default: 376.73 with hertz, else 1)"},
        "axes": {"metavar": "zyx", "help": "the order of a volume's axes, where its file does not tell"},
        "map": {
            "type": _or_words(_pair, "ROLE=NAME"),
            "action": "append",
            "metavar": "ROLE=NAME",
            "help": "which array or column is which, such as H=Hfar or 'theta [deg]=2'; repeat it for several, "
            "or list them in order, as in columns=x,y,z,Ex_re,Ex_im",
        },
        "reference": {"metavar": "FILE[:ARRAY]", "help": "a volume to take as the reference"},
        "geometry": {"metavar": "FILE.stl", "help": "a model to draw with the current; no method sees it"},
        "compare": {"action": "append", "metavar": "FILE[:ARRAY]", "help": "another program's volume, as a result"},
    }
    group = parser.add_argument_group("facts of the data, where the file lacks them or is wrong")
    for name in only or options:
        group.add_argument(f"--{name.replace('_', '-')}", **options[name])


def _commands() -> tuple[Parser, list[str]]:
    parser = Parser(
        prog="mcviewer",
        usage="mcviewer [INPUT] [options]   open the window\n       mcviewer COMMAND ...",
        description="Reconstruct a 3D electric current from sparse far-field data or a near-field scan.",
        epilog=f"INPUT is {INPUT_HELP}. 'mcviewer INPUT --help' lists the window's options.",
    )
    parser.add_argument("--version", action="version", version=f"mcviewer {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", prog="mcviewer")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary.capitalize() + ".")

    reconstruct = command("reconstruct", "run the methods and save the results")
    reconstruct.add_argument("input", nargs="+", metavar="INPUT", help=INPUT_HELP)
    _add_output(reconstruct, "OUT.h5")
    add = reconstruct.add_argument_group("many files").add_argument
    add("--each", action="store_true", help="solve each file, or each in a folder, alone; -o is then a folder")
    _add_workers(add)
    _add_compact(reconstruct)
    _add_json(reconstruct)
    _add_sampling(reconstruct)
    _add_solving(reconstruct)
    _add_facts(reconstruct)

    simulate = command("simulate", "compute the far field of a known source")
    simulate.add_argument(
        "source",
        metavar="SOURCE",
        help="J1, J2, a family (blobs, shapes, dipoles; blobs:7 fixes its seed), a TOML file, or volumes f and g",
    )
    _add_output(simulate, "OUT.h5")
    _add_json(simulate)
    _add_sampling(simulate)
    _add_sweep(simulate)
    _add_facts(simulate, "order", "side", "polarization", "model", "axes", "map")

    plan = command("plan", "list the directions and frequencies to measure")
    _add_output(plan, "PLAN.csv")
    plan.add_argument("--rate", type=float, metavar="R", help="the share of the lattice, such as 0.3")
    plan.add_argument("--seed", type=int, default=0, metavar="S", help="the seed of the mask (default: 0)")
    plan.add_argument(
        "--field", choices=("H", "E"), default="H", help="the columns to fill: Hx, Hy, Hz or Etheta, Ephi"
    )
    _add_facts(plan, "side", "order", "polarization", "model", "convention")
    _add_sweep(plan)
    plan.add_argument("--from", dest="after", metavar="RESULT.h5", help="go on from this result")
    plan.add_argument("--add", type=int, metavar="K", help="with the K samples that are most worth measuring next")

    info = command("info", "describe a file")
    info.add_argument("input", nargs="+", metavar="FILE", help=INPUT_HELP)
    _add_json(info)
    _add_facts(info)

    export = command("export", "write results for other programs, or as figures")
    export.add_argument(
        "input", nargs="+", metavar="INPUT", help="a result file; or data, which OUT.h5 then stores unsolved"
    )
    _add_output(export, "OUT{" + ",".join(FORMATS) + "}")
    _add_compact(export)
    add = export.add_argument
    add("--what", metavar="NAME", help=f"report, a table ({', '.join(TABLES)}) or a figure ({', '.join(FIGURES)})")
    add("--result", action="append", default=[], metavar="LABEL", help="only this result; repeat it for several")
    add("--level", type=float, metavar="L", help="an isosurface's level, as a fraction of the peak (default: 0.2)")
    add("--size", type=_or_words(_size, "WIDTHxHEIGHT"), metavar="WxH", help="a PNG's size in pixels")
    add(
        "--at",
        metavar="F",
        help="one of the frequencies that were solved, for volumes and figures (default: as saved, or the middle)",
    )
    add(
        "--show",
        metavar="NAME",
        help="a figure's quantity: magnitude, x, y, z, te, tm, phase_x, ..., uncertainty; "
        "or its current: electric, magnetic, or as in magnetic,x",
    )
    add("--width", type=_length, metavar="MM", help="a figure's width: 89 is a journal's column, and 183 two")
    add("--blur", type=float, metavar="B", help=f"their blur, in shortest wavelengths (default: {DEFAULT_BLUR})")
    add(
        "--plane",
        metavar="z=0.4",
        help="where the near field or the aperture is taken (default: as saved, or by the current)",
    )
    add("--flatten", choices=FLATTENINGS, help="what is taken out of the aperture's phase in a figure (default: none)")
    add("--field", metavar="NAME", help="what its figure or a scan's shows: E, H, a component such as Ex, or phase_Ex")
    add(
        "--without",
        metavar="BOX|PART",
        help="leave the current in a box X0:X1,Y0:Y1,Z0:Z1, or on a part of the mesh, out of a pattern",
    )
    _add_facts(export)

    study = command("study", "run many paired trials, and report on them")
    add = study.add_argument
    add("study", metavar="paper|STUDY.toml", help="the paper's study, or a file that describes another")
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder; a study in it is resumed")
    add("--trials", type=int, metavar="K", help="trials of each case (default: the file's, else 5)")
    _add_workers(add)
    return parser, list(commands.choices)


def _window() -> Parser:
    parser = Parser(prog="mcviewer", description="Open the window. The options preset its side panel.")
    parser.set_defaults(command="window")
    parser.add_argument("input", nargs="*", metavar="INPUT", help=INPUT_HELP)
    parser.add_argument("--run", action="store_true", help="start solving at once")
    _add_sampling(parser)
    _add_solving(parser)
    _add_facts(parser)
    return parser


def parse(words: list[str]) -> argparse.Namespace:
    # argparse would take -1,0,0 or -1e-3 for an option.
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    parser, commands = _commands()
    if joined and joined[0] in (*commands, "-h", "--help", "--version"):
        return parser.parse_args(joined)
    return _window().parse_args(joined)


def given(options: argparse.Namespace, record: Any) -> dict[str, Any]:
    """The options that the user gave, among the fields of a dataclass."""
    values = {field.name: getattr(options, field.name, None) for field in fields(record)}
    return {name: value for name, value in values.items() if value is not None}
