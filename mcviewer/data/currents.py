"""A current: it gives its volume at a frequency, and the far field that it radiates."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mcviewer.data.settings import DEFAULT_BLUR
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube
from mcviewer.solver.model.lattice import order_of
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import BOTH, ELECTRIC, MAGNETIC
from mcviewer.solver.operators import synthesis
from mcviewer.solver.operators.blur import blurred
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.problems.off_lattice import SincOperator

# A volume reaches this many blurs beyond the cubes of its dipoles.
MARGIN = 1.5
# A blur under this share of the grid's step would fall between its points.
FINEST_BLUR = 0.8


@dataclass(frozen=True)
class Grid:
    """How volumes are sampled: `points` along each axis of the `cube`, with the outer ones on its faces.

    A static current fills its own cube and needs no more. A per-frequency one is taken at the `wavenumber`,
    blurred by a Gaussian of σ = `blur`, and conjugated if the `convention` is engineering. `kind` picks its
    electric or its magnetic part; by default that is the first of the current's own `kinds`.
    """

    points: int
    cube: Cube
    wavenumber: float | None = None
    blur: float = 0.0
    convention: str = "physics"
    kind: str | None = None

    def axis(self, number: int) -> np.ndarray:
        """The coordinates along x, y or z (0, 1, 2)."""
        return self.cube.center[number] + synthesis.axis_points(self.cube.side, self.points)

    @classmethod
    def around(cls, cubes: Iterable[Cube], points: int, wavenumber: float, blur: float) -> "Grid":
        cube = Cube.around(np.concatenate([cube.corners() for cube in cubes]), MARGIN * blur)
        return cls(points, cube, wavenumber, max(blur, FINEST_BLUR * cube.side / (points - 1)))


def _points(grid: Grid | int) -> int:
    return grid.points if isinstance(grid, Grid) else grid


def down_to_ground(cube: Cube) -> Cube:
    """A cube that shows the ground too, unless that would more than double its side."""
    low, high = cube.corners()
    return Cube.around(np.array([low * (1, 1, 0), high])) if 0 < low[2] <= cube.side else cube


def middle(wavenumbers: np.ndarray) -> float:
    """The frequency that is shown unless the user picks another."""
    return float(wavenumbers[len(wavenumbers) // 2])


@dataclass(frozen=True, eq=False)
class SpectralCurrent:
    """A static current as Fourier `coefficients` (3, n, n, n)."""

    coefficients: np.ndarray
    is_vector = True
    dipoles = None
    kinds = (ELECTRIC,)

    def current(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        """(3, z, y, x)."""
        return synthesis.synthesize(self.coefficients, _points(grid), dtype)

    def magnitude(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        """(z, y, x)."""
        return synthesis.magnitude(self.current(grid, dtype))

    def far_field(self, at: Measurements, cube: Cube) -> np.ndarray:
        """H∞ (M, 3) at the directions and wavenumbers of some samples, for a current that fills this cube."""
        values = SincOperator(at.wavevectors, cube.side, order_of(self.coefficients)).apply(self.coefficients)
        return values * np.exp(-1j * at.wavevectors @ cube.center)[:, None]


@dataclass(frozen=True, eq=False)
class DipoleCurrent:
    """A per-frequency current, and the cube in which it was sought.

    `detail` is the blur that suits it, where that is not the usual share of the wavelength.
    """

    dipoles: Dipoles
    cube: Cube
    detail: float | None = None
    is_vector = True
    coefficients = None

    @classmethod
    def of(cls, dipoles: Dipoles) -> "DipoleCurrent":
        """In the smallest cube that holds its points."""
        return cls(dipoles, Cube.around(dipoles.points))

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        return (ELECTRIC, MAGNETIC) if (sources := self.dipoles.sources) == BOTH else (sources,)

    def counterpart(self, found: Dipoles) -> "DipoleCurrent | None":
        """This true current as it must be compared with one that was `found`, which in free space includes its image.

        A lossy ground has no image, and then there is nothing to compare.
        """
        if (self.dipoles.ground is None) == (found.ground is None):
            return self
        return self._other_form

    @cached_property
    def _other_form(self) -> "DipoleCurrent | None":
        if (ground := self.dipoles.ground) is not None:
            return DipoleCurrent.of(self.dipoles.with_image()) if ground.is_perfect else None
        alone = self.dipoles.without_image()
        return self if alone is self.dipoles else DipoleCurrent.of(alone)

    def own_grid(
        self, points: int, wavenumber: float | None = None, blur: float | None = None, kind: str | None = None
    ) -> Grid:
        if kind not in (None, *self.kinds):
            raise InputError(f"the kind of this current is {' or '.join(self.kinds)}, not {kind!r}")
        wavenumbers = self.dipoles.wavenumbers
        blur = blur or self.detail or DEFAULT_BLUR * 2 * np.pi / float(wavenumbers[-1])
        grid = Grid.around([self.cube], points, wavenumber or middle(wavenumbers), blur)
        return replace(grid, kind=kind or self.kinds[0])

    def current(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        """J or M (3, z, y, x), complex with parts of the `dtype`. A kind that the current lacks is zero."""
        grid = grid if isinstance(grid, Grid) else self.own_grid(grid)
        assert grid.wavenumber is not None
        place, magnetic = self.dipoles.own_place(grid.wavenumber), self.dipoles.magnetic
        moments = self.dipoles.moments[place]
        if (grid.kind or self.kinds[0]) == MAGNETIC:
            moments = np.zeros_like(moments) if magnetic is None else magnetic[place]
        if grid.convention == "engineering":
            moments = moments.conj()
        density = blurred(self.dipoles.points, moments, grid.cube, grid.points, grid.blur)
        return density.astype(np.result_type(dtype, np.complex64), copy=False)

    def magnitude(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        return synthesis.magnitude(self.current(grid, np.float32)).astype(dtype, copy=False)

    def far_field(self, at: Measurements, cube: Cube) -> np.ndarray:
        """The dipoles have their own places, so the cube plays no part."""
        return radiate(self.dipoles, at)


@dataclass(frozen=True, eq=False)
class SampledCurrent:
    """Another program's `values`, (3, z, y, x) or a scalar (1, z, y, x), with the outer points on the cube's faces.

    A scalar stands for |J|. NaN marks a missing value.
    """

    values: np.ndarray
    coefficients = None
    dipoles = None
    kinds = (ELECTRIC,)

    @property
    def is_vector(self) -> bool:
        return len(self.values) == 3

    def current(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        """(3, z, y, x), which is all NaN for a scalar."""
        points = _points(grid)
        return self._on(points, dtype) if self.is_vector else np.full((3, points, points, points), np.nan, dtype)

    def magnitude(self, grid: Grid | int, dtype: type = np.float64) -> np.ndarray:
        values = self._on(_points(grid), dtype)
        return synthesis.magnitude(values) if self.is_vector else values[0]

    def _on(self, grid: int, dtype: type) -> np.ndarray:
        """Interpolate linearly, one axis at a time."""
        values: np.ndarray = self.values.astype(dtype)
        for axis, size in enumerate(self.values.shape):
            if axis and size != grid:
                places = np.linspace(0, size - 1, grid)
                below, above = (values.take(step(places).astype(int), axis) for step in (np.floor, np.ceil))
                values = below + (above - below) * (places % 1).astype(dtype).reshape(-1, *[1] * (3 - axis))
        return values


Current = SpectralCurrent | DipoleCurrent | SampledCurrent
