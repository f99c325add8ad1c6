"""Where the built-in suites and instances are."""

from pathlib import Path

_INSTALLED = Path(__file__).parents[1] / "_datasets"

# A wheel carries the folder inside the package; an editable install reads it from the checkout.
DATASETS = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "datasets"
