"""Where the manual's example files are, in a wheel or in a checkout."""

from pathlib import Path

# A wheel has them inside this package: see `force-include` in pyproject.toml.
_IN_WHEEL = Path(__file__).parent / "examples"
EXAMPLE_FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "examples"
