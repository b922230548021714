"""Users' names in files that cannot hold every character."""

import re

# All but the line feed. XML has no place for most of them, and no font has a glyph for any.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
# What Python makes of the bytes of a file's name that are not valid UTF-8.
_SURROGATES = re.compile("[\ud800-\udfff]")


def encodable(text: str) -> str:
    return _SURROGATES.sub("\ufffd", text)


def printable(text: str) -> str:
    """With a space for each control character."""
    return _CONTROLS.sub(" ", encodable(text))
