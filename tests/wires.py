"""A Yagi as designed and as built, solved by nec2c. Wire 2 is driven, and 3 to 5 are directors."""

from dataclasses import replace

import mcviewer
from tests import nec

DESIGN = nec.yagi(megahertz=(300.0,))
BROKEN = replace(DESIGN, cards=("LD 4 4 11 11 1e6 0",))


def written(folder, name, antenna):
    """The printout, with its deck beside it."""
    (folder / f"{name}.nec").write_text(deck := antenna.deck(15))
    (folder / f"{name}.out").write_text(nec.run(deck))
    return folder / f"{name}.out"


def diagnosed(folder, built, design=DESIGN, **settings):
    support = written(folder, "design", design)
    return mcviewer.reconstruct(written(folder, "built", built), "adaptive", support=str(support), grid=21, **settings)
