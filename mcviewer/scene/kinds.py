"""Which kind of current is on show. J and M have different units, so a scene never holds both."""

from mcviewer.data.dataset import Dataset
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC

SYMBOLS = {ELECTRIC: "J", MAGNETIC: "M"}
DENSITY_UNITS = {ELECTRIC: "A/m²", MAGNETIC: "V/m²"}


def kinds_of(dataset: Dataset, hidden: tuple[str, ...] = ()) -> list[str]:
    """Those of the currents on show. The latest current's come first."""
    shown = [field for label, field in dataset.fields(hidden).items() if label not in hidden]
    return list(dict.fromkeys(kind for field in reversed(shown) for kind in field.kinds)) or [ELECTRIC]


def named(text: str, kind: str) -> str:
    """A quantity's name, such as "|Jx|", for this kind."""
    return text.replace(SYMBOLS[ELECTRIC], SYMBOLS[kind])
