"""The table of files that mcviewer knows and cannot use, each with what to export in its place.

A vendor's reader refuses the unusable variants of its own format, such as CST's multipoles.
"""

import re
from pathlib import Path

from mcviewer.io import text
from mcviewer.io.decks import cards
from mcviewer.solver.errors import InputError

_FAR_FIELD = "export the complex far field"
_NO_PHASE = "which has gains but no phase, and gains alone cannot locate a current"

_TABLE = "export fields or elements as a table (CSV), and a surface as STL"

# A pattern that the file's start must hold, what the file is, and the remedy.
UNUSABLE = (
    (
        r"\A\s*TRXV\d",
        "a Satimo .trx file, which holds the probes' raw readings at the arch's radius",
        "transform them to the far field in SatEnv or Wave Studio, and export that as a table of Eθ and Eφ",
    ),
    (r"^##\s*File Type:\s*(currents|charges)", "a FEKO file of currents or charges", f"{_FAR_FIELD} as a .ffe file"),
    (
        r"\A\s*#\s*Index,\s*X,\s*Y,\s*Z,\s*[EH]x",
        "an HFSS near-field source (.nfd)",
        "export E or H from the calculator, as a .fld file",
    ),
    (
        r"\AHDF5\n(.*\n)*?FieldData\nMesh\Z",
        "an openEMS dump of near fields",
        "run nf2ff on the dumps, and open the file that it writes",
    ),
    (r"^HORIZONTAL\s+360\s*$", f"an MSI Planet pattern, {_NO_PHASE}", f"{_FAR_FIELD} from the solver or the chamber"),
    (
        r"^[ \t]*#\s*[kMG]?Hz\s+[SYZ]\s+(RI|MA|DB)\b",
        "a Touchstone file, which holds network parameters and no directions",
        _FAR_FIELD,
    ),
    (
        r"^\*+ ?(Wires|Провода) ?\*+\s*$|\A.*\n\*\s*\n[\d.,]+\s*\n\*.*\n\d+\s*$",
        "an MMANA-GAL model (.maa), which is not read",
        "export or convert it to a NEC deck, as 4nec2 can, and give that as a --support or open its printout",
    ),
    (
        r"<(Emission|Immunity)Scan\b",
        "a near-field scan in the XML of IEC TR 61967-1-1, which is not read",
        "export its points and readings as a table with the columns x, y, z and the field",
    ),
    (r"\A\s*<(\?xml|!DOCTYPE|[a-z][\w:]*(>|\s+[\w:]+=))", "an XML or HTML file, which is not read", _TABLE),
    (r'\A\s*(\[\s*)*\{\s*"[^"\n]*"\s*:|\A\s*\[\s*\[\s*[-\d"]', "a JSON file, which is not read", _TABLE),
)


def _refuse_listed(head: str) -> None:
    # The first lines tell, and few of them keep every pattern quick.
    start = "\n".join(line[:200] for line in head.splitlines()[:40])
    for pattern, what, remedy in UNUSABLE:
        if re.search(pattern, start, re.I | re.M):
            raise InputError(f"this is {what}; {remedy}")


def refuse_known_file(path: Path) -> None:
    """For a file that failed as something else, such as a mesh."""
    with path.open("rb") as stream:
        start = stream.read(text.SAMPLE_BYTES)
    try:
        head = text.decode(start)
    except InputError:
        return
    _refuse_listed(head)


def refuse_if_known(head: str) -> None:
    if cards.recognises(head):
        way = "as with nec2c -i FILE -o FILE.out"
        if cards.has_symbols(head):
            way = "with a program that knows its symbols (SY), such as 4nec2"
        raise InputError(
            f"this is a NEC deck, which describes an antenna but has no pattern; solve it, {way}, and open the "
            "printout, or open a pattern and give the deck as its --support"
        )
    _refuse_listed(head)
