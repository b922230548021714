"""The time convention, however a file spells it."""

import re
import unicodedata
from collections.abc import Iterable

from mcviewer.data.import_options import CONVENTIONS
from mcviewer.io.containers.packing import key_of

_NAME = re.compile(r"(time|sign|timesign|phase|phasor|harmonic|timeharmonic)?convention|time(dependenc[ey]|factor)")
_TIME = r"(?P<sign>[-+]?)(?:1?[ij](?:w|2pif)t|(?:w|2pif)[ij]t|2pi[ij]ft|wt[ij])"
_SPELLINGS = {"omega": "w", "ω": "w", "π": "pi", "−": "-", "–": "-"}
_WORDS = {"physics": r"\bphysic(s|ists?)\b", "engineering": r"\b(engineer(ing|s)?|ieee)\b"}
_IN_PROSE = re.compile(r"convention\W{1,6}(physics|engineering)\b|\b(physics|engineering)[ a-z]{0,6} convention")


class Unreadable(str):
    """Stands in for a fact that a file states in a way that cannot be read. Its text is the problem."""


def is_name(name: str) -> bool:
    return _NAME.fullmatch(key_of(name)) is not None


def _formulas(text: str, prefix: str) -> set[str]:
    text = unicodedata.normalize("NFKC", text).lower()
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    text = re.sub(r"[\s*·⋅\\${}()\[\]]", "", text)
    signs = [found["sign"] for found in re.finditer(prefix + _TIME, text)]
    return {"physics" if sign == "-" else "engineering" for sign in signs}


def _in_statement(text: str) -> set[str]:
    lower = text.lower().replace("_", " ")
    if re.search(r"\b(not|non|opposite|conj\w*)\b", lower):
        return set()
    return _formulas(text, r"(?:^|exp|e\^?|[,:;=])") | {name for name in _WORDS if re.search(_WORDS[name], lower)}


def _in_prose(text: str) -> set[str]:
    return _formulas(text, r"(?:exp|e\^|e(?=[-+]))") | {a or b for a, b in _IN_PROSE.findall(text.lower())}


def stated(statements: Iterable[object], prose: Iterable[str] = ()) -> str | None:
    """One of CONVENTIONS, an Unreadable, or None.

    Each of the `statements` is labelled as a convention, and must be understood. `prose` may mention one.
    """
    remedy = f"give it with --convention: {', or '.join(f'{name} for {form}' for name, form in CONVENTIONS.items())}"
    found: set[str] = set()
    for statement in statements:
        if isinstance(statement, str) and not statement.strip():
            continue
        meanings = _in_statement(statement) if isinstance(statement, str) else set()
        if len(meanings) != 1:
            shown = f" as {statement!r:.80}" if isinstance(statement, str | int | float) else ""
            return Unreadable(f"the convention is stated{shown}, but cannot be read; {remedy}")
        found |= meanings
    mentioned = {meaning for text in prose for meaning in _in_prose(text)}
    # A remark that names both, such as one about a conversion, does not contradict a plain statement.
    if not found or len(mentioned) == 1:
        found |= mentioned
    if len(found) > 1:
        return Unreadable(f"the file states the convention twice, differently; {remedy}")
    return found.pop() if found else None


NO_CONVENTION = "No time convention is stated"


def assumed_notice(program: str = "") -> str:
    """`program` is the one that the headings are from, if they show it."""
    usage = f"These are {program}'s headings, and it uses" if program else "Most solvers and network analysers use"
    return (
        f"{NO_CONVENTION}, and {CONVENTIONS['physics']} was assumed. The wrong one mirrors the source. "
        f"{usage} {CONVENTIONS['engineering']}; for that, give --convention engineering."
    )
