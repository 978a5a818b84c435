"""Understanding a result: which variables matter, and whether a design survives its tolerances.

Start at `importance` and `tolerance`. Only `documents` may be imported by the web process, since the other
modules load SciPy.
"""
