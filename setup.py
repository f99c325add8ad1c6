"""Finds the packages to build. All other settings are in pyproject.toml."""

from setuptools import find_namespace_packages, find_packages, setup

# `datasets` is not an import package, so a wheel carries it inside `pipeline`.
DATASETS = ["pipeline._datasets", *(f"pipeline._datasets.{name}" for name in find_namespace_packages("datasets"))]

setup(
    packages=[*find_packages(include=["pipeline*", "solvers*"]), *DATASETS],
    package_dir={"pipeline": "pipeline", "pipeline._datasets": "datasets", "solvers": "solvers"},
)
