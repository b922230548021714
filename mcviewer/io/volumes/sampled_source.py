"""A source given as volumes f and g."""

from pathlib import Path

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.containers import arrays
from mcviewer.io.containers.container_files import open_arrays
from mcviewer.io.guards import naming_errors
from mcviewer.io.rows import facts
from mcviewer.io.volumes import volume_reader
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.sources.shapes import Sampled, Source

DEFAULT_ORDER = 10


def read(path: Path, options: ImportOptions) -> Source:
    with naming_errors(path), open_arrays(path) as entries:
        checks, found = Checks(), {}
        known = facts.merged(facts.from_arrays(entries, options.map), options, checks)
        facts.require_p(known, checks)
        names = {term: term for term in "fg" if term in map(arrays.leaf, entries)}
        names |= {term: options.map[term] for term in "fg" if term in options.map}
        checks.require(names, f"there is no volume f or g, but {arrays.describe(entries)}; use --map f=NAME or g=NAME")
        order = known.get("order", DEFAULT_ORDER)
        for term, name in names.items():
            with checks.collecting():
                values = (volume := volume_reader.read(entries, name, options.axes)).volume.values
                if volume.volume.is_vector or (values != values).any():
                    raise InputError(f"{name} must be a scalar volume without NaN")
                if min(values.shape[1:]) < 2 * order + 2:
                    raise InputError(
                        f"{name} is too coarse for order {order}; "
                        f"give {2 * order + 2} points along each axis, or lower --order"
                    )
                found[term] = (Sampled(values[0]),)
                if volume.side is not None:
                    known.setdefault("side", volume.side)
        checks.require("side" in known, "the side is not stated; give it with --side")
        checks.require(
            not ("f" in names and known.get("model") == "curl"), "the curl model has no f; use the mixed model"
        )
        checks.finish()
        return Source(
            known["polarization"], known["model"], found.get("f", ()), found.get("g", ()), known["side"], order
        )
