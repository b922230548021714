"""Which releases of mcviewer computed a study's rows. A method may give other results in another release."""

from collections.abc import Iterable

from mcviewer.study.spec import Row

# Its rows name no release.
FIRST_RELEASE = "0.1.0"


def of(row: Row) -> str:
    return str(row.get("version", FIRST_RELEASE))


def named(rows: Iterable[Row]) -> str:
    return " and ".join(sorted(set(map(of, rows))))


def notice(rows: list[Row]) -> str:
    if len(set(map(of, rows))) < 2:
        return ""
    return (
        f"This study mixes trials from mcviewer {named(rows)}, whose methods may differ. The column version in "
        "trials.csv tells them apart. For one release alone, run the study in a new folder."
    )
