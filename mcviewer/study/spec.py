"""What a study is: its cases, and the methods that meet each of them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import product
from typing import Any

from mcviewer.data.dataset import Dataset

MAX_TRIALS = 100_000
FAULTS = "phase", "delay", "drift", "pointing"
# A row of trials.csv.
Row = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """`snr_db` is the noise that is added, `p_error` is in degrees, and `f_term` a share of the far field.

    The instrument's faults are a `phase` and a `pointing` error in degrees, a `delay` as a share of the side, and a
    gain `drift` across the band.
    """

    source: str
    snr_db: float | None
    mask: str
    p_error: float
    f_term: float
    rate: float
    phase: float = 0.0
    delay: float = 0.0
    drift: float = 0.0
    pointing: float = 0.0

    @classmethod
    def of(cls, row: Row) -> "Case":
        return cls(**{name: row[name] for name in cls.__dataclass_fields__ if name in row})

    def title(self, *without: str) -> str:
        parts = {
            "source": self.source,
            "snr_db": "clean" if self.snr_db is None else f"{self.snr_db:g} dB",
            "mask": f"{self.mask} mask" if self.mask != "uniform" else "",
            "p_error": f"p off by {self.p_error:g}°" if self.p_error else "",
            "f_term": f"f term {100 * self.f_term:g}%" if self.f_term else "",
            "phase": f"phase {self.phase:g}°" if self.phase else "",
            "delay": f"delay {100 * self.delay:g}%" if self.delay else "",
            "drift": f"drift {100 * self.drift:g}%" if self.drift else "",
            "pointing": f"pointing off by {self.pointing:g}°" if self.pointing else "",
            "rate": f"{100 * self.rate:g}%",
        }
        return ", ".join(text for name, text in parts.items() if text and name not in without)


@dataclass(frozen=True)
class Variant:
    """A method with its `settings`. The label names those that the study sweeps."""

    label: str
    method: str
    settings: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Study:
    """`sources` holds a dataset, or None for a family, from which each trial draws its own source.

    `faults` holds the values of those FAULTS that the study adds. `swept_families` gives the family and the sweep of
    each source that is drawn afresh and sampled off the lattice.
    """

    name: str
    sources: Mapping[str, Dataset | None] = field(repr=False)
    noise: tuple[float | None, ...]
    masks: tuple[str, ...]
    p_errors: tuple[float, ...]
    f_terms: tuple[float, ...]
    rates: tuple[float, ...]
    variants: tuple[Variant, ...]
    seed: int
    grid: int
    trials: int
    is_paper: bool = False
    faults: Mapping[str, Sequence[float]] = field(default_factory=dict)
    swept_families: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def cases(self) -> list[Case]:
        factors: Any = self.sources, self.noise, self.masks, self.p_errors, self.f_terms, self.rates
        return [Case(*values) for values in product(*factors, *(self.faults.get(name, [0.0]) for name in FAULTS))]

    def seed_of(self, trial: int) -> int:
        """Trials count from 1. All cases share a trial's seed, so its masks are nested across the rates."""
        return self.seed + trial - 1

    def settings(self) -> dict[str, Any]:
        """All but the sources, and what is empty."""
        plain = {name: value for name, value in vars(self).items() if name != "sources" and value != {}}
        return plain | {"variants": [asdict(variant) for variant in self.variants]}
