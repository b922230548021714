"""The paper's experiment beside its published PSNR, and the same sources with an error in p."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import mcviewer
from benchmarks.common import print_table
from mcviewer.study.published import beside

MISMATCH = Path(__file__).parent.parent / "docs" / "mismatch.toml"
PAPER_TRIALS, MISMATCH_TRIALS = 20, 5


def mean_psnrs(study: str | Path, trials: int, down: Sequence[str], across: str) -> dict[tuple[Any, ...], dict]:
    """By the values of the columns `down`, and then by that of `across`."""
    found: dict[tuple[Any, ...], dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
    with TemporaryDirectory() as folder:
        for row in mcviewer.run_study(study, Path(folder, "study"), trials=trials):
            found[tuple(row[key] for key in down)][row[across]].append(row["psnr"])
    return {case: {key: mean(values) for key, values in own.items()} for case, own in found.items()}


def case_name(source: str, snr_db: float | None) -> str:
    return f"{source}, {f'{snr_db:g} dB' if snr_db else 'clean'}"


def main() -> None:
    rows = []
    for (source, snr_db, rate), psnrs in mean_psnrs(
        "paper", PAPER_TRIALS, ("source", "snr_db", "rate"), "method"
    ).items():
        rows.append([f"{case_name(source, snr_db)}, {rate:.0%}"])
        for method, psnr in psnrs.items():
            key = {"source": source, "snr_db": snr_db, "rate": rate, "method": method}
            theirs = beside(key, "results", "psnr")["paper_psnr"]
            rows[-1].append(f"{psnr:.1f}" if theirs is None else f"{psnr:.1f} ({theirs:.1f})")
    print_table(["case", *psnrs], rows)

    rows = []
    for (source, snr_db, method), psnrs in mean_psnrs(
        MISMATCH, MISMATCH_TRIALS, ("source", "snr_db", "method"), "p_error"
    ).items():
        if source == "J2":
            rows.append([f"{case_name(source, snr_db)}, {method}", *(f"{psnr:.0f}" for psnr in psnrs.values())])
    print_table(["error in p", *(f"{degrees:g}°" for degrees in psnrs)], rows)
