"""The numerics of mcviewer: no Qt, no files, no printing.

It installs as `mcviewer.solver`, so that a user's own solver.py cannot shadow it, and it is internal.
Programs use `mcviewer`, whose `__all__` is the public API.
"""

__all__: list[str] = []
