"""The numerics of mcviewer: no Qt, no files, no printing.

This package is internal. Programs use `mcviewer`, whose `__all__` is the public API.
"""

__all__: list[str] = []
