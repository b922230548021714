"""The names that mcviewer's own layout uses. Anything else in a file is the user's."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Part:
    """A group or an array. Every member that `members` does not name is an `any_member`, or else the user's."""

    attributes: tuple[str, ...] = ()
    members: Mapping[str, "Part"] = field(default_factory=dict)
    any_member: "Part | None" = None


SCALE_ATTRIBUTES = "CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "DIMENSION_LABELS"
ARRAY = Part(SCALE_ATTRIBUTES)


def _arrays(names: str) -> dict[str, Part]:
    return dict.fromkeys(names.split(), ARRAY)


CURRENT = Part(
    ("center", "side", "sampled", "NX_class", "signal", "axes", "blur", "ground", "detail"),
    _arrays(
        "coefficients observed component l1 l2 l3 point points moments magnetic_moments wavenumber magnitude current"
    )
    | dict.fromkeys("xyz", Part((*SCALE_ATTRIBUTES, "units"))),
)
RESULT = Part(
    (*CURRENT.attributes, "label", "method", "parameters", "metrics", "details", "seconds", "version"),
    {
        **CURRENT.members,
        "uncertainty": ARRAY,
        "on_wires": Part(("in_amperes",), _arrays("segments tags current deviation designed")),
        "on_mesh": Part(("parts",), _arrays("triangles part")),
        "history": Part(any_member=ARRAY),
        "deviations": Part(("floor",), any_member=CURRENT),
        "replay": Part((), _arrays("iteration coefficients"), CURRENT),
    },
)
SETUP = Part(
    ("shape", "axis"),
    _arrays(
        "turn shift center levels plane_offsets plane_gains plane_wavenumber probe_points probe_moments "
        "probe_wavenumber probe_towards"
    ),
)
GOOD_UNIT = Part(CURRENT.attributes, {**CURRENT.members, **_arrays("places deviations")})
_ROWS = _arrays("position axis is_magnetic wavenumber value")
RESULT_OF_SCAN = Part(RESULT.attributes, {**RESULT.members, "completed_scan": Part((), _ROWS)})
_FACTS = "current", "model", "polarization", "side", "center", "cube_center", "order", "epsilon0", "snr_db", "rank"
SAMPLES = Part((*_FACTS, "imported_convention", "reading", "ground"), _arrays("index direction wavenumber H"))
# Each result is a part of its own, since it may be renamed or removed.
RESULTS = Part(("NX_class", "default"))
ROOT = Part(
    ("format", "format_version", "description", "unit", "session", "input_sha256", "side", "NX_class", "default"),
    {"farfield": SAMPLES, "measurements": SAMPLES, "reference": CURRENT, "results": RESULTS}
    | _arrays("wires wire_tags triangles"),
)
# In a file of a far field, a group named scan is the user's.
SCAN = Part(SAMPLES.attributes, _ROWS)
ROOT_OF_SCAN = Part(ROOT.attributes, {**ROOT.members, "scan": SCAN})
