"""A dataset and its results: what one file holds."""

import dataclasses
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mcviewer.data.additions import Additions
from mcviewer.data.comparison import Comparison
from mcviewer.data.currents import Current, DipoleCurrent, Grid, SampledCurrent, down_to_ground, middle
from mcviewer.data.elements import Elements
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.replay import Replay
from mcviewer.data.settings import DEFAULT_BLUR, DEFAULT_GRID, MAX_GRID, MIN_GRID
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.data.units import frequency_text
from mcviewer.data.wire_currents import WireCurrents, along_wires
from mcviewer.data.wiring import Wiring
from mcviewer.solver.errors import InputError
from mcviewer.solver.methods import FULL_GRID, GAPPED_GRID, LATTICE, OFF_LATTICE, SCAN
from mcviewer.solver.model.domain import ORIGIN, Cube, Domain, Surface
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_grid import ScanGrid, grid_of
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.model.source_model import FREE, PER_FREQUENCY, SourceModel
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.version import __version__

if TYPE_CHECKING:
    from mcviewer.data.diagnosis import Diagnosis

REFERENCE = "reference"
# The method of another program's volume.
IMPORTED = "imported"
# The modes say nothing of a sample that lies more than this many steps beyond the last of them.
BEYOND_ORDER = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One reconstruction, by the `method`, under its `label` in a dataset's results.

    `metrics` has its scores by name, such as "psnr", "current_error" or "estimated_error".
    `observed` (n, n, n) marks the modes that the method saw. `parameters` are the settings that reproduce
    it, and `details` what the solve found out, such as the rank. `history` holds the curves, against
    its "iteration". `seconds` is the solve alone. `replay` holds earlier iterates, and `uncertainty` an
    estimate of the error at each point. `wiring` has the current on each segment, if it was sought on known wires.

    For a scan, `observed` (M,) marks the rows of the dataset's scan that the method saw. A method that fills in a scan
    gives the `completed_scan`: those M rows in their order, and then the rows that their grid lacks. It is zero at
    frequencies that were not solved. `surface` is the mesh on which the current was sought, if any. `setup` holds what
    was corrected: the antenna's pose, the planes' offsets and gains, and the probe.
    """

    label: str
    method: str
    field: Current
    observed: np.ndarray | None
    parameters: Mapping[str, Any]
    metrics: Mapping[str, float]
    seconds: float
    history: Mapping[str, np.ndarray]
    details: Mapping[str, Any]
    version: str = __version__
    replay: Replay | None = None
    uncertainty: Uncertainty | None = None
    additions: Additions | None = None
    wiring: Wiring | None = None
    completed_scan: Scan | None = None
    surface: Surface | None = None
    setup: Setup = dataclasses.field(default_factory=Setup)
    comparison: Comparison | None = None

    @property
    def changes(self) -> list[dict[str, Any]] | None:
        """What differs from the good unit, strongest first; None unless it was solved against one.

        Each has a `position`, a `name` where there are wires or elements, `amplitude_db`, `phase_deg`, and its size in
        `deviations` of the noise.
        """
        return list(found) if isinstance(found := self.details.get("changes"), list) else None

    @property
    def coefficients(self) -> np.ndarray | None:
        """(3, n, n, n) complex, indexed [component, ℓ1+N, ℓ2+N, ℓ3+N]; None for another program's volume."""
        return self.field.coefficients

    @property
    def grid(self) -> int:
        return int(self.parameters.get("grid", DEFAULT_GRID))

    @property
    def wavenumbers(self) -> np.ndarray | None:
        """(F,), ascending. This, `points` and `moments` are None unless the current is per-frequency."""
        return None if self.field.dipoles is None else self.field.dipoles.wavenumbers

    @property
    def points(self) -> np.ndarray | None:
        """(V, 3), in the user's frame."""
        return None if self.field.dipoles is None else self.field.dipoles.points

    @property
    def moments(self) -> np.ndarray | None:
        """(F, V, 3), complex, for exp(−iωt)."""
        return None if self.field.dipoles is None else self.field.dipoles.moments

    @property
    def magnetic_moments(self) -> np.ndarray | None:
        """(F, V, 3) in V·m, if the current is magnetic, wholly or in part."""
        return None if self.field.dipoles is None else self.field.dipoles.magnetic

    @property
    def has_elements(self) -> bool:
        return self.field.dipoles is not None and isinstance(self.parameters.get("elements"), Mapping)

    @cached_property
    def _diagnoses(self) -> dict[int, "Diagnosis"]:
        return {}

    def elements(self, wavenumber: float | None = None) -> "Diagnosis | None":
        """Each element's moment and flag at one of its `wavenumbers`, if the current was sought in elements."""
        from mcviewer.data.diagnosis import diagnose

        if (dipoles := self.field.dipoles) is None or not self.has_elements:
            return None
        place = dipoles.own_place(wavenumber or middle(dipoles.wavenumbers))
        if place not in self._diagnoses:
            elements = Elements.recalled(self.parameters["elements"])
            drawn = self.setup.pose.inverse.of_dipoles(dipoles)
            self._diagnoses[place] = diagnose(elements, drawn, place, self.details.get("convention", "physics"))
        return self._diagnoses[place]

    def wires(self, wavenumber: float | None = None) -> WireCurrents | None:
        """The current along each wire at one of its `wavenumbers`, if it was sought on known wires."""
        if (dipoles := self.field.dipoles) is None or self.wiring is None:
            return None
        place = dipoles.own_place(wavenumber or middle(dipoles.wavenumbers))
        convention = self.details.get("convention", "physics")
        return along_wires(self.wiring, place, float(dipoles.wavenumbers[place]), convention)

    def _grid(self, points: int | None, wavenumber: float | None, blur: float | None, kind: str | None) -> Grid | int:
        if isinstance(self.field, DipoleCurrent):
            return self.field.own_grid(points or self.grid, wavenumber, blur, kind)
        if kind not in (None, *self.field.kinds):
            raise InputError(f"the kind of a static current is electric, not {kind!r}")
        return points or self.grid

    def magnitude(
        self,
        grid: int | None = None,
        *,
        wavenumber: float | None = None,
        blur: float | None = None,
        kind: str | None = None,
    ) -> np.ndarray:
        """|J|, indexed [z, y, x], on `grid` points across the cube.

        A per-frequency current is taken at one of its `wavenumbers`, by default the middle one. `blur` is its
        Gaussian's σ as a length, by default a tenth of the shortest wavelength. `axes` has its coordinates.
        A magnetic one gives |M|. One of both kinds gives |J|, unless `kind` is "magnetic".
        """
        return self.field.magnitude(self._grid(grid, wavenumber, blur, kind))

    def current(
        self,
        grid: int | None = None,
        *,
        wavenumber: float | None = None,
        blur: float | None = None,
        kind: str | None = None,
    ) -> np.ndarray:
        """J, indexed [z, y, x, component]. A per-frequency current is complex, for exp(−iωt)."""
        return np.moveaxis(self.field.current(self._grid(grid, wavenumber, blur, kind)), 0, -1)

    def deviation(
        self,
        grid: int | None = None,
        *,
        wavenumber: float | None = None,
        blur: float | None = None,
        kind: str | None = None,
    ) -> np.ndarray | None:
        """One standard deviation of J, indexed [z, y, x], if the error was estimated."""
        own = self._grid(grid, wavenumber, blur, kind)
        return None if self.uncertainty is None else self.uncertainty.deviation(own)

    def axes(self, grid: int | None = None, *, blur: float | None = None) -> np.ndarray | None:
        """x, y and z (3, grid) of a per-frequency current's volumes, which reach a little beyond its cube."""
        own = self._grid(grid, None, blur, None)
        return np.array([own.axis(number) for number in range(3)]) if isinstance(own, Grid) else None

    def __repr__(self) -> str:
        return f"<Result {self.label!r} of {self.method}>"


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A far field or a scan, with what is known of it, and the `results` so far by label. It never changes.

    `snr_db` is the noise that the data carry, and `rank` the Hankel rank to use, where known. `notices` are
    what the user should hear about how the data were read. `origin` is the path or example that was opened,
    with `options`. `convention` is the one in which the data came; `far_field` is always exp(−iωt). `unit` is that
    of length, if known. A dataset of volumes alone has no far field, and its side is `volume_side`.
    `session` is the window's view when it saved the file.

    `source` and `domain` are what is stated of the current and its cube; samples on a lattice carry their own,
    and have their phases about the cube's centre. `unmodelled_ground` names what the file's ground has beyond that
    of `domain`, such as a cliff.
    `format` names the file's format, `assumptions` say what its reader had to settle, and `scale_known` whether
    the field is in physical units. `wires` (S, 2, 3) are a model's segments and `triangles` (T, 3, 3) its
    surface, which no method sees unless they are its support. `wire_tags` (S,) are the segments' tags.
    `more_origins` are the other files, where several were opened as one. `additions`, here and in a result, are
    what the user added to its file, and go back in when it is saved. A near-field `scan` stands in place of the
    far field, and its current is always per-frequency. `hashes` has the SHA-256 of each file that was read.
    """

    name: str
    far_field: FarField | Measurements | None
    reference: Current | None = None
    snr_db: float | None = None
    rank: int | None = None
    results: Mapping[str, Result] = field(default_factory=dict)
    description: str = ""
    notices: tuple[str, ...] = ()
    origin: str = ""
    options: ImportOptions = field(default_factory=ImportOptions)
    convention: str = "physics"
    unit: str = ""
    volume_side: float = 1.0
    session: Mapping[str, Any] = field(default_factory=dict)
    source: SourceModel = field(default_factory=SourceModel)
    domain: Domain = field(default_factory=Domain)
    format: str = ""
    assumptions: tuple[str, ...] = ()
    scale_known: bool = True
    wires: np.ndarray | None = None
    more_origins: tuple[str, ...] = ()
    triangles: np.ndarray | None = None
    additions: Additions | None = None
    unmodelled_ground: str = ""
    wire_tags: np.ndarray | None = None
    scan: Scan | None = None
    hashes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.lattice is not None:
            object.__setattr__(self, "source", self.lattice.model.source)
            object.__setattr__(self, "domain", replace(self.lattice.model.domain, center=self.domain.center or ORIGIN))

    @property
    def lattice(self) -> FarField | None:
        """The samples, if they lie on a lattice."""
        return self.far_field if isinstance(self.far_field, FarField) else None

    @property
    def has_samples(self) -> bool:
        """A dataset of volumes alone has none."""
        return self.far_field is not None or self.scan is not None

    @property
    def drawn_wires(self) -> np.ndarray | None:
        """The model's segments, or else those on which the last such result was sought, as also if it moved them."""
        last = next((result for result in reversed(list(self.results.values())) if result.wiring), None)
        if last is None or last.wiring is None or (self.wires is not None and last.setup.pose.is_identity):
            return self.wires
        return last.wiring.wires.segments

    @property
    def per_frequency(self) -> bool:
        return self.source.current == PER_FREQUENCY

    @cached_property
    def scan_grid(self) -> ScanGrid | None:
        """That of a regular planar scan."""
        return None if self.scan is None else grid_of(self.scan)

    def problem(self, model: str | None = None) -> str:
        """What a method must be able to take. `model` stands in for the dataset's own."""
        if self.scan is not None:
            return SCAN if self.scan_grid is None else GAPPED_GRID if self.scan_grid.has_gaps(self.scan) else FULL_GRID
        if self.per_frequency:
            return PER_FREQUENCY
        if (model or self.source.kind) == FREE:
            return FREE
        return OFF_LATTICE if isinstance(self.far_field, Measurements) else LATTICE

    @cached_property
    def static_samples(self) -> FarField | OffLattice:
        """The samples of a static current, bound to its model and with phases about its cube's centre."""
        far_field, source, domain = self.required_far_field(), self.source, self.domain
        if isinstance(far_field, FarField):
            return far_field
        model = LatticeModel(source.polarization, source.kind or "mixed", domain.cube.side, domain.order or 0)
        within = np.abs(far_field.wavevectors).max(axis=1) * model.side / (2 * np.pi) <= model.order + BEYOND_ORDER
        if not within.any():
            raise InputError(f"every sample lies beyond order {model.order}; check the side, or raise the order")
        return OffLattice.of(far_field.select(within).about(domain.cube.center), model)

    @property
    def measurements(self) -> Measurements:
        far_field = self.required_far_field()
        if not isinstance(far_field, FarField):
            return far_field
        center = self.domain.cube.center
        return far_field.measurements.about(np.negative(center)) if any(center) else far_field.measurements

    def with_values(self, values: np.ndarray) -> "Dataset":
        """With another field at the samples of `measurements`. Such data are in no file."""
        if self.lattice is not None:
            values = replace(self.measurements, values=values).about(self.domain.cube.center).values
        return replace(self, far_field=replace(self.required_far_field(), values=values), origin="")

    @property
    def wavenumbers(self) -> np.ndarray:
        """Those at which the current differs: none for a static one."""
        return self.required_samples().distinct_wavenumbers if self.per_frequency else np.empty(0)

    @cached_property
    def _usual_frequency(self) -> int:
        """The middle one, or the nearest to it that the most results have."""
        places = np.arange(len(self.wavenumbers))
        solved = (result.wavenumbers for result in self.results.values() if result.wavenumbers is not None)
        counts = np.bincount(np.concatenate([places, *map(self._places_of, solved)]))
        return int(np.lexsort([np.abs(places - len(places) // 2), -counts])[0])

    def _places_of(self, wavenumbers: np.ndarray) -> np.ndarray:
        return np.asarray(np.searchsorted((self.wavenumbers[1:] + self.wavenumbers[:-1]) / 2, wavenumbers))

    def frequency_at(self, frequency: int | None) -> int:
        """A valid place in `wavenumbers`. None stands for the usual one."""
        return self._usual_frequency if frequency is None else min(frequency, len(self.wavenumbers) - 1)

    def wavenumber_at(self, frequency: int | None) -> float:
        return float(self.wavenumbers[self.frequency_at(frequency)])

    def lacks(self, current: Current, frequency: int | None) -> bool:
        """Whether a current was not found at the frequency in this place."""
        if (dipoles := current.dipoles) is None or not self.per_frequency:
            return False
        place = self.frequency_at(frequency)
        return not (dipoles.has(self.wavenumber_at(place)) and place in self._places_of(dipoles.wavenumbers))

    def absence(self, labels: Iterable[str], frequency: int | None) -> str:
        """A sentence that names those among the labelled currents that lack a frequency, if any does."""
        fields = self.fields()
        if not (absent := [label for label in labels if self.lacks(fields[label], frequency)]):
            return ""
        at = frequency_text(self.wavenumber_at(frequency), self.unit)
        return f"{', '.join(absent)} {'has' if len(absent) == 1 else 'have'} no current at {at}."

    def require_frequency(self, labels: Iterable[str], frequency: int | None) -> None:
        if absence := self.absence(labels, frequency):
            raise InputError(f"{absence} Pick another frequency or result.")

    @property
    def side(self) -> float:
        """The cube's edge. For a per-frequency current it is the last result's, or the stated one, or else NaN."""
        if not self.per_frequency:
            return self.domain.side or self.volume_side
        found = [result.field.cube.side for result in self.results.values() if isinstance(result.field, DipoleCurrent)]
        return found[-1] if found else self.domain.side or np.nan

    def required_samples(self) -> Measurements | Scan:
        return self.measurements if self.scan is None else self.scan

    def required_far_field(self) -> FarField | Measurements:
        if self.scan is not None:
            raise InputError(f"{self.name} is a near-field scan, and this needs a far field; export its pattern first")
        if self.far_field is None:
            raise InputError(f"{self.name} holds volumes and no far field, so there is nothing to reconstruct from")
        return self.far_field

    def grid(
        self, currents: Iterable[Current], points: int, frequency: int | None = None, blur: float = DEFAULT_BLUR
    ) -> Grid:
        """One grid for these currents. `frequency` is a place in `wavenumbers`.

        `blur` is in shortest wavelengths. For a current with a `detail` of its own, the default stands for that.
        """
        if not self.per_frequency:
            return Grid(points, Cube(self.domain.center or ORIGIN, self.side))
        wavelength = 2 * np.pi / float(self.wavenumbers[-1])
        found = [current for current in currents if isinstance(current, DipoleCurrent)]
        cubes = [one.cube if one.dipoles.ground is None else down_to_ground(one.cube) for one in found]
        usual = max((one.detail or DEFAULT_BLUR * wavelength for one in found), default=DEFAULT_BLUR * wavelength)
        cubes, width = cubes or [Cube(ORIGIN, wavelength)], blur / DEFAULT_BLUR * usual
        grid = Grid.around(cubes, points, self.wavenumber_at(frequency), width)
        return replace(grid, convention=self.convention)

    def fields(self, hidden: Container[str] = ()) -> dict[str, Current]:
        """The reference, if there is one, and every result, by label.

        The reference includes its image in a ground if the latest result that is not `hidden` does.
        """
        found = {label: result.field for label, result in self.results.items()}
        shown = [field.dipoles for label, field in found.items() if label not in hidden and field.dipoles is not None]
        reference = self.reference
        if shown and isinstance(reference, DipoleCurrent):
            reference = reference.counterpart(shown[-1]) or reference
        return found if reference is None else {REFERENCE: reference} | found

    def with_results(self, results: Iterable[Result]) -> "Dataset":
        return replace(self, results={result.label: result for result in results})

    def adding(self, result: Result) -> "Dataset":
        """This dataset with one more result, relabelled if its label is taken."""
        label = free_label(result.label, self.results)
        return self.with_results([*self.results.values(), replace(result, label=label)])

    def __repr__(self) -> str:
        return f"<Dataset {self.name!r} with results {list(self.results)}>"


def free_label(wanted: str, taken: Container[str]) -> str:
    label, number = wanted, 1
    while label in taken or label == REFERENCE:
        number += 1
        label = f"{wanted} {number}"
    return label


def imported_result(label: str, volume: SampledCurrent) -> Result:
    grid = min(MAX_GRID, max(MIN_GRID, *volume.values.shape[1:]))
    return Result(label, IMPORTED, volume, None, {"grid": grid}, {}, 0.0, {}, {})
