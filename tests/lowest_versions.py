"""Print the lowest version that pyproject.toml allows of each dependency, for `make test-lowest` to install."""

import re
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
EXTRAS = "peers", "s3", "sftp"


def requirements():
    return PROJECT["dependencies"] + [each for name in EXTRAS for each in PROJECT["optional-dependencies"][name]]


def lowest(requirement):
    """Every requirement must have a lower bound, and have it first."""
    name, version, marker = re.fullmatch(r"([\w-]+)>=([\d.]+)[^;]*(;.*)?", requirement).groups("")
    return f"{name}=={version}{marker}"


if __name__ == "__main__":
    print(*map(lowest, requirements()), sep="\n")
