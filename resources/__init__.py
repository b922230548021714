"""Example datasets and other files that ship with mcviewer."""
