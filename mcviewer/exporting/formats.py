"""What can be exported. This imports nothing, so that `--help` can list it."""

FORMATS = {
    ".h5": "mcviewer HDF5",
    ".vti": "VTK image, for ParaView",
    ".mat": "MATLAB",
    ".npz": "NumPy",
    ".csv": "CSV",
    ".stl": "STL",
    ".ply": "PLY",
    ".png": "PNG",
    ".pdf": "PDF",
    ".svg": "SVG",
}
FIGURE_SUFFIXES = ".png", ".pdf", ".svg"
TABLES = "metrics", "curves"
FIGURES = (
    "overview",
    "slices",
    "isosurfaces",
    "errors",
    "curves",
    "profile",
    "paper-slices",
    "paper-isosurfaces",
    "paper-errors",
)
MAX_PIXELS = 8192
