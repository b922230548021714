"""The table of the vendors' formats, which are told by their content. A new one is one module and one row."""

from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from mcviewer.io import text
from mcviewer.io.vendors import nec


@dataclass(frozen=True)
class Vendor:
    """`module` has `recognises(head)` and `read(path, options)`. The `suffixes` serve only the file dialog."""

    module: ModuleType
    suffixes: tuple[str, ...]


VENDORS = (Vendor(nec, (".out",)),)


def vendor_of(path: Path) -> Vendor | None:
    with path.open("rb") as stream:
        head = text.decode(stream.read(text.SAMPLE_BYTES))
    return next((vendor for vendor in VENDORS if vendor.module.recognises(head)), None)
