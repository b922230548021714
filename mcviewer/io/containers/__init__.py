"""Files that hold named arrays: HDF5, MAT, NPZ and NPY."""
