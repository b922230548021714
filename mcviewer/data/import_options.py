"""What a user can tell a reader that a file does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike, fspath
from typing import Any

from mcviewer.solver.errors import MAX_ORDER, Checks, InputError

CONVENTIONS = {"physics": "exp(−iωt)", "engineering": "exp(+jωt)"}


@dataclass(frozen=True)
class ImportOptions:
    """None leaves a fact to the file. docs/your-own-data.md explains each field."""

    side: float | None = None
    order: int | None = None
    polarization: tuple[float, float, float] | str | None = None
    model: str | None = None
    convention: str | None = None
    impedance: float | None = None
    axes: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    reference: str | None = None
    compare: tuple[str, ...] = ()
    part: str | None = None

    @classmethod
    def names(cls) -> list[str]:
        return [entry.name for entry in fields(cls)]

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ImportOptions":
        if unknown := [name for name in keywords if name not in cls.names()]:
            raise InputError(f"unknown option {unknown[0]!r}; the options are {', '.join(cls.names())}")
        values = {name: v.tolist() if hasattr(v, "tolist") else v for name, v in keywords.items() if v is not None}
        if isinstance(values.get("polarization"), list):
            values["polarization"] = tuple(values["polarization"])
        if "reference" in values:
            values["reference"] = fspath(values["reference"])
        compare = values.get("compare", ())
        values["compare"] = tuple(map(fspath, [compare] if isinstance(compare, str | PathLike) else compare))
        values["map"] = {str(role): str(name) for role, name in dict(values.get("map", {})).items()}
        return cls(**values)

    def check(self) -> None:
        checks = Checks()
        for name in "side", "impedance":
            if getattr(self, name) is not None:
                checks.positive(f"the {name}", getattr(self, name))
        if self.order is not None:
            checks.whole("the order", self.order, 1, MAX_ORDER)
        if self.convention is not None:
            checks.choice("the convention", self.convention, CONVENTIONS)
        if self.axes is not None:
            valid = isinstance(self.axes, str) and "".join(sorted(self.axes.lower())) in ("xyz", "cxyz")
            checks.require(valid, f"axes must be x, y and z in the array's order, such as zyx, not {self.axes!r}")
        checks.finish()
