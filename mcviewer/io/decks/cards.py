"""The wires of a NEC-2 deck, as 4nec2, xnec2c and EZNEC save one."""

import re
import unicodedata
from contextlib import suppress

from mcviewer.io.decks.arithmetic import NAME, UNITS, evaluate
from mcviewer.io.decks.structure import REAL_FIELDS, Builder
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.wires import Wires

LONGEST_CARD = 2000
# Each of these cards works on the whole structure, so their number bounds the time.
MOST_TRANSFORMS = 1000
MOST_FAULTS = 100
PATCHES_NOTICE = "Surface patches ({}) are not modelled, so the wires must stand in for their current too."
_FEWEST_FIELDS = {"GW": 8, "GC": 3, "GA": 5, "GH": 7, "GS": 3, "GM": 3, "GR": 2, "GX": 2}
_ALL_FIELDS = _FEWEST_FIELDS | {"GW": 9, "GC": 5, "GA": 6, "GH": 9, "GM": 9}
_PATCHES = "SP", "SM", "SC"
_REFUSED = {
    "GF": "it takes its structure from a Green's function file; give the deck that wrote that file",
    "CW": "catenary wires are not modelled; give the printout, or straight wires in their place",
}
_CONTROL = "CP EK EN EX FR GD GN KH LD NE NH NT NX PL PQ PT RP TL WG XQ".split()  # noqa: SIM905
_SHAPE_CARD = re.compile(r"^[ \t]*(?:G[WAH]|S[PM])[ \t,]*[-+\w.]+[ \t,]+[-+\w.(]+.*[ \t,][-+.]*\w", re.I | re.M)
_OTHER_CARD = re.compile(r"^[ \t]*(?:CM|CE|SY|GE)\b", re.I | re.M)
# Columns of fixed width leave no space before a minus sign.
_RUN_TOGETHER = re.compile(r"(?<=\.\d{5}e[-+]\d\d)(?=-\d\.\d{5}e)")
_DECIMAL_COMMAS = re.compile(r"\d+\s+\d+(?:\s+[-+]?\d+(?:,\d+)?(?:e[-+]?\d+)?)+")


def recognises(head: str) -> bool:
    head = "\n".join(line[:200] for line in head.splitlines())
    return bool(_SHAPE_CARD.search(head) and _OTHER_CARD.search(head))


def has_symbols(head: str) -> bool:
    return bool(re.search(r"(?:^|\r)[ \t]*SY\b", head, re.I | re.M))


def read_deck(text: str) -> tuple[Wires, list[str]]:
    """The wires in metres, and what the user should hear of them."""
    deck = _Deck()
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = unicodedata.normalize("NFKC", line).replace("−", "-").strip(" \t\f\x1a\ufeff\u200b")
        card, rest = line[:2].upper(), re.split("['!]", line[2:], maxsplit=1)[0]
        if not line or line[0] in "'!#" or card in ("CM", "CE"):
            continue
        if deck.has_ended and card in ("EN", "NX"):
            deck.notices += ["Only the deck's first structure, up to its NX card, is used."] * (card == "NX")
            break
        try:
            deck.take(card, rest.strip().lower(), number)
        except InputError as error:
            causes = [f"line {number}, {line[:2]!r}: {error}", *list(deck.faults.values())[:3]]
            raise InputError("; ".join(causes)) from None
    if not deck.has_ended:
        raise InputError(f"line {number}: the deck ends with no GE card, so it may be cut short")
    patches = [PATCHES_NOTICE.format(", ".join(sorted(deck.patches)))] if deck.patches else []
    return deck.builder.wires(), [*patches, *dict.fromkeys([*deck.builder.notices, *deck.notices])]


class _Deck:
    def __init__(self) -> None:
        self.builder, self.has_ended = Builder(), False
        self.notices: list[str] = []
        self.patches: set[str] = set()
        # Why each of these symbols has no value. That matters only if the geometry uses it.
        self.faults: dict[str, str] = {}
        self._symbols: dict[str, float] = {}
        self._transforms = 0

    def take(self, card: str, rest: str, line: int) -> None:
        if self.has_ended:
            if card in self.builder.actions:
                raise InputError("it comes after GE, which ends the geometry; move it up")
        elif len(rest) > LONGEST_CARD:
            raise InputError(f"a card cannot be over {LONGEST_CARD} characters long")
        elif card == "SY":
            self._define(rest, line)
        elif card in self.builder.actions:
            self._build(card, rest)
        elif card in _PATCHES:
            self.patches.add(card)
        elif card == "GE":
            if not len(self.builder.wires()):
                raise InputError("the geometry ends with no wire; it needs a GW, GA or GH card")
            self.has_ended = True
        elif card in _CONTROL:
            raise InputError("it comes before any GE card; end the geometry with GE")
        else:
            raise InputError(_REFUSED.get(card, "NEC-2 has no such geometry card; start a comment with CM"))

    def _define(self, rest: str, line: int) -> None:
        for definition in re.split(r",(?=[^,=()]+=)", rest.strip(", \t")):
            name, sign, formula = (part.strip() for part in definition.partition("="))
            if not (name and sign):
                raise InputError(f"{definition[:60]!r} is not of the form NAME=VALUE")
            try:
                if not re.fullmatch(NAME, name):
                    raise InputError(f"the name {name[:60]!r} must be letters, digits and _, with a letter first")
                self._symbols[name] = self._evaluate(formula)
                self.faults.pop(name, None)
            except InputError as error:
                if len(self.faults) >= MOST_FAULTS:
                    raise
                self.faults[name] = f"line {line}, 'SY': {error}"

    def _evaluate(self, formula: str) -> float:
        for name in self.faults:
            if name in formula and re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", formula):
                raise InputError(f"{formula[:60]!r} uses {name[:60]}, whose SY card cannot be read")
        return evaluate(formula, self._symbols)

    def _values(self, card: str, words: list[str]) -> list[float]:
        most = 2 + REAL_FIELDS
        # Words after the last field are a comment, as they are to NEC.
        if len(words) > most and words[most][0].isalpha() and words[most] not in self._symbols:
            words = words[:most]
        fields = [self._evaluate(word) for word in words]
        if len(fields) < _FEWEST_FIELDS[card] or any(fields[most:]):
            raise InputError(f"it has {len(fields)} fields, where NEC-2 takes from {_FEWEST_FIELDS[card]} to {most}")
        return fields[:most]

    def _fields(self, card: str, rest: str) -> list[float]:
        """Where tabs part all the fields, a space does not."""
        cells = [cell.strip() for cell in rest.split("\t") if cell.strip()]
        if len(cells) >= _ALL_FIELDS[card]:
            with suppress(InputError):
                return self._values(card, cells)
        try:
            return self._values(card, self._words(rest))
        except InputError:
            with suppress(InputError):
                return self._values(card, cells)
            raise

    def _build(self, card: str, rest: str) -> None:
        fields = self._fields(card, rest)
        if card == "GS" and 0 < fields[0] <= fields[1]:
            self.notices.append("A GS card names tags. It scales every wire, as in NEC-2; xnec2c scales only those.")
        self._transforms += card in ("GS", "GM", "GR", "GX")
        if self._transforms > MOST_TRANSFORMS:
            raise InputError(f"the deck has over {MOST_TRANSFORMS} GM, GR, GX and GS cards; give its printout")
        self.builder.take(card, fields)

    def _words(self, rest: str) -> list[str]:
        """Commas and spaces part the fields, unless they are within a formula. An empty field is 0."""
        rest = _RUN_TOGETHER.sub(" ", " ".join(rest.split()))
        if _DECIMAL_COMMAS.fullmatch(rest):
            rest = rest.replace(",", ".")
        rest = re.sub(r" ?([*/^]) ?| ([-+]) ", lambda found: found[1] or found[2], rest)
        words, depth = [""], 0
        for part in re.split(r"( ?, ?| )", rest.strip(", ")):
            if depth <= 0 and part.strip() in ("", ",") and part:
                words.append("")
            else:
                words[-1] += part
                depth += part.count("(") - part.count(")")
        # A unit after a space belongs to the number before it, but GS may have a unit alone as its factor.
        for place in range(len(words) - 1, 2, -1):
            if words[place] in UNITS and words[place] not in self._symbols:
                words[place - 1 : place + 1] = [" ".join(words[place - 1 : place + 1])]
        return [word or "0" for word in words]
