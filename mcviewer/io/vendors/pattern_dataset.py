"""The dataset that a vendor's pattern makes."""

from dataclasses import replace

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.rows import assembly, facts
from mcviewer.io.rows.samples import FreeRows
from mcviewer.io.vendors.pattern import Pattern
from mcviewer.solver.errors import Checks
from mcviewer.solver.model.source_model import STATIC
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE


def dataset_of(name: str, pattern: Pattern, options: ImportOptions) -> Dataset:
    checks = Checks()
    known = facts.merged({"convention": "engineering"}, options, checks)
    checks.require(not options.map, f"a {pattern.format} file says which column is which; leave out --map")
    checks.require(np.isfinite(pattern.directions).all(), "an angle is not a number; export the file again")
    checks.require(
        ((pattern.hertz > 0) & (pattern.hertz < 1e30)).all(), "a frequency is not above 0; export the file again"
    )
    if options.frequency:
        as_given = np.isclose(np.unique(pattern.hertz)[:, None], options.frequency).any(axis=1).all()
        checks.require(
            as_given, "the file states its own frequencies; leave out --frequency, or pick with --frequencies"
        )
    checks.finish()
    values = np.cross(pattern.directions, pattern.field) / known.get("impedance", FREE_SPACE_IMPEDANCE)
    rows = FreeRows(pattern.directions, 2 * np.pi / LIGHT_SPEED * pattern.hertz, values, "m", list(pattern.notices))
    reference = None if pattern.reference is None else DipoleCurrent.of(pattern.reference)
    if known.get("current") == STATIC:
        reference = None
    if known["convention"] != "engineering":
        reference = None
        rows.notices.append(f"This format is for {CONVENTIONS['engineering']}. Read otherwise, the source is mirrored.")
    dataset = assembly.assemble(name, rows, known)
    if dataset.per_frequency:
        domain = replace(dataset.domain, ground=pattern.ground)
        dataset = replace(dataset, domain=domain, unmodelled_ground=pattern.unmodelled_ground)
    elif pattern.ground is not None:
        dataset = replace(dataset, notices=(*dataset.notices, "A static current includes its image in the ground."))
    return replace(
        dataset,
        reference=reference,
        format=pattern.format,
        assumptions=(*pattern.assumptions, *dataset.assumptions),
        scale_known=pattern.scale_known,
        wires=pattern.wires,
        wire_tags=pattern.wire_tags,
    )
