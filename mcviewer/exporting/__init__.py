"""Choosing the writer or the figure that a file's name asks for."""
