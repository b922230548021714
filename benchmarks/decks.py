"""Every NEC deck in a folder: the current from its pattern alone, and on its known wires, against NEC's own current."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import mcviewer
from benchmarks.common import print_table
from mcviewer.data.ground_text import ground_text
from mcviewer.solver.scoring.current_error import current_errors

# The pattern's step in degrees, and the outer frequencies' distance from the middle one.
STEP, DETUNING = 5, 0.02
NEC_SECONDS = 240
# The cards that ask for frequencies or for output, and those of xnec2c that nec2c does not know.
REPLACED = "FR", "RP", "NE", "NH", "XQ", "PT", "PQ", "CP", "EN", "ZO", "Z0"
# An estimate is close within this factor of the error. A large error needs a warning.
FACTOR, LARGE = 2, 0.3
MODES = "pattern alone", "known wires"


class Refused(Exception):
    pass


@dataclass(frozen=True)
class Outcome:
    """`error` is that at the middle frequency, and `worst` the largest of the three."""

    groups: list[str]
    error: float
    worst: float
    estimate: float
    warned: bool
    seconds: float

    @property
    def is_close(self) -> bool:
        return self.error / FACTOR <= self.estimate <= FACTOR * self.error

    def cells(self) -> list[str]:
        return [f"{self.error:.3f}", f"{self.estimate:.3f}", "yes" if self.warned else "no"]


def _numbers(cards: Sequence[str], name: str) -> Iterator[list[float]]:
    """Of each such card, with the zeros that it leaves out."""
    for card in cards:
        if card[:2].upper() == name:
            yield [*map(float, re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", card[2:])), *[0.0] * 6]


def with_whole_pattern(deck: str) -> str:
    """The deck at three frequencies about the middle of its sweep, with a pattern over the sphere or the sky."""
    cards = [" ".join(line.replace(",", " ").split()) for line in deck.splitlines() if line.strip()]
    if (sweep := next(_numbers(cards, "FR"), None)) is None:
        raise Refused("the deck has no FR card")
    multiplies, count, _, _, first, step = sweep[:6]
    steps = (max(count, 1) - 1) / 2
    middle = first * step**steps if multiplies == 1 else first + step * steps
    has_ground = any(kind >= 0 for kind, *_ in _numbers(cards, "GN"))
    return "\n".join(
        [
            *(card for card in cards if card[:2].upper() not in REPLACED),
            f"FR 0 3 0 0 {middle * (1 - DETUNING):.6g} {middle * DETUNING:.6g}",
            f"RP 0 {90 // STEP if has_ground else 180 // STEP + 1} {360 // STEP} 1000 0 0 {STEP} {STEP}",
            "EN\n",
        ]
    )


def solved_by_nec(deck: Path, folder: Path) -> mcviewer.Dataset:
    """The deck that was run is left in the folder, as deck.nec."""
    (folder / "deck.nec").write_text(with_whole_pattern(deck.read_text(errors="replace")))
    printout = folder / "deck.out"
    printout.write_text("")
    try:
        command = ["nec2c", "-i", "deck.nec", "-o", printout.name]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=NEC_SECONDS)
    except subprocess.TimeoutExpired:
        raise Refused(f"nec2c takes over {NEC_SECONDS} s") from None
    if done.returncode:
        said = (done.stderr.strip() or printout.read_text(errors="replace").strip()).splitlines()
        raise Refused("nec2c stops: " + " ".join(" ".join(said[-2:]).split()))
    dataset = mcviewer.load(printout)
    if dataset.reference is None:
        raise Refused(dataset.notices[-1])
    return dataset


def outcome(dataset: mcviewer.Dataset, support: Path | None) -> Outcome:
    """The solve gets what a measurement would have: neither the printout's wires nor its currents."""
    started = perf_counter()
    blind = replace(dataset, reference=None, wires=None)
    result = mcviewer.reconstruct(blind, "adaptive", support=support).results["adaptive"]
    seconds, ground = perf_counter() - started, dataset.domain.ground
    assert dataset.reference is not None and dataset.reference.dipoles is not None and result.field.dipoles is not None
    errors = current_errors(result.field.dipoles, dataset.reference.dipoles)
    groups = ["free space" if ground is None else "over a ground", "all"]
    warned = bool(result.details.get("warnings"))
    return Outcome(groups, float(errors[1]), float(errors.max()), result.metrics["estimated_error"], warned, seconds)


def deck_rows(decks: Sequence[Path], found: dict[str, list[Outcome]], refused: list[list[str]]) -> Iterator[list[str]]:
    """The outcomes go into `found`, by mode, and the causes into `refused`."""
    for deck in decks:
        print(deck.stem, file=sys.stderr, flush=True)
        with TemporaryDirectory() as name:
            try:
                dataset = solved_by_nec(deck, Path(name))
            except (Refused, mcviewer.InputError) as cause:
                refused.append([deck.stem, "both", str(cause).replace(name, "")])
                continue
            row = [deck.stem, ground_text(dataset.domain.ground)]
            for mode, support in zip(MODES, (None, Path(name, "deck.nec")), strict=True):
                try:
                    found[mode].append(outcome(dataset, support))
                    row += found[mode][-1].cells()
                except mcviewer.InputError as cause:
                    refused.append([deck.stem, mode, str(cause).replace(name, "")])
                    row += ["refused", "", ""]
        yield row


def group_rows(found: dict[str, list[Outcome]]) -> Iterator[list[object]]:
    for mode, outcomes in found.items():
        for group in "over a ground", "free space", "all":
            if members := [one for one in outcomes if group in one.groups]:
                errors = [one.error for one in members]
                yield [
                    mode,
                    group,
                    len(members),
                    f"{median(errors):.3f}",
                    f"{max(errors):.3f}",
                    f"{max(one.worst for one in members):.3f}",
                    sum(one.is_close for one in members),
                    sum(one.error > FACTOR * one.estimate for one in members),
                    sum(one.error > LARGE and not one.warned for one in members),
                    f"{sum(one.seconds for one in members):.0f}",
                ]


def main(folder: Path) -> None:
    if not shutil.which("nec2c"):
        raise SystemExit("this part needs nec2c; install it")
    if not (decks := sorted(path for path in folder.rglob("*") if path.suffix.lower() == ".nec")):
        raise SystemExit(f"{folder} holds no .nec file")
    found: dict[str, list[Outcome]] = {mode: [] for mode in MODES}
    refused: list[list[str]] = []
    figures = "estimate", "warned"
    rows = list(deck_rows(decks, found, refused))
    estimates = f"estimate within {FACTOR}×", "estimate too low", f"over {LARGE} with no warning"
    print_table(
        ["from", "group", "decks", "median error", "worst", "at any frequency", *estimates, "seconds"],
        group_rows(found),
    )
    print_table(["deck", "ground", "error", *figures, "on its wires", *figures], rows)
    if refused:
        print_table(["refused", "from", "cause"], refused)
