"""Notices of what a file states and its reader does not use."""

import re
from collections.abc import Iterable

MOST_NAMED = 12
_LABELLED = re.compile(r"\W*(\w[^=:]{0,40}?)\s*[=:]\s*(\S.*?)[\s,;\"]*")
# Most labels in free text, such as the date or the operator, cannot change what the numbers mean. These can.
_TELLING = re.compile(
    r"(?<![a-z])(?:units?|frame|cs|coordinates?|axes|axis|origin|offsets?|rotat\w*|tilt|scal(?:e|ing)|factor|distance|"
    r"radius|ground|freq\w*|wavelength|basis|normali[sz]\w*|permittivity|medium|phase|amplitudes?)(?![a-z])",
    re.IGNORECASE,
)


def notices(what: str, names: Iterable[str]) -> list[str]:
    """One that lists the `names`, or none."""
    listed = [" ".join(name.split())[:80] for name in dict.fromkeys(names)]
    listed = listed if len(listed) <= MOST_NAMED else [*listed[:MOST_NAMED], "…"]
    return [f"{what} not used: {', '.join(listed)}."] if listed else []


def header(entries: Iterable[str]) -> list[str]:
    return [
        f"{notice} They are ignored; check that they do not change what the numbers mean."
        for notice in notices("Header entries", (repr(entry.strip()[:70]) for entry in entries))
    ]


def remarks(lines: Iterable[str]) -> list[str]:
    """For free text above a table: those of its lines, such as "# origin: 0, 0, 1", that could matter."""
    labelled = (_LABELLED.fullmatch(line[:300]) for line in lines)
    return header(f"{found[1]}: {found[2]}" for found in labelled if found and _TELLING.search(found[1]))
