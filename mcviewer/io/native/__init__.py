"""mcviewer's own HDF5 layout."""
