"""The files of field solvers and chambers, one module for each format."""
