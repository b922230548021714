import argparse
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from benchmarks import page

PARTS = (
    "speed",
    "scaling",
    "accuracy",
    "paper",
    "trust",
    "antennas",
    "new_decks",
    "cube",
    "tables",
    "window",
    "animation",
    "workers",
    "faults",
    "off_lattice",
    "off_lattice_hankel",
    "planning",
    "instrument",
    "uncertainty",
    "elements",
    "units",
    "near_field",
    "figures",
    "l1_readings",
)
# These read other people's files, so each is followed by its folder, and none runs by default.
FOLDER_PARTS = "decks", "poses", "scans", "ranges", "decisions", "spheres"


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Each part prints Markdown tables.")
    with_folders = ", ".join(f"{part} FOLDER" for part in FOLDER_PARTS)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all); {with_folders}")
    parser.add_argument("--write", action="store_true", help="put each part's tables into docs/validation.md")
    asked = parser.parse_args(words)
    remaining = iter(asked.parts or PARTS)
    jobs: list[tuple[str, list[Path]]] = []
    for part in remaining:
        if part in PARTS:
            jobs.append((part, []))
        elif part not in FOLDER_PARTS:
            parser.error(f"unknown part {part!r}")
        elif (folder := next(remaining, "")) and Path(folder).is_dir():
            jobs.append((part, [Path(folder)]))
        else:
            parser.error(f"{folder} is no folder" if folder else f"give a folder: {part} FOLDER")
    for part, arguments in jobs:
        print(f"\n## {part}\n", flush=True)
        with redirect_stdout(page.Echo()) as printed:
            import_module(f"benchmarks.{part}").main(*arguments)
        if asked.write:
            page.write(part, printed.getvalue())


if __name__ == "__main__":
    main()
