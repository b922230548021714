"""What can be exported. This imports nothing, so that `--help` can list it."""

FORMATS = {
    ".h5": "mcviewer HDF5",
    ".vti": "VTK image, for ParaView",
    ".vtp": "VTK mesh, for ParaView",
    ".mat": "MATLAB",
    ".npz": "NumPy",
    ".csv": "CSV",
    ".ffe": "FEKO far field",
    ".ffs": "CST far-field source",
    ".ffd": "HFSS far field",
    ".cut": "GRASP cuts",
    ".sph": "TICRA spherical waves",
    ".efe": "FEKO electric near field",
    ".hfe": "FEKO magnetic near field",
    ".stl": "STL",
    ".ply": "PLY",
    ".png": "PNG",
    ".pdf": "PDF",
    ".svg": "SVG",
}
FIGURE_SUFFIXES = ".png", ".pdf", ".svg"
PATTERN_SUFFIXES = ".ffe", ".ffs", ".ffd", ".cut", ".sph"
BOX_SUFFIXES = ".efe", ".hfe"
FLATTENINGS = "none", "tilt", "curvature"
TABLES = (
    "metrics",
    "curves",
    "figures",
    "pattern",
    "dipoles",
    "elements",
    "wires",
    "near-field",
    "scan",
    "aperture",
    "changes",
)
FIGURES = (
    "overview",
    "slices",
    "isosurfaces",
    "errors",
    "curves",
    "profile",
    "metrics",
    "spectrum",
    "shells",
    "pattern",
    "beam",
    "elements",
    "wires",
    "near-field",
    "scan",
    "aperture",
    "changes",
    "paper-slices",
    "paper-isosurfaces",
    "paper-errors",
)
# Millimetres, as most journals set their columns.
COLUMN_WIDTHS = {"one column": 89.0, "two columns": 183.0}
MAX_PIXELS = 8192
