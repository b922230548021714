"""Everything that, with a dataset and a method, decides a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from mcviewer.data.elements import Elements
from mcviewer.data.ground_text import NONE, read_ground
from mcviewer.data.import_options import band_of, check_cube_and_band
from mcviewer.data.units import LENGTH_UNITS, typed_lengths
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.methods import LATTICE, METHODS, PER_FREQUENCY_PROBLEMS
from mcviewer.solver.methods.parameters import MASKS, Parameters
from mcviewer.solver.model.source_model import SOURCES

if TYPE_CHECKING:
    from mcviewer.data.dataset import Dataset

MIN_GRID, DEFAULT_GRID, MAX_GRID = 11, 101, 301
# The σ that turns dipoles into a volume, in shortest wavelengths.
MIN_BLUR, DEFAULT_BLUR, MAX_BLUR = 0.02, 0.1, 1.0
SNR_RANGE = -40.0, 300.0
METHOD_PARAMETERS = tuple(field.name for field in fields(Parameters) if field.name != "seed")
# The settings that bear on one kind of problem only.
STATIC_ONLY = "polarization", "model", "calibrate"
SOURCE_SPACE = (
    "spacing",
    "support",
    "elements",
    "ground",
    "sources",
    "mesh_unit",
    "zero_field",
    "probe",
    "align",
    "against",
)
ALIGNMENTS = "auto", NONE
PER_FREQUENCY_ONLY = "center", "side", "frequencies", *SOURCE_SPACE


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the dataset. docs/reference/command-line.md explains each field."""

    rate: float = 1.0
    add_noise: float | None = None
    seed: int = 0
    mask: str = "uniform"
    snr: float | str | None = None
    rank: int | str | None = None
    patch: int | None = None
    mu: float = Parameters.mu
    iterations: int = Parameters.iterations
    gamma: float = Parameters.gamma
    alpha: float | None = None
    precision: str = Parameters.precision
    grid: int = DEFAULT_GRID
    polarization: tuple[float, float, float] | str | None = None
    model: str | None = None
    held_out: bool = False
    center: tuple[float, float, float] | None = None
    side: float | None = None
    spacing: float | None = None
    support: str | tuple[str, ...] | None = None
    frequencies: tuple[float, float] | None = None
    calibrate: bool = False
    uncertainty: bool = False
    elements: Elements | str | None = None
    ground: str | None = None
    sources: str | None = None
    mesh_unit: str | None = None
    zero_field: bool = False
    probe: str | None = None
    align: str | None = None
    against: "str | Dataset | None" = None

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "Settings":
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"unknown setting {unknown[0]!r}; the settings are {', '.join(known)}")
        # NumPy's scalars and arrays become plain values, which JSON can hold.
        plain = {name: value.tolist() if hasattr(value, "tolist") else value for name, value in keywords.items()}
        values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in plain.items()}
        for name in "support", "elements", "probe", "against":
            if isinstance(values.get(name), PathLike):
                values[name] = fspath(values[name])
        if isinstance(parts := values.get("support"), tuple):
            parts = tuple(fspath(part) if isinstance(part, PathLike) else part for part in parts)
            values["support"] = parts if len(parts) > 1 else next(iter(parts), None)
        if isinstance(values.get("elements"), Mapping):
            values["elements"] = Elements.recalled(values["elements"])
        if isinstance(values.get("ground"), tuple):
            values["ground"] = ",".join(map(str, values["ground"]))
        if "frequencies" in values:
            values["frequencies"] = band_of(values["frequencies"])
        values |= {name: typed_lengths(values[name]) for name in ("center", "side", "spacing") if name in values}
        return cls(**values)

    @property
    def supports(self) -> tuple[str, ...]:
        """The parts of the support."""
        return self.support if isinstance(self.support, tuple) else () if self.support is None else (self.support,)

    def parameters(self) -> Parameters:
        values = {name: getattr(self, name) for name in METHOD_PARAMETERS}
        values["rank"] = "auto" if self.rank is None else self.rank
        values["patch"] = Parameters.patch if self.patch is None else self.patch
        return Parameters(**values, seed=self.seed)

    def check(self, methods: Iterable[str] = (), order: int = MAX_ORDER) -> None:
        checks = Checks()
        for method in methods:
            checks.choice("the method", method, METHODS)
        checks.positive("the rate (a fraction: 0.3 is 30%)", self.rate, 1)
        checks.choice("the mask", self.mask, MASKS)
        if self.add_noise is not None:
            checks.number("the added noise (an SNR in dB)", self.add_noise, *SNR_RANGE)
        if self.snr not in (None, "auto", "clean"):
            checks.number("the SNR in dB, if not auto or clean,", self.snr, *SNR_RANGE)
        for name in "held_out", "calibrate", "uncertainty", "zero_field":
            checks.require(
                isinstance(value := getattr(self, name), bool), f"{name} must be True or False, not {value!r}"
            )
        checks.whole("the grid", self.grid, MIN_GRID, MAX_GRID)
        check_cube_and_band(checks, self.center, self.side, self.frequencies)
        if self.spacing is not None:
            checks.positive("the spacing", self.spacing)
        checks.require(
            all(isinstance(part, str) for part in self.supports),
            f"the support must be text, such as z=0.15, not {self.support!r}",
        )
        if self.mesh_unit is not None:
            checks.choice("the mesh's unit", self.mesh_unit, LENGTH_UNITS)
        checks.require(isinstance(self.elements, Elements | str | None), "the elements must be a CSV file's name")
        if self.ground is not None:
            with checks.collecting():
                read_ground(self.ground)
        checks.require(
            isinstance(self.probe, str | None), f"the probe must be text, such as dipole, not {self.probe!r}"
        )
        is_unit = isinstance(self.against, str | None) or hasattr(self.against, "results")
        checks.require(is_unit, "the good unit must be a file's name, or a dataset")
        if self.align is not None:
            checks.choice("align", self.align, ALIGNMENTS)
        if self.sources is not None:
            checks.choice("the sources", self.sources, SOURCES)
        self.parameters().check(checks, order, is_patch_known=self.patch is not None)
        checks.finish()

    def record(self, method: str, problem: str = LATTICE) -> dict[str, Any]:
        """The settings that bear on a method, as JSON holds them."""
        unused = set(METHOD_PARAMETERS) - set(METHODS[method].parameters)
        unused.update(STATIC_ONLY if problem in PER_FREQUENCY_PROBLEMS else PER_FREQUENCY_ONLY)
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self) if field.name not in unused}

    @classmethod
    def recalled(cls, records: Iterable[Mapping[str, Any]]) -> "Settings":
        """The settings of the latest of some results, or the defaults if theirs cannot be used."""
        known = {field.name for field in fields(cls)}
        merged = {name: value for record in records for name, value in completed(record).items() if name in known}
        try:
            settings = cls.from_keywords(merged)
            settings.check()
        except InputError:
            return cls()
        return settings


def completed(record: Mapping[str, Any]) -> dict[str, Any]:
    """A per-frequency result that records no ground, as those of release 2, was found in free space."""
    return {**record, "ground": NONE} if "support" in record and "ground" not in record else dict(record)


def _plain(value: Any) -> Any:
    if isinstance(value, Elements):
        return value.record()
    if hasattr(value, "origin"):
        return value.origin or value.name
    return list(value) if isinstance(value, tuple) else value


def read_vector(text: str) -> tuple[float, float, float] | str | None:
    """Three numbers as a vector, nothing as None, and any other text in lower case."""
    found = typed_lengths(text)
    return found if isinstance(found, tuple) and len(found) == 3 else text.strip().lower() or None
