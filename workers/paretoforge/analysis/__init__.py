"""Understanding a result: which variables matter, and whether a design survives its tolerances.

Start at `importance` and `tolerance`. They load SciPy, so the web process imports only `documents`.
"""
