"""Named arrays as a far field: rows, a cube of the field, or cubes of the coefficients f and g."""

from collections.abc import Mapping

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import METRES
from mcviewer.io.containers import arrays
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.rows import assembly, columns, facts, settings, statements
from mcviewer.io.rows.samples import FreeRows, Rows, count_of
from mcviewer.io.tables import headers
from mcviewer.io.tables.headers import Role
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.source_model import STATIC
from mcviewer.solver.operators.lattice_operator import EPSILON0
from mcviewer.solver.problems.on_lattice import radiate

# The arrays with three columns, and the roles of those.
TRIPLES = {"index": columns.INDEX, "direction": columns.DIRECTION, "H": ("Hx", "Hy", "Hz"), "E": ("Ex", "Ey", "Ez")}
CUBES = "mask", "f", "g"
_SPELLINGS = {
    **{name.lower(): name for name in (*TRIPLES, *CUBES)},
    **{"indices": "index", "directions": "direction", "hinf": "H", "einf": "E", "observed": "mask"},
}


def _role_name(text: str, entry: arrays.Entry) -> str | None:
    """What an array of this name and shape is: one of TRIPLES or CUBES, or a column's heading."""
    name, rank = _SPELLINGS.get(text.lower().replace("_", "")), len(entry.dimensions)
    if entry.is_text or (name in CUBES and rank >= 3) or name == "mask" or name in TRIPLES:
        return None if entry.is_text or not rank else name
    role = headers.role_of(text)
    return str(role) if role is not None and (rank in (1, 3) or (rank == 0 and _is_scale(role.name))) else None


def _is_scale(role: str) -> bool:
    return role.startswith(("frequency", "wavenumber"))


def paths_in(entries: Entries, mapping: Mapping[str, str], checks: Checks) -> dict[str, str]:
    """Each role's array. The user's mapping comes first."""
    mapped = {}
    for text, name in mapping.items():
        if text not in (*facts.NAMES, "ignore"):
            with checks.collecting():
                path = arrays.lookup(entries, name)
                if (role := _role_name(text, entries[path])) is None:
                    raise InputError(
                        f"--map: {name} cannot be {text!r}; the roles are "
                        f"{', '.join([*TRIPLES, *CUBES])} and a table's headings"
                    )
                mapped[role] = path
    ignored = {*mapped.values(), *mapping.get("ignore", "").split(",")}
    found: dict[str, str] = {}
    lone: dict[str, str] = {}
    linked: dict[str, str] = {}
    for path, entry in entries.items():
        if path not in ignored and (role := _role_name(arrays.leaf(path), entry)) and role not in mapped:
            if entry.is_link and entry.dimensions:
                if role not in linked or entries[linked[role]].shape == (0, 0):
                    linked[role] = path
                continue
            if not entry.dimensions:
                lone.setdefault(role, path)
                continue
            other = found.setdefault(role, path)
            checks.require(
                other == path, f"{other} and {path} both seem to be {role}; choose one with --map {role}={path}"
            )
    found |= mapped
    # A link serves only where no array does.
    has_field = any(role[0] in "HE" for role in found)
    has_position = any(role.startswith(("index", "l1", "dir", "theta", "elev")) for role in found)
    for role, path in linked.items():
        leads_out = entries[path].shape == (0, 0)
        if not leads_out or role == "mask" or not (has_field if role[0] in "HE" else has_position):
            found.setdefault(role, path)
    # One frequency may serve all rows, where nothing else places them.
    has_direction = any(role.startswith(("dir", "theta", "elev")) for role in found)
    return (
        lone | found
        if has_direction and not any(_is_scale(role) or role in ("index", "l1") for role in found)
        else found
    )


def holds_far_field(paths: Mapping[str, str]) -> bool:
    return any(role != "mask" for role in paths)


def _lattice_order(name: str, shape: tuple[int, ...]) -> int:
    if len(shape) != 3 or len(set(shape)) != 1 or shape[0] % 2 == 0 or shape[0] > 2 * MAX_ORDER + 1:
        raise InputError(
            f"{name} is {' × '.join(map(str, shape))}, and a cube over the lattice "
            f"has 2N+1 points along each axis, N up to {MAX_ORDER}"
        )
    return shape[0] // 2


def _three_columns(entries: Entries, path: str, is_field: bool) -> np.ndarray:
    """(3, M) or (3, n, n, n)."""
    entry = entries[path]
    shape = entry.dimensions
    if shape in ((3, 3), (3, 3, 3, 3)):
        raise InputError(f"{path} is {' × '.join(map(str, shape))}, so its axes cannot be told apart; use a table")
    if shape != (0, 0) and (3 not in (shape[0], shape[-1]) or len(shape) not in (1, 2, 4)):
        raise InputError(f"{path} must be M × 3, 3 × M or a cube of vectors, not {' × '.join(map(str, entry.shape))}")
    if len(shape) == 4:
        _lattice_order(path, shape[1:] if shape[0] == 3 else shape[:3])
    values = np.reshape(statements.read(entries, path, is_field), shape if len(shape) > 1 else (3, 1))
    return values if len(values) == 3 else np.moveaxis(values, -1, 0)


def _mask(entries: Entries, paths: Mapping[str, str], shape: tuple[int, ...]) -> np.ndarray | None:
    if "mask" not in paths:
        return None
    entry = entries[paths["mask"]]
    if entry.dimensions != shape and not (entry.is_link and entry.shape == (0, 0)):
        raise InputError(f"the mask {paths['mask']} has shape {entry.shape}, and the field calls for {shape}")
    if not np.isin(mask := np.nan_to_num(np.reshape(entry.read(), shape)), (0, 1)).all():
        raise InputError(f"the mask {paths['mask']} must hold only 0 and 1")
    return mask.astype(bool).ravel()


def _all_modes(order: int) -> np.ndarray:
    return lattice.modes(order).reshape(3, -1)


def _zeros_notice(zeros: np.ndarray) -> list[str]:
    if zeros.mean() < 0.05:
        return []
    return [f"{count_of(int(zeros.sum()), 'mode')} of exactly zero taken as measured. If they were not, add a mask."]


def _blank_rows(data: Mapping[str, tuple[Role, np.ndarray]]) -> np.ndarray:
    no_position = np.any([np.isnan(values) for key, (_, values) in data.items() if key in headers.POSITION_ROLES], 0)
    no_field = np.any([np.isnan(values) for key, (_, values) in data.items() if key not in headers.POSITION_ROLES], 0)
    return np.asarray(no_position & no_field)


def _field_rows(
    entries: Entries, paths: Mapping[str, str], known: facts.Facts, checks: Checks, options: ImportOptions
) -> Rows | FreeRows | None:
    sources: dict[str, tuple[Role, str]] = {}
    for text, path in paths.items():
        sources |= {f"{path}[{n}]": (Role(column), path) for n, column in enumerate(TRIPLES.get(text, ()))}
        if text not in (*TRIPLES, *CUBES) and (role := headers.role_of(text)) is not None:
            sources[path] = role, path
    sources = {name: (statements.with_unit(entries, path, role), path) for name, (role, path) in sources.items()}
    cube = next((entries[path].dimensions for _, path in sources.values() if len(entries[path].dimensions) > 2), None)
    lattice_roles = {key: Role(key) for key in columns.INDEX} if cube else {}
    before = len(checks.problems)
    chosen = columns.select(
        {name: role for name, (role, _) in sources.items() if not cube or role.name not in headers.POSITION_ROLES}
        | lattice_roles,
        checks,
        bool(known["frequency"]),
    )
    if len(checks.problems) > before:
        if not sources:
            checks.problems[before:] = ["no array has the name of a far field or of its positions"]
        checks.problems.append(
            f"the file has {arrays.describe(entries)}; say which is which, as in --map index=NAME --map H=NAME"
        )
        return None
    keys = {role.key for role in chosen.values()}
    if "l1" in keys:
        checks.require("side" in known or keys & {"wavenumber", "frequency"}, facts.NO_SIDE)
        facts.require_p(known, checks)

    triples = {
        path: _three_columns(entries, path, role in "HE")
        for role, path in paths.items()
        if role in TRIPLES and f"{path}[0]" in chosen
    }
    data = {}
    for name, role in chosen.items():
        if name in sources:
            path = sources[name][1]
            if path in triples:
                data[role.key] = role, triples[path][int(name[-2])]
            else:
                is_field = role.name not in headers.POSITION_ROLES
                data[role.key] = role, np.squeeze(statements.read(entries, path, is_field))
    # One frequency may stand for all rows.
    longest = max((values for _, values in data.values()), key=np.size)
    for key in {"frequency", "wavenumber"} & set(data):
        if data[key][1].size == 1:
            data[key] = data[key][0], np.full(longest.shape, data[key][1].item())
    if len(shapes := {values.shape for _, values in data.values()}) > 1:
        raise InputError(
            f"the arrays differ in their number of samples: {arrays.describe({p: entries[p] for p in paths.values()})}"
        )
    (shape,) = shapes
    data = {key: (role, values.ravel()) for key, (role, values) in data.items()}
    mask, notices = _mask(entries, paths, shape), []
    if cube:
        modes = _all_modes(_lattice_order("the field", shape))
        zeros = np.all([values == 0 for _, values in data.values()], axis=0)
        notices = _zeros_notice(zeros) if mask is None else []
        # At zero frequency nothing radiates, so a zero in the middle is no origin sample.
        mask = (True if mask is None else mask) & (modes.any(axis=0) | ~zeros)
        data |= {key: (Role(key), values) for key, values in zip(columns.INDEX, modes, strict=True)}
        known.setdefault("order", shape[0] // 2)
    elif (blank := _blank_rows(data)).any() and not blank.all():
        mask = ~blank if mask is None else mask & ~blank
        notices.append(f"{count_of(int(blank.sum()), 'row')} with neither a position nor a field left out.")
    notices += statements.partial_notices(entries, [sources[name][1] for name in chosen if name in sources])
    if mask is not None:
        data = {key: (role, values[mask]) for key, (role, values) in data.items()}
        checks.require(mask.any(), "the mask leaves no sample; it must be 1 where there is one")

    def others() -> dict[str, np.ndarray]:
        found = settings.unused_arrays(entries, paths.values(), shape, options)
        return found if mask is None else {path: column[mask] for path, column in found.items()}

    positions = [values for key, (_, values) in data.items() if key in headers.POSITION_ROLES]
    fields = [values for key, (_, values) in data.items() if key not in headers.POSITION_ROLES]
    has_others = not cube and any(entries[path].dimensions == shape for path in entries.keys() - paths.values())
    rows = settings.rows_of_part(settings.settings_among(positions, fields, others) if has_others else {}, options.part)
    data = {key: (role, values[rows]) for key, (role, values) in data.items()}
    return columns.Columns(data, lambda row: f"row {row + 1}", notices).rows(known)


def _coefficient_rows(entries: Entries, paths: Mapping[str, str], known: facts.Facts, checks: Checks) -> Rows | None:
    checks.require("side" in known, facts.NO_SIDE)
    facts.require_p(known | {"current": STATIC}, checks)
    checks.require(
        known.get("convention") != "engineering", "f and g coefficients have no time convention; leave it out"
    )
    checks.require(
        known.get("polarization") != "auto" and known.get("model") != "free",
        "f and g coefficients do not show p; give it as X,Y,Z",
    )
    shapes = {name: entries[paths[name]].dimensions for name in "fg" if name in paths}
    order = max(_lattice_order(paths[name], shape) for name, shape in shapes.items())
    checks.require(len(set(shapes.values())) == 1, "f and g differ in size; give cubes over the same lattice")
    if checks.problems:
        return None
    shape = lattice.cube_shape(order)
    f, g = (
        np.reshape(statements.read(entries, paths[name]), shape) if name in paths else np.zeros(shape) for name in "fg"
    )
    mask, notices = _mask(entries, paths, shape), []
    if mask is None:
        mask, notices = np.ones(f.size, bool), _zeros_notice((f == 0) & (g == 0))
    if not np.iscomplexobj(f + g):
        notices.append("f and g are real, and were read as Fourier coefficients. For volumes, use 'mcviewer simulate'.")
    model = LatticeModel(known["polarization"], known["model"], known["side"], order)
    usable = mask.reshape(shape) & np.isfinite(f + g)
    far_field = radiate(model.compose(np.where(usable, f, 0), np.where(usable, g, 0)), model)
    values = np.where(usable.reshape(-1, 1), far_field.values, np.nan)
    known.update(order=known.get("order", order), epsilon0=EPSILON0)
    return Rows(far_field.index[mask], values[mask], model.side, EPSILON0, "", notices)


def _convert_lengths(stated: facts.Facts, entries: Entries, paths: Mapping[str, str], options: ImportOptions) -> None:
    """Put the side and the centre in the unit of length that the frequencies or wavenumbers imply."""
    scales = [(role, path) for text, path in paths.items() if _is_scale(text) and (role := headers.role_of(text))]
    units = {role.name: statements.with_unit(entries, path, role).unit for role, path in scales}
    is_metres = "frequency" in units or options.frequency
    wanted = "m" if is_metres else headers.WAVENUMBER_UNITS.get(units.get("wavenumber", ""))
    for name, path in dict(facts.paths_of(entries, options.map)).items():
        is_length = name in ("side", "center") and isinstance(stated.get(name), int | float | list)
        if wanted and is_length and getattr(options, name) is None and (unit := statements.length_unit(entries, path)):
            stated[name] = np.multiply(stated[name], METRES[unit] / METRES[wanted]).tolist()


def read(name: str, entries: Entries, options: ImportOptions) -> Dataset:
    checks = Checks()
    paths = paths_in(entries, options.map, checks)
    readable = not checks.problems
    stated = facts.from_arrays(entries, options.map)
    _convert_lengths(stated, entries, paths, options)
    known = facts.merged(stated, options, checks)
    rows: Rows | FreeRows | None = None
    only_coefficients = {"f", "g"} & set(paths) and not any(role[0] in "HE" for role in paths)
    if readable:
        with checks.collecting():
            if only_coefficients:
                settings.refuse_part(options.part)
                rows = _coefficient_rows(entries, paths, known, checks)
            else:
                rows = _field_rows(entries, paths, known, checks, options)
    checks.finish()
    assert rows is not None
    is_stated = "convention" in stated or options.convention is not None
    return assembly.noting_convention(assembly.assemble(name, rows, known), is_stated)
