"""Spelling out the symbols that a console's encoding lacks, so that none is lost."""

import codecs
import sys
import unicodedata

_HANDLER = "mcviewer-spelling"
_SPELLINGS = {
    "−": "-", "–": "-", "—": "--", "±": "+/-", "×": "x", "·": "*", "⋅": "*", "°": " deg", "µ": "u", "²": "^2",
    "³": "^3", "≈": "~", "≤": "<=", "≥": ">=", "∞": "inf", "√": "sqrt", "∇": "grad ", "→": "->", "‖": "||", "′": "'",
    "∠": "angle ", "‘": "'", "’": "'", "“": '"', "”": '"', "…": "...", "ℓ": "l", "λ": "lambda", "\u0302": "^",
    "\u0303": "~",
}  # fmt: skip


def spelled(letter: str) -> str:
    """In ASCII. What has no spelling is given by its code, as \\u6e2c."""
    if letter in _SPELLINGS:
        return _SPELLINGS[letter]
    match unicodedata.name(letter, "").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.capitalize()
        case ["SUBSCRIPT", _] if letter.isdigit():
            return str(unicodedata.digit(letter))
    return letter.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


def use_on_console() -> None:
    codecs.register_error(_HANDLER, _spell)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)
