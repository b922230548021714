"""Keeping the tables of docs/validation.md. Each part's stand between `<!-- PART -->` and `<!-- /PART -->`."""

import sys
from io import StringIO
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"


class Echo(StringIO):
    """Keeps what is printed, and passes it on at once."""

    def __init__(self) -> None:
        super().__init__()
        self._terminal = sys.stdout

    def write(self, text: str) -> int:
        print(text, end="", file=self._terminal, flush=True)
        return super().write(text)


def write(part: str, tables: str) -> None:
    """A part that the page lacks gets a section at its end."""
    from mcviewer.io.atomic import atomic_file

    text, start, end = PAGE.read_text(encoding="utf-8"), f"<!-- {part} -->", f"<!-- /{part} -->"
    if start not in text:
        text += f"\n## `python -m benchmarks {part}`\n\n{start}{end}\n"
    before, after = text[: text.index(start)], text[text.index(end) :]
    with atomic_file(PAGE, True) as stream:
        stream.write(f"{before}{start}\n\n{tables.strip()}\n\n{after}".encode())
