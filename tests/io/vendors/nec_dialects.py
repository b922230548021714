"""A printout of nec2c, printed again with the FORMAT statements and titles of NEC-2D and of NEC-5."""

import re

_TITLE = re.compile(r"^ *-{4,} ([A-Z ]+) -{4,}$", re.MULTILINE)


def _reprint(text, title, print_row):
    """The rows under each such title."""
    head, *parts = text.split(title)
    for place, part in enumerate(parts):
        rows = re.search(r"(?:^ *-?\d.*\n)+", part, re.MULTILINE)
        parts[place] = part.replace(rows[0], "".join(print_row(row.split()) + "\n" for row in rows[0].splitlines()), 1)
    return title.join([head, *parts])


def _pattern_row(words):
    sense = words.pop(7) if len(words) == 12 else ""
    row = [float(word) for word in words]
    return " {:7.2f}{:9.2f}   {:8.2f}{:8.2f}{:8.2f}{:11.5f}{:9.2f}  {sense:6}{:15.5E}{:9.2f}{:15.5E}{:9.2f}".format(
        *row, sense=sense
    )


def _fortran(text, name, echo):
    text = _reprint(text, "RADIATION PATTERNS", _pattern_row)
    text = re.sub(r"^.*COMMENTS.*$", " " * 20 + "*" * 60, text, flags=re.MULTILINE)
    text = _TITLE.sub(r"          - - - \1 - - -\n", text).replace("(nec2c)", f"({name})").replace("|", "*")
    text = re.sub(r"  DATA CARD No:", f" ***** {echo}", text).replace("No:", "NO.")
    text = (
        text.replace("FREQUENCY :", "FREQUENCY=")
        .replace("MHz", "MHZ")
        .replace("/R:", "/R=")
        .replace("PHASE: ", "PHASE")
    )
    return "1\n" + text.replace("TOTAL RUN TIME:", "RUN TIME =")


def as_nec2d(text):
    """With no zero before a point, currents that run together, and the line ends of Windows."""

    def current_row(words):
        return " {:5.0f}{:5.0f}{:9.4f}{:9.4f}{:9.4f}{:9.5f} {:12.5E}{:12.5E}{:12.5E}{:9.3f}".format(*map(float, words))

    text = _fortran(_reprint(text, "CURRENTS AND LOCATION", current_row), "NEC-2D", "DATA CARD NO.")
    return re.sub(r"(?<=[ -])0\.(\d+)(?![\dE])", r".\1", text).replace("\n", "\r\n")


def as_nec5(text, cards):
    """With the geometry `cards` echoed in place of the table of segments."""
    text = _fortran(text, "NEC-5", "INPUT LINE").replace("CURRENTS AND LOCATION", "Wire Currents")
    start, end = text.index("STRUCTURE INPUT IS ENDED"), text.index(" ***** INPUT LINE")
    echo = "".join(f" {card}\n" for card in cards)
    return f"{text[:start]}\n Model definition commands:\n\n{echo} GE    0    0\n\n Number of nodes : 9\n\n{text[end:]}"
