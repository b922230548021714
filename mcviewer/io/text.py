"""From bytes to text, in whatever encoding a program saved them."""

import codecs

from mcviewer.solver.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 65_536


def encoding_of(head: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if b"\0" in head:
        even, odd = (head[start::2].count(0) / max(1, len(head) // 2) for start in (0, 1))
        if max(even, odd) > 0.5 and min(even, odd) < 0.1:
            return "utf-16-be" if even > odd else "utf-16-le"
        raise InputError("this is not text, nor any other format that mcviewer reads; check that it is the right file")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        # Digits are alike in every code page, so only the lines with other bytes can tell.
        telling = b"\n".join(line for line in head.splitlines() if not line.isascii())
        guess = from_bytes(telling, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be", "utf_32"]).best()
        digits = b"0123456789.,;+-eE\t\n"
        usable = guess is not None and digits.decode(guess.encoding, "replace") == digits.decode()
        return guess.encoding if guess is not None and usable else "cp1252"
    return "utf-8"


def decode(content: bytes) -> str:
    """With plain spaces for the no-break ones of text that was copied from a page."""
    return content.decode(encoding_of(content[:SAMPLE_BYTES]), "replace").replace("\xa0", " ")
